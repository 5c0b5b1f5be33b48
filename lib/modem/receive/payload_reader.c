// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/payload_reader.h"

#include "modem/receive/diagnosis.h"
#include "modem/receive/refinement.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PASSES = 3 };

mkp_status payload_reader_init(struct payload_reader *self, struct shared_dsp *dsp,
                               const struct codebook *book, mkp_error *error) {
    TRY(framing_init(&self->framing, MKP_MAX_LENGTH, error));
    self->code_bits = malloc(most_code_bits(book));
    self->first_bits = malloc(framed_bits(1, PACKET_MAX_LENGTH) + MKP_MAX_LENGTH);
    self->soft = calloc(most_code_bits(book), sizeof *self->soft);
    self->combined = calloc(KEPT_VALUES, sizeof *self->combined);
    const bool ready = self->code_bits && self->first_bits && self->soft && self->combined &&
                       demodulator_init(&self->demodulator, dsp, most_symbols(book));
    return ready ? MKP_OK : NO_MEMORY(error);
}

void payload_reader_free(struct payload_reader *self) {
    demodulator_free(&self->demodulator);
    framing_free(&self->framing);
    free(self->code_bits);
    free(self->first_bits);
    free(self->soft);
    free(self->combined);
}

bool payload_begin(struct payload_reader *self, struct codebook *book,
                   const struct decoded_header *decoded, const struct detection *detection) {
    self->coder = coder_for(book, &decoded->header);
    if (!self->coder)
        return false;
    self->header = decoded->header;
    self->unaided = (struct conditions){.snr_db = NAN, .steady_snr_db = NAN};
    // Version 1 is first tried as the burst before it came.
    self->mirrored = self->header.version == 1 ? self->mirrored : decoded->mirrored;
    struct shape shape = shape_for(book, &self->header);
    self->kept = NULL;
    if (self->header.has_parts)
        fill_interleaver(shape.n, self->interleaver);
    shape.interleaver = self->header.has_parts ? self->interleaver : self->coder->interleaver;
    ASSERT(PAYLOAD_START + shape.codewords * shape.n <= most_code_bits(book));
    memcpy(self->code_bits, decoded->code_bits, PAYLOAD_START);
    memset(self->code_bits + PAYLOAD_START, UNKNOWN_BIT, (size_t)shape.codewords * shape.n);
    symbols_expect(&self->demodulator.symbols, &shape, self->code_bits, self->mirrored);
    demodulator_begin(&self->demodulator, detection);
    return true;
}

bool payload_combine(struct payload_reader *self, struct codebook *book, struct kept_values *kept) {
    ASSERT(self->demodulator.symbols.shape.codewords <= MOST_PARTED_CODEWORDS);
    const struct coder *coder =
        coder_up_to(book, &self->header, max_int(self->header.last_part, kept->parts - 1));
    if (coder) {
        self->coder = coder;
        self->kept = kept;
    }
    return coder;
}

// Adds the burst's soft values to the kept ones. `sums` has `stride` places for each codeword.
static void add_kept(const struct payload_reader *self, float *sums, int stride) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    const int n = choose_mode_code(self->header.mode, self->header.length).n;
    const int kept = part_start(n, self->kept->parts);
    const int first = part_start(n, self->header.first_part);
    for (ptrdiff_t word = 0; word < shape->codewords; ++word, sums += stride) {
        memmove(sums, self->kept->soft + word * LONGEST_EXTENDED, kept * sizeof *sums);
        memset(sums + kept, 0, (stride - kept) * sizeof *sums);
        for (int i = 0; i < shape->n; ++i)
            sums[first + i] += self->soft[PAYLOAD_START + word * shape->n + i];
    }
}

// Writes what the burst carries of one decoded codeword.
static void encode_word(struct payload_reader *self, ptrdiff_t word) {
    const uint8_t *bits = self->framing.bits + word * mkp_code_describe(self->coder->code)->k;
    uint8_t *code_bits = self->code_bits + PAYLOAD_START + word * self->demodulator.symbols.shape.n;
    if (self->kept)
        encode_parts(self->coder, &self->header, bits, code_bits);
    else
        mkp_encode(self->coder->encoder, bits, 1, code_bits);
}

