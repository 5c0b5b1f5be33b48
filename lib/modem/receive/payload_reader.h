// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes a complete burst's packet, and spends more only for as long as that fails: a longer
// list, then further passes in which the codewords that look right serve as pilots.
#pragma once

#include "modem/format/framing.h"
#include "modem/receive/combiner.h"
#include "modem/receive/diagnosis.h"
#include "modem/receive/header_reader.h"

struct payload_reader {
    struct demodulator demodulator;
    struct framing framing;
    const struct coder *coder;
    const struct decoder_pair *decoders; // from payload_read on
    struct header header;
    bool mirrored;
    uint8_t *code_bits;
    uint8_t *signs;       // of the soft values before a further pass
    uint8_t *first_bits;  // the bits that the shorter list gave
    uint8_t *second_bits; // and the longer one
    bool *is_agreed;      // [codeword]: both gave the same in the last try
    int agreed;           // how many are
    float *soft;

    struct kept_values *kept; // from the packet's earlier bursts, or NULL
    float *combined;          // those and this burst's, [codeword][the coder's n]
    int interleaver[LONGEST_EXTENDED];

    // The conditions before any codeword was taken as known; the ratios are NaN if none was. In a
    // packet that fails, some of those are wrong, and would count as noise.
    struct conditions unaided;
};

// It starts zeroed, and is to be freed whatever the status.
mkp_status payload_reader_init(struct payload_reader *reader, struct shared_dsp *dsp,
                               const struct codebook *book, mkp_error *error);
void payload_reader_free(struct payload_reader *reader);

// Only a CRC can show that a QPSK burst of version 1 is mirrored, so its reader needs a guess.
static inline bool hides_its_orientation(const struct header *header) {
    return header->version == 1 && header->bits_per_symbol > 1;
}

// Begins a burst whose header names a mode or the book's own code. Returns false when out of
// memory.
bool payload_begin(struct payload_reader *reader, struct codebook *book,
                   const struct decoded_header *decoded, const struct detection *detection);

// Has the packet decoded together with `kept`, which may change the coder. Without this call, a
// burst must have part 0 alone. Returns false when out of memory.
bool payload_combine(struct payload_reader *reader, struct codebook *book,
                     struct kept_values *kept);

// Decodes the packet, once the burst is complete and refined.
struct packet payload_read(struct payload_reader *reader, const struct decoder_pair *decoders);

// Makes the further passes over a packet that has failed. If it still fails, the burst's soft
// values are added to the kept ones.
struct packet payload_read_again(struct payload_reader *reader, struct packet failed);
