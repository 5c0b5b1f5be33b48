// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/detector.h"

#include <volk/volk.h>

#include <string.h>

void detector_init(struct detector *self, int samples_per_symbol) {
    self->samples_per_symbol = samples_per_symbol;
    self->taps = (SEARCH_SPAN * samples_per_symbol + 3) / 4 * 4;
    for (int half = 0; half < 2; ++half) {
        const double centre = self->taps / 2. - 1 + half * (samples_per_symbol % 2) / 2.;
        for (int i = 0; i < 2 * self->taps; ++i) {
            const int tap = i / 2;
            self->pulse[half][i] =
                (float)(pulse_at((tap - centre) / samples_per_symbol) / samples_per_symbol);
        }
        set_sum(self->pulse[half], 2 * self->taps, 2);
    }
}

// Too short a product to be worth a call into VOLK.
static void filter(struct detector *self, struct window window, int64_t first, int count) {
    const int floats = 2 * self->taps;
    for (int64_t half = first; half < first + count; ++half) {
        const int64_t sample = (half * self->samples_per_symbol >> 1) - (self->taps / 2 - 1);
        const float *in = (const float *)(window.samples + (sample - window.start));
        const float *taps = self->pulse[half & 1];
        float sums[4] = {0};
        for (int i = 0; i < floats; i += 8)
            for (int j = 0; j < 4; ++j)
                sums[j] += in[i + j] * taps[i + j] + in[i + j + 4] * taps[i + j + 4];
        float *out = (float *)(self->filtered + (half - first));
        out[0] = sums[0] + sums[2];
        out[1] = sums[1] + sums[3];
    }
}

// Replaces each value by the sum over a segment's symbols from there on. Summing by doubling
// keeps a huge sample from spoiling sums that do not hold it.
static void sum_segments(float *values, ptrdiff_t count, ptrdiff_t floats_a_symbol) {
    for (ptrdiff_t reach = floats_a_symbol; reach < SEGMENT_SYMBOLS * floats_a_symbol; reach *= 2) {
        count -= reach;
        volk_32f_x2_add_32f_u(values, values, values + reach, count);
    }
}

// Leaves in `energy` what the squared correlation of a segment from there on could reach at most.
static void measure_segments(struct detector *self, int span) {
    const int count = span - 2 * (SEGMENT_SYMBOLS - 1);
    memcpy(self->sums, self->filtered, span * sizeof *self->sums);
    volk_32fc_magnitude_squared_32f_u(self->energy, self->filtered, span);
    sum_segments((float *)self->sums, 2 * (ptrdiff_t)span, 4);
    sum_segments(self->energy, span, 2);
    volk_32fc_magnitude_squared_32f_u(self->power, self->sums, count);
    // The excess over 16 outweighs rounding where the input is nearly constant.
    for (int i = 0; i < count; ++i)
        self->energy[i] = (SEGMENT_SYMBOLS + 1e-5F) * self->energy[i] - self->power[i] + 1e-30F;
}

void detector_score(struct detector *self, struct window window, int64_t first, int count) {
    const int span = count + 2 * (PREAMBLE_SYMBOLS - 1);
    filter(self, window, first, span);
    measure_segments(self, span);

    float *sums = (float *)self->sums;
    memset(self->scores, 0, count * sizeof *self->scores);
    for (ptrdiff_t start = 0; start < PREAMBLE_SYMBOLS; start += SEGMENT_SYMBOLS) {
        memset(self->sums, 0, count * sizeof *self->sums);
        for (ptrdiff_t i = start; i < start + SEGMENT_SYMBOLS; ++i) {
            const float *symbols = (const float *)(self->filtered + 2 * i);
            if (preamble_symbol((int)i) > 0)
                volk_32f_x2_add_32f_u(sums, sums, symbols, 2 * count);
            else
                volk_32f_x2_subtract_32f(sums, sums, symbols, 2 * count);
        }
        volk_32fc_magnitude_squared_32f_u(self->power, self->sums, count);
        for (int i = 0; i < count; ++i)
            self->scores[i] += self->power[i] / self->energy[2 * start + i];
    }
}
