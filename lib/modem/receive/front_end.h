// SPDX-License-Identifier: GPL-3.0-or-later
// From the radio's samples to the receiver's: made finite, rid of impulses, and resampled to
// two a symbol. All later stages count time in those.
#pragma once

#include "modem/dsp/signal.h"

// The stretch of them that the receiver holds.
struct window {
    struct signal samples;
    int64_t start; // the number of samples[0] in the whole input
    int64_t end;
};

// Copies [first, first + count), with zeros for what the window does not hold.
void window_read(struct window window, int64_t first, int count, struct signal out);

enum { FRONT_END_SYMBOLS = 256, MOST_OUTPUTS = 2 * (FRONT_END_SYMBOLS + 4) };

struct front_end {
    double samples_per_symbol;
    int most_samples; // in one run
    int delay;        // samples, at most; about 10 symbols, which a burst's tail must outlast
    int block;        // samples that the blanker judges together
    int tap_count;
    int phase_bits;
    float *taps;      // [phase][2 * tap_count]: each twice, for I and Q
    int64_t position; // of the next output among the samples held, in fixed point
    float *samples;   // I and Q pairs
    float *powers;    // [sample]
    int held;         // samples
    int blanked;      // those of them that have been through the blanker
    float recent;     // the mean power of a block of those
    int64_t outputs;
    int64_t latest_impulse; // in outputs
};

// False when out of memory; it is to be freed either way.
bool front_end_init(struct front_end *front_end, double samples_per_symbol);
void front_end_free(struct front_end *front_end);

// Takes up to `most_samples`, or zeros for NULL. Returns how many it gave.
int front_end_run(struct front_end *front_end, const float *samples, int count, struct signal out);
