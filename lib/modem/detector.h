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

// The search filters with only the middle three symbols of the pulse, which hold 98% of its energy.
enum { SEARCH_SPAN = 3, MAX_SEARCH_TAPS = SEARCH_SPAN * MAX_SAMPLES_PER_SYMBOL };

struct detector {
    int samples_per_symbol;
    int taps;                            // a multiple of 4
    float pulse[2][2 * MAX_SEARCH_TAPS]; // for whole and half symbols; each tap twice, for I and Q
    float complex filtered[SCORE_SPAN];
    float complex sums[SCORE_SPAN];
    float energy[SCORE_SPAN];
    float power[SCORE_SPAN];
    float scores[MAX_SCORES];
};

void detector_init(struct detector *detector, int samples_per_symbol);

// Fills scores[count] for preambles that begin `first`, `first` + 1, ... half symbols into the
// input, and filtered[] with the half symbols from `first` on.
void detector_score(struct detector *detector, struct window window, int64_t first, int count);
