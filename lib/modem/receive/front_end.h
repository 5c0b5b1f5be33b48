// SPDX-License-Identifier: GPL-3.0-or-later
// Turns the radio's samples into the receiver's. It sets those that are not finite to 0, blanks
// impulses, and resamples to two samples a symbol. All later stages count time in those outputs.
#pragma once

#include "modem/dsp/signal.h"

// The stretch of outputs that the receiver holds.
struct window {
    struct signal samples;
    int64_t start; // the number of samples[0] in the whole input
    int64_t end;
};

// Copies [first, first + count), with zeros for what the window does not hold.
void window_read(struct window window, int64_t first, int count, struct signal out);

enum { FRONT_END_SYMBOLS = 256, MOST_OUTPUTS = 2 * (FRONT_END_SYMBOLS + 4) };

// The blanker remembers impulses for this many of its blocks, which is over 20000 symbols.
enum { REMEMBERED_BLOCKS = 16384 };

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
    int room;         // samples; both arrays have as much again, for front_end_peek
    int held;         // samples
    int blanked;      // those of them that have been through the blanker
    float recent;     // the mean power of a block of those
    int64_t blocks;   // that have been through the blanker

    // At each block's number modulo REMEMBERED_BLOCKS stands one more than the number of the latest
    // block up to it that held an impulse, or 0 if none did.
    int64_t *impulse_ends;
    int64_t impulse_end; // the same for the latest block
};

// Returns false when out of memory. It is to be freed either way.
bool front_end_init(struct front_end *front_end, double samples_per_symbol);
void front_end_free(struct front_end *front_end);

// Takes up to `most_samples` samples, or as many zeros if `samples` is NULL. Returns how many
// outputs it has written, which is at most MOST_OUTPUTS.
int front_end_run(struct front_end *front_end, const float *samples, int count, struct signal out);

// Gives the outputs that `delay` zeros would push out, but takes none, so the input can go on.
int front_end_peek(const struct front_end *front_end, struct signal out);

// Tells whether the blanker met an impulse between two times, which count outputs. The later one
// must be within what it remembers.
bool front_end_met_impulse(const struct front_end *front_end, double first, double last);
