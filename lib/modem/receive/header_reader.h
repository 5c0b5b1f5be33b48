// SPDX-License-Identifier: GPL-3.0-or-later
// Reads the header that may follow a preamble.
#pragma once

#include "modem/receive/decoders.h"
#include "modem/receive/demodulator.h"

struct decoded_header {
    struct header header;
    bool is_known; // to this release
    bool mirrored; // version 1 cannot tell
    uint8_t code_bits[PAYLOAD_START];
};

// Each version has a demodulator of its own, which keeps its layout.
struct header_reader {
    struct demodulator demodulators[LATEST_VERSION];
};

// It starts zeroed. Returns false when out of memory. It is to be freed either way.
bool header_reader_init(struct header_reader *reader, struct shared_dsp *dsp);
void header_reader_free(struct header_reader *reader);

// Returns the end of the samples that a header of that version needs.
int64_t header_due(const struct detection *detection, int version);

// Returns the demodulator that read it, or NULL if no header of that version follows the preamble.
const struct demodulator *read_header(struct header_reader *reader, const struct codebook *book,
                                      struct decoders *decoders, struct window window,
                                      const struct detection *detection, int version,
                                      struct decoded_header *decoded);