static struct packet decode(struct payload_reader *self, mkp_decoder *decoder) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    const float *soft = self->soft + PAYLOAD_START;
    uint8_t *code_bits = self->code_bits + PAYLOAD_START;
    if (self->kept)
        add_kept(self, self->combined, mkp_code_describe(self->coder->code)->n);
    mkp_decode(decoder, self->kept ? self->combined : soft, shape->codewords, self->framing.bits,
               NULL);
    struct packet packet = framing_read(&self->framing, shape->version, self->header.length,
                                        shape->codewords, mkp_code_describe(self->coder->code)->k);
    if (packet.status == PACKET_GOOD) {
        for (int word = 0; word < shape->codewords; ++word)
            encode_word(self, word);
        packet.code_bits = (size_t)shape->codewords * shape->n;
        packet.corrected_bits = count_corrections(code_bits, soft, shape->codewords * shape->n);
    }
    return packet;
}

// Two lists seldom fail in the same way, so a codeword on which both tries agree is taken as known.
// Returns how many there are.
static int trust_agreed_words(struct payload_reader *self) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    const size_t k = mkp_code_describe(self->coder->code)->k;
    int agreed = 0;
    for (size_t word = 0; word < (size_t)shape->codewords; ++word) {
        uint8_t *code_bits = self->code_bits + PAYLOAD_START + word * shape->n;
        const bool agree =
            memcmp(self->first_bits + word * k, self->framing.bits + word * k, k) == 0;
        if (agree)
            encode_word(self, (ptrdiff_t)word);
        else
            memset(code_bits, UNKNOWN_BIT, shape->n);
        agreed += agree;
    }
    return agreed;
}

// Tries both lists. Unless the packet is good, `agreed` gets the number of codewords on which they
// agree.
static struct packet try_orientation(struct payload_reader *self, int *agreed) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    gather_soft_values(&self->demodulator, true, self->mirrored, self->soft);
    struct packet packet = decode(self, self->decoders->first);
    if (packet.status == PACKET_GOOD)
        return packet;
    memcpy(self->first_bits, self->framing.bits,
           (size_t)shape->codewords * mkp_code_describe(self->coder->code)->k);
    packet = decode(self, self->decoders->second);
    *agreed = packet.status == PACKET_GOOD ? 0 : trust_agreed_words(self);
    return packet;
}

// Only a CRC can show that a QPSK burst of version 1 is mirrored.
static struct packet try_both_orientations(struct payload_reader *self, int *agreed) {
    const struct packet packet = try_orientation(self, agreed);
    if (packet.status == PACKET_GOOD || self->header.version != 1 ||
        self->header.bits_per_symbol == 1)
        return packet;
    int other = 0;
    self->mirrored = !self->mirrored;
    const struct packet mirrored = try_orientation(self, &other);
    if (mirrored.status == PACKET_GOOD || other > 2 * *agreed + 1) {
        *agreed = other;
        return mirrored;
    }
    self->mirrored = !self->mirrored;
    return try_orientation(self, agreed);
}

struct packet payload_read(struct payload_reader *self, const struct decoder_pair *decoders) {
    self->decoders = decoders;
    struct demodulator *demodulator = &self->demodulator;
    const struct shape shape = demodulator->symbols.shape;
    int agreed = 0;
    refine_burst(demodulator, 1, false);
    struct packet packet = try_both_orientations(self, &agreed);
    for (int pass = 1, before = -1;
         packet.status != PACKET_GOOD && pass <= MOST_PASSES && agreed > before; ++pass) {
        before = agreed;
        if (agreed > 0) {
            if (isnan(self->unaided.snr_db))
                self->unaided = diagnose(demodulator, 0);
            symbols_expect(&demodulator->symbols, &shape, self->code_bits, self->mirrored);
            demodulator_repeat(demodulator);
        }
        refine_burst(demodulator, 2, true);
        packet = try_both_orientations(self, &agreed);
    }
    if (self->kept && packet.status != PACKET_GOOD) {
        add_kept(self, self->kept->soft, LONGEST_EXTENDED);
        self->kept->parts = max_int(self->kept->parts, self->header.last_part + 1);
    }
    return packet;
}
