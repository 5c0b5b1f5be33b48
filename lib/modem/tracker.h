// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a burst's timing, carrier and DC offset from the preamble on, one group at a time.
//
// Timing and phase each have a Kalman filter, fed by the pilots and by soft decisions on the data.
// Its bandwidth follows the SNR by itself, and is narrow where the code works near its limit.
#pragma once

#include "modem/acquisition.h"
#include "modem/burst.h"

// A value and its rate a symbol, with their covariance.
struct loop {
    double value;
    double rate;
    double covariance[3]; // value and value, value and rate, rate and rate
};

struct tracker {
    const struct matched_filter *filter;
    struct loop timing; // in symbols since the input began, at the middle of the next group
    struct loop carrier;
    float complex dc;      // the receiver's own
    float complex leakage; // the transmitter's, which turns with the carrier
    double symbols;        // so far

    // Over the symbols that are known: their number, their mean times that, and their power.
    double known;
    double in_phase;
    double energy;
};

struct tracker tracker_start(const struct matched_filter *filter, const struct acquisition *from);

// The end of the samples that the next group reads.
int64_t tracker_end_sample(const struct tracker *tracker);

// Reads a group into symbols[GROUP_SYMBOLS], scaled to unit size. The first `known_count` of them
// were sent as known[].
void tracker_read_group(struct tracker *tracker, struct window window, int bits_per_symbol,
                        const float complex *known, int known_count, float complex *symbols);

// Es/N0 as a ratio.
double tracker_snr(const struct tracker *tracker);
