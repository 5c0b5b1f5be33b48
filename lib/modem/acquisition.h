// SPDX-License-Identifier: GPL-3.0-or-later
// The second look at a likely preamble: confirms it, and measures the burst's parameters from it.
#pragma once

#include "modem/pulse.h"

#include <math.h>

static inline double clamp(double value, double limit) { return fmax(-limit, fmin(limit, value)); }

// Carrier offsets up to this many cycles a symbol are searched.
#define MAX_CARRIER_OFFSET 0.03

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
// one. False if there is no preamble.
bool acquire(const struct matched_filter *filter, struct window window, double start,
             struct acquisition *result);
