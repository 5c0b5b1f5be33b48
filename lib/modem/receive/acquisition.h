// SPDX-License-Identifier: GPL-3.0-or-later
// The last look at a likely preamble, with the filter on its carrier and its timing.
#pragma once

#include "modem/dsp/matched_filter.h"
#include "modem/format/burst.h"

// Of a burst's strongest path.
struct sighting {
    double time;      // of the first preamble symbol, in samples
    double frequency; // radians a symbol
    float amplitude;
    float match; // 1 for noise, up to PREAMBLE_SYMBOLS
};

// Refines the sighting's frequency and fills in the rest, with the time counted from the start of
// `samples`, which is within a sample of it. `scales` are one over the root of the power around
// each symbol. False if there is no preamble after all.
bool acquire(const struct matched_filter *filter, struct signal samples, const float *scales,
             struct sighting *sighting);
