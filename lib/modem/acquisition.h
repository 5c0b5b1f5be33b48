// SPDX-License-Identifier: GPL-3.0-or-later
// The second look at a likely preamble: confirms it, and measures the burst's parameters from it.
#pragma once

#include "modem/burst.h"
#include "modem/pulse.h"

#include <math.h>

static inline double clamp(double value, double limit) { return fmax(-limit, fmin(limit, value)); }

// Carrier offsets up to this many cycles a symbol are searched, in bins of 1/512.
#define MAX_CARRIER_OFFSET 0.03

enum { SIDE_BINS = 16, SUMMED = 4, SUMS = PREAMBLE_SYMBOLS / SUMMED };

// What turns each bin's carrier back, for sums of SUMMED symbols.
struct carrier_bins {
    float complex turns[2 * SIDE_BINS + 1][SUMS];
};

void carrier_bins_init(struct carrier_bins *bins);

// Whether the detector's half symbols, from this one on, hold a preamble; and at what frequency.
bool confirm_preamble(const struct carrier_bins *bins, const float complex *half_symbols,
                      double *frequency);

// All at the middle of the preamble.
struct acquisition {
    double time;      // samples
    double phase;     // radians
    double frequency; // radians a symbol
    float amplitude;
    float noise; // power
    float complex dc;
};

// `start` is within about half a symbol of the first preamble symbol, and is moved by less than
// one. False if there is no signal there after all.
bool acquire(const struct matched_filter *filter, struct window window, double start,
             double frequency, struct acquisition *result);
