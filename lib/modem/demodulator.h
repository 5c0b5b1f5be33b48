// SPDX-License-Identifier: GPL-3.0-or-later
// Reads one burst: its header at once, then its payload's soft values as the samples come.
#pragma once

#include "modem/tracker.h"

#include <mkpolar/decoder.h>
#include <mkpolar/encoder.h>

enum { KEPT_SYMBOLS = 1024 };

struct header_reader {
    mkp_code *code;
    mkp_encoder *encoder;
    mkp_decoder *decoder;
};

// The reader starts zeroed, and is to be freed whatever the status.
mkp_status header_reader_init(struct header_reader *reader, mkp_error *error);
void header_reader_free(struct header_reader *reader);

struct burst {
    struct header header;
    double start; // of the preamble, in samples
    struct tracker tracker;
    struct scrambler scrambler;
    size_t received; // soft values
};

// The window holds the header and HEADER_MARGIN more symbols. False if the header's CRC fails.
enum { HEADER_MARGIN = PULSE_REACH + 6 };
bool read_header(const struct header_reader *reader, const struct matched_filter *filter,
                 struct window window, const struct acquisition *acquisition, struct burst *burst);

// Reads the whole groups that the window holds, up to `wanted` soft values, and returns whether it
// has them all. `soft` has room for a group more, and `symbols` takes the first KEPT_SYMBOLS.
bool read_payload(struct burst *burst, struct window window, size_t wanted, float *soft,
                  float complex *symbols);
