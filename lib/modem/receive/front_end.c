// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/front_end.h"

#include <math.h>
#include <stdlib.h>

enum { FILTER_REACH = 4, BLOCK_SYMBOLS = 2, BLOCKS_AHEAD = 2 };

// Sums of squares of samples within these stay normal floats.
static const float LARGEST_SAMPLE = 1e12F, SMALLEST_SAMPLE = 1e-16F;

// Times the power around it: where a sample is blanked, and where noise cannot have done it.
static const float IMPULSE = 14, CERTAIN_IMPULSE = 50;

// In symbol rates: halfway from the edge of a signal at the largest offset to its first alias.
static const double CUT_OFF = 1.1;

void window_read(struct window window, int64_t first, int count, struct signal out) {
    const int64_t start = first > window.start ? first : window.start;
    const int64_t end = first + count < window.end ? first + count : window.end;
    if (end - start < count)
        signal_clear(out, count);
    if (start < end)
        signal_copy(from(window.samples, start - window.start), end - start,
                    from(out, start - first));
}

static int tap_count(const struct front_end *self) {
    return 2 * FILTER_REACH * self->samples_per_symbol;
}

// A Hamming window, for 50 dB against a neighbour.
static void design_filter(const struct front_end *self, int half) {
    const int rate = self->samples_per_symbol;
    const double cut_off = fmin(CUT_OFF, rate / 2.);
    float *taps = self->taps + (ptrdiff_t)half * 2 * tap_count(self);
    for (ptrdiff_t tap = 0; tap < tap_count(self); ++tap) {
        const double time = ((double)tap - half * (rate % 2) / 2.) / rate - FILTER_REACH + 1e-9;
        taps[2 * tap] = taps[2 * tap + 1] =
            (float)(sin(2 * M_PI * cut_off * time) / (M_PI * time * rate) *
                    (0.54 + 0.46 * cos(M_PI * time / FILTER_REACH)));
    }
}

bool front_end_init(struct front_end *self, int samples_per_symbol) {
    const size_t room = (size_t)(FRONT_END_SYMBOLS + 4 * FRONT_END_DELAY) * samples_per_symbol;
    *self = (struct front_end){.samples_per_symbol = samples_per_symbol,
                               .held = FILTER_REACH * samples_per_symbol,
                               .blanked = FILTER_REACH * samples_per_symbol,
                               .latest_impulse = INT64_MIN};
    self->taps = calloc(4 * (size_t)tap_count(self), sizeof *self->taps);
    self->samples = calloc(2 * room, sizeof *self->samples);
    self->powers = calloc(room, sizeof *self->powers);
    for (int half = 0; self->taps && half < 2; ++half)
        design_filter(self, half);
    return self->taps && self->samples && self->powers;
}

void front_end_free(struct front_end *self) {
    free(self->taps);
    free(self->samples);
    free(self->powers);
}

ALWAYS_INLINE void admit(const float *restrict in, ptrdiff_t count, float *restrict out,
                         float *restrict powers) {
    for (ptrdiff_t i = 0; i < 2 * count; ++i) { // NaN fails the test too
        const float size = fabsf(in[i]);
        out[i] = ((size <= LARGEST_SAMPLE) & (size >= SMALLEST_SAMPLE)) ? in[i] : 0;
    }
    for (ptrdiff_t i = 0; i < count; ++i)
        powers[i] = out[2 * i] * out[2 * i] + out[2 * i + 1] * out[2 * i + 1];
}

ALWAYS_INLINE float block_power(const float *powers, ptrdiff_t size) {
    float sums[4] = {0};
    for (ptrdiff_t i = 0; i + 4 <= size; i += 4)
        for (int j = 0; j < 4; ++j)
            sums[j] += powers[i + j];
    return sums[0] + sums[1] + sums[2] + sums[3] +
           (size % 4 ? powers[size - 1] + powers[size - 2] : 0);
}

