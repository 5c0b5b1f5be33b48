// SPDX-License-Identifier: GPL-3.0-or-later
// The first look for preambles: a cheap score at every half symbol.
//
// Each 16-symbol segment is correlated alone, which a carrier offset barely harms, and divided by
// its own variance, which makes the score independent of level and DC offset.
#pragma once

#include "modem/burst.h"
#include "modem/pulse.h"

enum { MAX_SCORES = 1024, SCORE_SPAN = MAX_SCORES + 2 * PREAMBLE_SYMBOLS };

// Noise scores about 0.5 and passes this once in a few hundred; a clean preamble scores 8.
#define SCORE_THRESHOLD 1.15F

struct detector {
    float complex filtered[SCORE_SPAN];
    float complex sums[SCORE_SPAN];
    float energy[SCORE_SPAN];
    float power[SCORE_SPAN];
    float scores[MAX_SCORES];
};

// Fills scores[count] for preambles that begin `first`, `first` + 1, ... half symbols into the
// input.
void detector_score(struct detector *detector, const struct matched_filter *filter,
                    struct window window, int64_t first, int count);
