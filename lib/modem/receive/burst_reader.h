// SPDX-License-Identifier: GPL-3.0-or-later
// One burst, from its header to its reception. The receiver's own thread demodulates and closes it.
// Any thread may then refine and decode it, since it shares nothing with other bursts.
#pragma once

#include "modem/receive/causes.h"
#include "modem/receive/payload_reader.h"
#include "modem/receive/receiver.h"

enum { KEPT_SYMBOLS = 1024 };

struct burst_reader {
    struct shared_dsp dsp;
    struct payload_reader payload;
    struct circumstances circumstances;
    bool is_readable; // At least half of it came.
    bool wants_symbols;
    struct reception reception;
    float complex symbols[KEPT_SYMBOLS];
    float complex response[LAGS];
};

// It starts zeroed, and is to be freed whatever the status.
mkp_status burst_reader_init(struct burst_reader *reader, const struct codebook *book,
                             mkp_error *error);
void burst_reader_free(struct burst_reader *reader);

// Demodulates the rest. Whatever is missing from the window's end on is taken as silence, which a
// spread packet may survive. `ending` tells why that would be. `preamble` is the time of the latest
// preamble that has been found, which may be the burst's own.
void burst_close(struct burst_reader *reader, struct window window, enum ending ending,
                 double preamble);

// These two follow in turn. The second fills in the reception, but for its times and impulses.
// `decoders` is NULL when out of memory.
void burst_refine(struct burst_reader *reader);
void burst_decode(struct burst_reader *reader, const struct decoder_pair *decoders);