// Returns the power that is left.
static float blank_block(struct front_end *self, ptrdiff_t size, float level) {
    float *powers = self->powers + self->blanked;
    for (ptrdiff_t i = 0; i < size; ++i) {
        if (powers[i] > CERTAIN_IMPULSE * level)
            self->latest_impulse = self->outputs + 2 * self->blanked / self->samples_per_symbol;
        if (powers[i] > IMPULSE * level)
            powers[i] = self->samples[2 * (self->blanked + i)] =
                self->samples[2 * (self->blanked + i) + 1] = 0;
    }
    return block_power(powers, size);
}

// An impulse stands out on both sides, which the start or end of a burst does not.
ALWAYS_INLINE void blank(struct front_end *self) {
    const ptrdiff_t size = (ptrdiff_t)BLOCK_SYMBOLS * self->samples_per_symbol;
    const float scale = 1 / (float)size;
    float *powers = self->powers + self->blanked;
    float ahead[BLOCKS_AHEAD + 1] = {0, block_power(powers, size),
                                     block_power(powers + size, size)};
    for (; self->blanked + (BLOCKS_AHEAD + 1) * size <= self->held;
         self->blanked += (int)size, powers += size) {
        ahead[0] = ahead[1];
        ahead[1] = ahead[2];
        ahead[2] = block_power(powers + BLOCKS_AHEAD * size, size);
        const float level = scale * greater(self->recent, lesser(ahead[1], ahead[2]));
        int above = 0;
        for (ptrdiff_t i = 0; ahead[0] > IMPULSE * level && i < size; ++i)
            above |= powers[i] > IMPULSE * level;
        const float power = above ? blank_block(self, size, level) : ahead[0];
        self->recent = greater(self->recent + (power - self->recent) / 12, power / 3) + 1e-35F;
    }
}

ALWAYS_INLINE void filter(const float *in, const float *taps, ptrdiff_t floats, struct signal out) {
    float sums[LANES] = {0};
    for (ptrdiff_t first = 0; first < floats; first += LANES)
#pragma omp simd
        for (int i = 0; i < LANES; ++i)
            sums[i] += in[first + i] * taps[first + i];
    float halves[LANES / 2];
#pragma omp simd
    for (int i = 0; i < LANES / 2; ++i)
        halves[i] = sums[i] + sums[i + LANES / 2];
    float quarters[LANES / 4];
#pragma omp simd
    for (int i = 0; i < LANES / 4; ++i)
        quarters[i] = halves[i] + halves[i + LANES / 4];
    *out.re = quarters[0] + quarters[2];
    *out.im = quarters[1] + quarters[3];
}

VECTORISED int front_end_run(struct front_end *self, const float *samples, int count,
                             struct signal out) {
    const ptrdiff_t rate = self->samples_per_symbol;
    const ptrdiff_t floats = 2 * (ptrdiff_t)tap_count(self);
    float *fresh = self->samples + 2 * (ptrdiff_t)self->held;
    if (samples) {
        admit(samples, count, fresh, self->powers + self->held);
    } else {
        memset(fresh, 0, 2 * sizeof *fresh * count);
        memset(self->powers + self->held, 0, sizeof *self->powers * count);
    }
    self->held += count;
    blank(self);
    const ptrdiff_t symbols =
        max_int(0, (int)((self->blanked - floats / 2 - rate / 2 + rate) / rate));
    for (ptrdiff_t i = 0; i < 2 * symbols; ++i)
        filter(self->samples + 2 * (i * rate / 2), self->taps + i % 2 * floats, floats,
               from(out, i));
    self->held -= (int)(symbols * rate);
    self->blanked -= (int)(symbols * rate);
    memmove(self->samples, self->samples + 2 * symbols * rate, 2 * sizeof(float) * self->held);
    memmove(self->powers, self->powers + symbols * rate, sizeof(float) * self->held);
    self->outputs += 2 * symbols;
    return 2 * (int)symbols;
}
