// SPDX-License-Identifier: GPL-3.0-or-later
// Density evolution under the Gaussian approximation [Trifonov12], as [Bioglio20] applies it to T3
// and T5. Each LLR is taken to be Gaussian with a variance of twice its mean, so its mean says all.
// A sum of two LLRs has the mean a + b, and their box-plus has the mean m for which
//
//   1 - phi(m) = (1 - phi(a)) (1 - phi(b)),  where phi(m) = 1 - E[tanh(LLR / 2)].
//
// evolve_kernel applies these two rules to the equations of code/equations.h.
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>

// These are the constants of the two-piece fit of phi that [Bioglio20] gives.
static const double ALPHA = 0.4527, BETA = 0.0218, GAMMA = 0.86;
static const double A = 0.0564, B = 0.48560, KNEE = 0.867861;

// This keeps the weakest true channel apart from a punctured one.
static const double LEAST_MEAN = 1e-150;

// phi itself underflows for long codes, so all is done on its logarithm.
static double log_phi(double mean) {
    return mean < KNEE ? (A * mean - B) * mean : BETA - ALPHA * stable_pow(mean, GAMMA);
}

static double mean_of_log_phi(double log) {
    if (log > (A * KNEE - B) * KNEE)
        return -2 * log / (B + sqrt(B * B + 4 * A * log));
    return stable_pow((BETA - log) / ALPHA, 1 / GAMMA);
}

// Returns the mean of the box-plus of two LLRs.
static double check(double a, double b) {
    const double weak = a < b ? a : b;
    const double strong = a < b ? b : a;
    if (weak == 0 || isinf(strong))
        return weak;
    const double high = log_phi(weak);
    const double low = weak == strong ? high : log_phi(strong);
    const double log = high > -1 ? stable_log1p(-stable_expm1(high) * stable_expm1(low))
                                 : high + stable_log1p(stable_exp(low - high) - stable_exp(low));
    const double mean = mean_of_log_phi(log);
    return mean > LEAST_MEAN ? mean : LEAST_MEAN;
}

// An own kernel has no such equations. Each LLR then stands as an erasure channel with the same
// Bhattacharyya parameter, exp(-m / 4), as in [Arikan09]. That is exact for sums, and a little low
// for box-plus. open[pattern] has the inputs that each pattern of erasures leaves open.
static void evolve_own_kernel(int size, const uint8_t *open, const double *m, double *mu) {
    const double surest = 320; // The product of eight such parameters is still a double.
    double chances[1 << MAX_KERNEL] = {1};
    for (int bit = 0; bit < size; ++bit) {
        const double log = -fmin(m[bit], surest) / 4;
        const double erased = isinf(m[bit]) ? 0 : stable_exp(log);
        const double known = -stable_expm1(log);
        for (int pattern = 0; pattern < 1 << bit; ++pattern) {
            chances[pattern | 1 << bit] = chances[pattern] * erased;
            chances[pattern] *= known;
        }
    }
    for (int input = 0; input < size; ++input) {
        double sums[2] = {0, 0};
        for (int pattern = 0; pattern < 1 << size; ++pattern)
            sums[open[pattern] >> input & 1] += chances[pattern];
        mu[input] = sums[1] == 0    ? INFINITY
                    : sums[0] < 0.5 ? -4 * stable_log1p(-sums[0])
                                    : -4 * stable_log(sums[1]);
    }
}

static void evolve_kernel(enum kernel_kind kind, const double *m, double *mu) {
    if (kind == KERNEL_T2) {
        mu[0] = check(m[0], m[1]);
        mu[1] = m[0] + m[1];
    } else if (kind == KERNEL_T3) {
        const double pair = check(m[1], m[2]);
        mu[0] = check(m[0], pair);
        mu[1] = m[0] + pair;
        mu[2] = m[1] + m[2];
    } else {
        const double pair = check(m[1], m[4]);
        mu[0] = check(m[2], pair);
        mu[1] = check(check(m[0], m[3]), m[2] + pair);
        mu[2] = check(m[0], m[1]) + check(m[3], m[4]);
        mu[3] = m[0] + m[1] + check(m[2], m[3] + m[4]);
        mu[4] = m[2] + m[3] + m[4];
    }
}

void evolve_gaussian(const struct transform *transform, int stages, double *means) {
    ptrdiff_t stride = transform->length;
    for (int stage = 0; stage < stages; ++stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        stride /= kernel->size;
        double m[MAX_KERNEL] = {-1};
        double mu[MAX_KERNEL] = {0};
        uint8_t open[1 << MAX_KERNEL] = {0};
        const int patterns = kernel->kind == KERNEL_CUSTOM ? 1 << kernel->size : 0;
        for (int pattern = 0; pattern < patterns; ++pattern)
            for (int input = 0; input < kernel->size; ++input)
                open[pattern] |= kernel_input_is_erased(kernel, input, pattern) << input;
        for (ptrdiff_t block = 0; block < transform->length; block += stride * kernel->size)
            for (double *first = means + block; first < means + block + stride; ++first) {
                // Neighbours nearly always have the same inputs, which makes the work O(N).
                bool changed = false;
                for (int i = 0; i < kernel->size; ++i) {
                    changed |= m[i] != first[i * stride];
                    m[i] = first[i * stride];
                }
                if (changed && patterns)
                    evolve_own_kernel(kernel->size, open, m, mu);
                else if (changed)
                    evolve_kernel(kernel->kind, m, mu);
                for (int i = 0; i < kernel->size; ++i)
                    first[i * stride] = mu[i];
            }
    }
}
