// SPDX-License-Identifier: GPL-3.0-or-later
// Complex signals as two planes, and the loops over them that take the receiver's time.
#pragma once

#include "modem/dsp/vectorised.h"
#include "support/assertion.h"
#include "support/bits.h"
#include "support/quick_math.h"

#include <complex.h>

#ifndef CMPLXF // glibc hides it from Clang
#define CMPLXF(re, im) __builtin_complex((float)(re), (float)(im))
#endif

// The filters work in whole strips, so they read and write up to STRIP values past their count.
enum { LANES = 16, STRIP = 32 };

struct signal {
    float *re;
    float *im;
};

// PLANES is room for a signal, in a struct or on the stack, and SIGNAL is the signal that it holds.
#define PLANES(count)                                                                              \
    struct {                                                                                       \
        float re[(count) + STRIP];                                                                 \
        float im[(count) + STRIP];                                                                 \
    }
#define SIGNAL(planes) ((struct signal){(planes).re, (planes).im})

static inline struct signal from(struct signal signal, ptrdiff_t first) {
    return (struct signal){signal.re + first, signal.im + first};
}

static inline float complex value_at(struct signal signal, ptrdiff_t i) {
    return CMPLXF(signal.re[i], signal.im[i]);
}

static inline void set_at(struct signal signal, ptrdiff_t i, float complex value) {
    signal.re[i] = crealf(value);
    signal.im[i] = cimagf(value);
}

static inline float squared(float complex z) {
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

static inline float complex phasor(double angle) { return cexpf(I * (float)angle); }

// Adds up LANES values by halves, which takes few steps in vectors.
ALWAYS_INLINE float sum_of_lanes(const float *values) {
    float quarters[4];
#pragma omp simd
    for (int i = 0; i < 4; ++i)
        quarters[i] = values[i] + values[i + 8] + (values[i + 4] + values[i + 12]);
    return quarters[0] + quarters[2] + (quarters[1] + quarters[3]);
}

// Allocates zeros, with `margin` more before and after. Returns false when out of memory. It is to
// be freed either way.
bool signal_init(struct signal *signal, size_t count, size_t margin);
void signal_free(struct signal signal, size_t margin);

// The two signals may overlap.
void signal_copy(struct signal in, ptrdiff_t count, struct signal out);
void signal_clear(struct signal signal, ptrdiff_t count);

// out[i] is the sum of taps[t] in[i + t], over REAL_TAPS taps.
enum { REAL_TAPS = 24 };
void filter_real(struct signal in, const float *taps, int count, struct signal out);

// Adds the sum of conj(taps[t]) in[i + t] to out[i].
void correlate(struct signal in, struct signal taps, int tap_count, int count, struct signal out);

// out[i] is in[i] times `first`, turned by i `step` radians. `out` may be `in`.
void rotate(struct signal in, float complex first, double step, int count, struct signal out);

void find_powers(struct signal in, int count, float *powers);
void find_pair_powers(const float *pairs, int count, float *powers);
float sum_of(const float *values, int count);

// Writes in[2 i] to even[i], and in[2 i + 1] to odd[i].
void split_phases(struct signal in, int pairs, struct signal even, struct signal odd);
