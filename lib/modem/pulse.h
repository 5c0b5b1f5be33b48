// SPDX-License-Identifier: GPL-3.0-or-later
// The root-raised-cosine pulse, and the receiver's filter matched to it.
#pragma once

#include <mkpolar/status.h>

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PULSE_REACH = 6, MAX_SAMPLES_PER_SYMBOL = 64, FILTER_PHASES = 32 };

// Minus the second derivative, at its peak, of the pulse after the matched filter.
#define PULSE_CURVATURE 3.52F

// `time` counts symbols. The pulse has unit energy and is 0 beyond PULSE_REACH.
double pulse_at(double time);

mkp_status check_samples_per_symbol(int samples_per_symbol, mkp_error *error);

// The stretch of the input that the receiver still holds.
struct window {
    const float complex *samples;
    int64_t start; // the number of samples[0] in the whole input
    int64_t end;
};

// Zeroed rows of taps, freed by volk_free. VOLK 2.5's "unaligned" dot product still needs its taps
// aligned, so each row is `tap_stride` long.
float *allocate_taps(int rows, int taps);
static inline ptrdiff_t tap_stride(int taps) { return (ptrdiff_t)(taps + 15) / 16 * 16; }

// Gives the taps the exact sum, so that a large DC offset looks the same at every phase.
void set_sum(float *taps, int count, double wanted);

struct matched_filter {
    int samples_per_symbol;
    int taps;
    float *values; // [FILTER_PHASES][taps]
    float *slopes; // the same for the output's derivative, per symbol
};

// False when out of memory; the filter is to be freed either way.
bool matched_filter_init(struct matched_filter *filter, int samples_per_symbol);
void matched_filter_free(struct matched_filter *filter);

// `count` instants `step` apart from `first` on, in samples. All are at least PULSE_REACH + 1
// symbols inside the window.
struct instants {
    double first;
    double step;
    int count;
};

void matched_values(const struct matched_filter *filter, struct window window,
                    struct instants instants, float complex *out);
void matched_slopes(const struct matched_filter *filter, struct window window,
                    struct instants instants, float complex *out);
