// SPDX-License-Identifier: GPL-3.0-or-later
// Two union bounds, each a sum of P(m) = Q(sqrt(m / 2)) over codewords whose LLRs add up to the
// mean m.
//
// For SC decoding, the sum runs over the nonzero words of each sector, which is the inputs of one
// last kernel, with the means that density evolution gives [Trifonov12].
//
// For maximum likelihood, it runs over the code's words of least weight. They are counted, not
// listed: each begins as a lightest word of some sector, and count_alike says in how many ways it
// can go on.
#include "design/forecast.h"

#include "design/reliability.h"
#include "design/spectrum.h"
#include "support/bits.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

// In a low-weight word, a 1 at T2's first input is sent as one of two bits, never a shortened one.
// Their Bhattacharyya parameters, exp(-mean / 4), average.
static double either(double a, double b) {
    const double weak = fmin(a, b);
    const double strong = fmax(a, b);
    if (weak == strong || isinf(strong))
        return weak;
    return weak - 4 * stable_log((1 + stable_exp((weak - strong) / 4)) / 2);
}

static void evolve_word_means(const struct transform *transform, double *means) {
    for (int stage = 0, stride = transform->length; stage < transform->stages; ++stage) {
        stride /= transform->kernel[stage].size;
        if (transform->kernel[stage].kind != KERNEL_T2)
            continue;
        for (int block = 0; block < transform->length; block += 2 * stride)
            for (int i = block; i < block + stride; ++i) {
                const double first = means[i];
                means[i] = either(first, means[i + stride]);
                means[i + stride] += first;
            }
    }
}

bool forecaster_init(struct forecaster *self, const struct plan *plan, double ebn0) {
    const struct transform *transform = &plan->transform;
    struct plan there = *plan;
    there.settings.design_ebn0 = ebn0;
    *self = (struct forecaster){plan, calloc(transform->length, sizeof *self->means),
                                calloc(transform->length, sizeof *self->word_means)};
    if (!self->means || !self->word_means || !estimate_means(&there, 0, self->means))
        return false;
    memcpy(self->word_means, self->means, transform->length * sizeof *self->means);
    evolve_word_means(transform, self->word_means);
    if (plan->settings.estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION)
        return estimate_means(&there, transform->stages - 1, self->means);
    evolve_gaussian(transform, transform->stages - 1, self->means);
    return true;
}

void forecaster_free(struct forecaster *self) {
    free(self->means);
    free(self->word_means);
}

double llr_error_rate(double mean) {
    if (mean > 1000)
        return 0;
    const double x = sqrt(mean / 2);
    return 0.39894228 * stable_exp(-mean / 4) / (0.661 * x + 0.339 * sqrt(x * x + 5.51));
}

double forecast_sc(const struct forecaster *self, const uint8_t *is_info) {
    const struct transform *transform = &self->plan->transform;
    const struct kernel *last = &transform->kernel[transform->stages - 1];
    double sum = 0;
    for (int first = 0; first < transform->length; first += last->size) {
        unsigned rows = 0;
        for (int row = 0; row < last->size; ++row)
            rows |= (unsigned)is_info[first + row] << row;
        for (unsigned some = rows; some; some = (some - 1) & rows) {
            double mean = 0;
            for (unsigned ones = kernel_combine(last, some); ones; ones &= ones - 1)
                mean += self->means[first + __builtin_ctz(ones)];
            sum += llr_error_rate(mean);
        }
    }
    return sum;
}

// Here the code is seen as its T2 kernels over sectors, each a small code of all the other kernels.
struct sectors {
    const struct forecaster *forecaster;
    const uint8_t *is_info;
    struct arrangement arrangement;
    int length;
    int offset[MAX_ODD_PART];
    uint64_t rows[MAX_ODD_PART];
    uint64_t inverse[MAX_ODD_PART];
};

static unsigned sum_rows(const uint64_t *rows, unsigned some) {
    unsigned sum = 0;
    for (; some; some &= some - 1)
        sum ^= rows[__builtin_ctz(some)];
    return sum;
}

static unsigned info_rows(const struct sectors *self, int first) {
    unsigned rows = 0;
    for (int row = 0; row < self->length; ++row)
        rows |= (unsigned)self->is_info[first + self->offset[row]] << row;
    return rows;
}

// Returns how many words of the sector at `first` lie within `word`.
static int count_within(const struct sectors *self, int first, unsigned word) {
    const unsigned frozen = ~info_rows(self, first) & low_mask(self->length);
    if (!frozen)
        return 1 << __builtin_popcount(word);
    int count = 1;
    for (unsigned part = word; part; part = (part - 1) & word)
        count += !(sum_rows(self->inverse, part) & frozen);
    return count;
}

// A sector's word stays as light when a later sector moves some of its ones: one with another 1 in
// its T2 digits, or with a 1 moved up. For plain polar codes this count is exact.
static double count_alike(const struct sectors *self, int first, unsigned word) {
    const int *stride = self->arrangement.stride;
    double count = 1;
    for (int zero = 0; zero < self->arrangement.t2_count; ++zero) {
        if (first / stride[zero] % 2)
            continue;
        count *= count_within(self, first + stride[zero], word);
        for (int one = zero + 1; one < self->arrangement.t2_count; ++one)
            if (first / stride[one] % 2)
                count *= count_within(self, first + stride[zero] - stride[one], word);
    }
    return count;
}

// The union bound says nothing useful of heavy words, so only the lightest count.
static double bound_sector(const struct sectors *self, int first) {
    const unsigned rows = info_rows(self, first);
    int least = MAX_ODD_PART;
    for (unsigned some = rows; some; some = (some - 1) & rows)
        least = min_int(least, __builtin_popcount(sum_rows(self->rows, some)));
    double sum = 0;
    for (unsigned some = rows; some; some = (some - 1) & rows) {
        const unsigned word = sum_rows(self->rows, some);
        if (__builtin_popcount(word) > least)
            continue;
        double mean = 0;
        for (unsigned ones = word; ones; ones &= ones - 1)
            mean += self->forecaster->word_means[first + self->offset[__builtin_ctz(ones)]];
        if (mean < 400)
            sum += llr_error_rate(mean) * count_alike(self, first, word);
    }
    return sum;
}

double forecast_ml(const struct forecaster *forecaster, const uint8_t *is_info) {
    struct sectors self = {.forecaster = forecaster,
                           .is_info = is_info,
                           .arrangement = arrange_t2_first(&forecaster->plan->transform)};
    const struct arrangement *arrangement = &self.arrangement;
    const struct transform odd = transform_tail(&arrangement->transform, arrangement->t2_count);
    const struct transform inverse = transform_inverse(&odd);
    self.length = odd.length;
    transform_rows(&odd, self.rows);
    transform_rows(&inverse, self.inverse);
    for (int row = 0; row < odd.length; ++row)
        self.offset[row] =
            row_number(arrangement, arrangement->t2_count, arrangement->transform.stages, row);
    double sum = 0;
    for (int sector = 0; sector < 1 << arrangement->t2_count; ++sector)
        sum += bound_sector(&self, row_number(arrangement, 0, arrangement->t2_count, sector));
    return sum;
}
