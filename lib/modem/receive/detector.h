// SPDX-License-Identifier: GPL-3.0-or-later
// Searches for preambles in three stages, each dearer than the last and needed less often.
//
// 1. The noncoherent stage runs at every half symbol and at 15 carriers across the range. It
//    correlates each of the preamble's eight segments, and adds their powers.
// 2. The coherent stage correlates the whole preamble, at 32 finer carriers around the best one.
// 3. Acquisition, in acquisition.h, refines the timing and the carrier.
//
// Each symbol is first divided by the RMS level around it, so the rate of false alarms is the same
// at any level.
//
// Where the level rises and no preamble is found, the stages run again on the carriers up to half a
// symbol rate further out. A strong burst that is out of range is thus reported, and not missed.
#pragma once

#include "modem/receive/acquisition.h"
#include "modem/receive/front_end.h"
#include "modem/receive/tones.h"

// One search covers SEARCH_BLOCK places where a preamble may begin. It needs SEARCH_AHEAD samples
// from the first of them on, and cancels tones over SEARCH_SPAN.
enum { SEARCH_BLOCK = 512, SEARCH_AHEAD = 800, SEARCH_SPAN = 1024 };

// The coarse carriers are whole multiples of 1 / CARRIER_PERIOD symbol rates, one in each lane. The
// coherent stage adds up SUMMED symbols before it tries the fine ones.
enum { CARRIER_PERIOD = 28, SUMMED = 4, SUMS = PREAMBLE_SYMBOLS / SUMMED };

// The paths of one burst lie no more than SAME_BURST samples apart.
enum { SAME_BURST = 28, MOST_DETECTIONS = SEARCH_BLOCK / SAME_BURST + 1 };

// Noise or a payload hardly ever correlates this well.
static const float SURE_PREAMBLE = 24;

struct detector {
    const struct matched_filter *filter;
    struct tone_canceller *tones;
    int16_t carriers[CARRIER_PERIOD][2][LANES]; // [symbol][I, Q][lane], in fixed point
    uint16_t thresholds[LANES];
    PLANES(PREAMBLE_SYMBOLS) preambles[LANES]; // turned back by each carrier
    PLANES(0) fine_carriers[SUMS / 2];         // those above 0, from the preamble's middle on

    PLANES(SEARCH_SPAN) cleaned;
    PLANES(SEARCH_AHEAD) filtered;
    PLANES(SEARCH_AHEAD / 2) scaled[2]; // at whole and half symbols, over the power's root
    float scales[2][SEARCH_AHEAD / 2 + STRIP];
    int16_t rounded[2][2][SEARCH_AHEAD / 2]; // `scaled` in fixed point, by [half][I, Q]
    uint16_t scores[SEARCH_BLOCK][LANES];
    uint8_t passed[SEARCH_BLOCK]; // whether any of the place's scores is over its threshold
};

void detector_init(struct detector *detector, const struct matched_filter *filter,
                   struct tone_canceller *tones);

// Searches the block from `first` on, and returns how many detections it has written.
int detector_search(struct detector *detector, struct window window, int64_t first,
                    struct detection *detections);
