// SPDX-License-Identifier: GPL-3.0-or-later
// Each kernel's equations against brute-force marginalisation, for every value of the prior bits.
#include "check.h"

#include "code/float_arithmetic.h"

#include "code/equations.h"
#include "code/own_kernels/plain_columns.h"

static double brute_force(const struct kernel *kernel, int input, const soft *llr, unsigned prior) {
    double best[2] = {-INFINITY, -INFINITY};
    double sums[2] = {0, 0};
    for (unsigned rest = 0; rest < 1U << (kernel->size - input); ++rest) {
        const unsigned x = kernel_combine(kernel, prior | rest << input);
        double likelihood = 0;
        for (int column = 0; column < kernel->size; ++column)
            likelihood += x >> column & 1 ? 0 : llr[column];
        best[rest & 1] = fmax(best[rest & 1], likelihood);
        sums[rest & 1] += exp(likelihood);
    }
    return EXACT ? log(sums[0] / sums[1]) : best[0] - best[1];
}

static void check_kernel(const struct kernel *kernel, int trials) {
    for (int trial = 0; trial < trials; ++trial) {
        soft llr[MAX_KERNEL];
        for (int column = 0; column < MAX_KERNEL; ++column)
            llr[column] = below(10) ? noise() * (float)(1 + trial % 8) : 0;
        for (int input = 0; input < kernel->size; ++input)
            for (unsigned prior = 0; prior < 1U << input; ++prior) {
                hard u[MAX_KERNEL];
                for (int i = 0; i < MAX_KERNEL; ++i)
                    u[i] = prior >> i & 1;
                const double got = kernel_llr(kernel, input, llr, u, false);
                const double wanted = brute_force(kernel, input, llr, prior);
                CHECK(fabs(got - wanted) < 1e-4, "size %d, input %d, prior %u: %g, not %g",
                      kernel->size, input, prior, got, wanted);
            }
    }
}

// Every number of positions takes another mix of blocks.
static void check_derived(const struct kernel *kernel, int positions) {
    enum { MOST = 9 };
    struct equation equations[MAX_KERNEL];
    derive_equations(kernel, equations);
    soft llr[MAX_KERNEL * MOST];
    hard bits[MAX_KERNEL * MOST];
    for (int i = 0; i < MAX_KERNEL * MOST; ++i) {
        llr[i] = below(10) ? noise() * (float)positions : 0;
        bits[i] = below(2);
    }
    for (int input = 0; input < kernel->size; ++input) {
        soft child[MOST];
        own_child_llrs(&equations[input], llr, bits, positions, child);
        for (int i = 0; i < positions; ++i) {
            soft own[MAX_KERNEL];
            unsigned prior = 0;
            for (int column = 0; column < kernel->size; ++column) {
                own[column] = llr[column * positions + i];
                prior |= column < input ? bits[column * positions + i] << column : 0;
            }
            const double wanted = brute_force(kernel, input, own, prior);
            CHECK(fabs(child[i] - wanted) < 1e-4, "size %d, input %d: %g, not %g", kernel->size,
                  input, child[i], wanted);
        }
    }
}

static struct kernel any_kernel(int size) {
    uint8_t matrix[MAX_KERNEL * MAX_KERNEL];
    const mkp_kernel given = random_kernel(size, matrix);
    struct transform transform;
    CHECK(transform_read(&transform, &given, 1, NULL) == MKP_OK, "size %d", size);
    return transform.kernel[0];
}

int main(void) {
    for (int kind = 0; kind < KERNEL_CUSTOM; ++kind)
        check_kernel(&builtin_kernels[kind], 500);
    for (int i = 0; i < 35; ++i) {
        const struct kernel kernel = any_kernel(2 + i % 7);
        check_kernel(&kernel, 8);
    }
    for (int i = 0; i < 1500; ++i) {
        const struct kernel kernel = i < KERNEL_CUSTOM ? builtin_kernels[i] : any_kernel(2 + i % 7);
        check_derived(&kernel, 1 + i % 9);
    }
    return 0;
}
