// SPDX-License-Identifier: GPL-3.0-or-later
// Tells whether the frequency is in use by something that has no header that we can read.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct carrier_sense {
    double energy; // of the window so far
    size_t samples;
    int ticks;
    double floor; // the power of the noise, or 0 until it is known
    int loud_windows;
};

// Takes I and Q pairs of any value.
void carrier_sense_hear(struct carrier_sense *sense, const float *samples, size_t count);

// Ends a tick. While the station may be hearing itself, or be deaf, the floor stays as it is.
void carrier_sense_tick(struct carrier_sense *sense, bool may_be_sending);

static inline bool carrier_sense_is_loud(const struct carrier_sense *sense) {
    return sense->loud_windows > 0;
}
