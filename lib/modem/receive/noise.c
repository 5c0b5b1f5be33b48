// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/noise.h"

#include <math.h>

static const float LEAST_NOISE = 1e-9F;

// The estimates are made for so many groups at a time.
enum { RUN_GROUPS = 16 };

// Windows of whole groups reach so many either side.
enum { NOISE_REACH = 200 };
static const int GROUP_REACHES[] = {NOISE_REACH, 24, 5, 1};

// Tries the windows of whole groups. The mean of m residuals has the variance N^2 / m, and a
// narrower window wins if it differs by 5% and 3.7 standard deviations.
ALWAYS_INLINE void estimate_groups(const double *sums, int groups, int first, float *noise) {
#pragma GCC unroll 4
    for (int window = 0; window < 4; ++window) {
        const int reach = GROUP_REACHES[window];
#pragma omp simd
        for (int i = 0; i < RUN_GROUPS; ++i) {
            const int start = first + i - reach, end = first + i + reach + 1;
            const int within = max_int(min_int(end, groups) - max_int(start, 0), 1);
            const float count = (float)(within * GROUP_SYMBOLS);
            const float own = (float)(sums[end] - sums[start]) / count;
            const float excess = fabsf(own - noise[i]) - 0.05F * noise[i];
            const bool differs = (excess > 0) & (excess * excess * count > 14 * own * noise[i]);
            noise[i] = window == 0 || differs ? own : noise[i];
        }
    }
}

// A narrow window is believed if its mean lies outside these ratios to the wider estimate, as that
// of steady noise rarely does.
ALWAYS_INLINE float believed(float sum, int width, float low, float high, float wider) {
    const float mean = sum * (1 / (float)width) + LEAST_NOISE;
    return ((mean < low * wider) | (mean > high * wider)) ? mean : wider;
}

// Tries windows of 17 symbols, of 5 and of 1.
ALWAYS_INLINE void estimate_symbols(const float *residuals, int count, float *restrict noise) {
    float fives[RUN_GROUPS * GROUP_SYMBOLS + 10]; // from 8 symbols before each on
    for (int i = 0; i < count + 10; ++i) {
        const float *own = residuals + i - 8;
        fives[i] = own[0] + own[1] + (own[2] + own[3]) + own[4];
    }
    for (int i = 0; i < count; ++i) {
        const float seventeen =
            fives[i] + fives[i + 5] + fives[i + 10] + (residuals[i + 7] + residuals[i + 8]);
        float own = believed(seventeen, 17, 0.3F, 2.4F, noise[i]);
        own = believed(fives[i + 6], 5, 0, 4.4F, own);
        noise[i] = believed(residuals[i], 1, 0, 11, own);
    }
}

size_t noise_sum_count(int groups) { return groups + 2 * NOISE_REACH + RUN_GROUPS + 1; }

VECTORISED(void, estimate_noise, (struct symbols * symbols, double *sums), (symbols, sums)) {
    const int groups = symbols->groups, count = groups * GROUP_SYMBOLS;
    // The running sum stands still before and after the burst.
    memset(sums, 0, (NOISE_REACH + 1) * sizeof *sums);
    sums += NOISE_REACH;
    double sum = 0;
    for (ptrdiff_t group = 0; group < groups; ++group)
        sums[group + 1] = sum += group_sum(symbols->residuals + group * GROUP_SYMBOLS);
    for (int group = groups; group < groups + NOISE_REACH + RUN_GROUPS; ++group)
        sums[group + 1] = sum;
    for (int first = 0; first < groups; first += RUN_GROUPS) {
        float noise[RUN_GROUPS] = {0};
        estimate_groups(sums, groups, first, noise);
        for (ptrdiff_t group = first; group < min_int(first + RUN_GROUPS, groups); ++group)
            fill_group(symbols->noise + group * GROUP_SYMBOLS,
                       greater(noise[group - first], LEAST_NOISE));
    }
    fill_group(symbols->residuals - GROUP_SYMBOLS, symbols->noise[0]);
    fill_group(symbols->residuals + count, symbols->noise[count - 1]);
    for (int first = 0; first < count; first += RUN_GROUPS * GROUP_SYMBOLS)
        estimate_symbols(symbols->residuals + first,
                         min_int(RUN_GROUPS * GROUP_SYMBOLS, count - first),
                         symbols->noise + first);
}
