// SPDX-License-Identifier: GPL-3.0-or-later
// The search for preambles, in three looks that cost more and more and are needed less and less.
//
// The first, at every half symbol and at carriers across the range, adds up the power of the
// preamble's eight segments. The second adds them coherently at finer carriers. The third is in
// acquisition.h. Each symbol is scaled by the power around it, so no level matters.
#pragma once

#include "modem/receive/acquisition.h"
#include "modem/receive/front_end.h"
#include "modem/receive/tones.h"

// In samples: a block of places where a preamble may begin, and what it needs from its start on.
enum { SEARCH_BLOCK = 512, SEARCH_AHEAD = 800, SEARCH_SPAN = 1024 };

// Carriers are whole multiples of 1 / CARRIER_PERIOD symbol rates, one in each lane.
enum { CARRIER_PERIOD = 28, SUMMED = 4, SUMS = PREAMBLE_SYMBOLS / SUMMED };

// The paths of one burst are no further apart, in samples.
enum { SAME_BURST = 28, MOST_SIGHTINGS = SEARCH_BLOCK / SAME_BURST + 1 };

struct detector {
    const struct matched_filter *filter;
    struct tone_canceller *tones;
    PLANES(LANES) carriers[CARRIER_PERIOD];
    PLANES(PREAMBLE_SYMBOLS) preambles[LANES]; // turned back by each carrier
    PLANES(STRIP) fine_carriers[SUMS];

    PLANES(SEARCH_SPAN) cleaned;
    PLANES(SEARCH_AHEAD) filtered;
    PLANES(SEARCH_AHEAD / 2) scaled[2]; // at whole and half symbols, over the power's root
    float scales[2][SEARCH_AHEAD / 2 + STRIP];
    float scores[2][SEARCH_BLOCK / 2][LANES];
};

void detector_init(struct detector *detector, const struct matched_filter *filter,
                   struct tone_canceller *tones);

// Searches the block from `first` on, and returns how many sightings it has written.
int detector_search(struct detector *detector, struct window window, int64_t first,
                    struct sighting *sightings);
