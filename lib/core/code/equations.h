// SPDX-License-Identifier: GPL-3.0-or-later
// Each kernel's SC decoding equations, for any arithmetic: T2's from [Arikan09], and T3's and T5's
// from [Bioglio20]. They give the LLR of one input from those of the kernel's code bits and the
// inputs before it. Here a positive LLR means bit 0.
//
// The including file defines the types `soft` and `hard`, and:
//   soft_zero(), soft_add(a, b), soft_sub(a, b)
//   soft_boxplus(a, b)     the LLR of the XOR of two bits
//   soft_flip(a, bit)      -a where the bit is 1
//   soft_cost(a)           -ln P(bit 0), or its max-log form
//   soft_either(a, b)      the cost of one of two events with costs a and b
//   hard_zero(), hard_xor(a, b)
#pragma once

#include "code/kernel.h"
#include "support/bits.h"

ALWAYS_INLINE soft boxplus3(soft a, soft b, soft c) { return soft_boxplus(soft_boxplus(a, b), c); }

// Returns code bit `column` of the kernel if the inputs from `known` on were 0.
ALWAYS_INLINE hard kernel_sum(const struct kernel *kernel, const hard *u, int known, int column) {
    hard sum = hard_zero();
    for (int row = 0; row < known; ++row)
        if (kernel_entry(kernel, row, column))
            sum = hard_xor(sum, u[row]);
    return sum;
}

ALWAYS_INLINE soft t2_llr(int input, const soft *a) {
    return input == 0 ? soft_boxplus(a[0], a[1]) : soft_add(a[0], a[1]);
}

ALWAYS_INLINE soft t3_llr(int input, const soft *a) {
    if (input == 0)
        return boxplus3(a[0], a[1], a[2]);
    return input == 1 ? soft_add(a[0], soft_boxplus(a[1], a[2])) : soft_add(a[1], a[2]);
}

// Input 2 is both x0 + x1 and x3 + x4, which is all that the paper's form uses. Either value of it
// leaves one parity check, x1 + x2 + x4 = 0, and the cost of that check makes the form exact.
ALWAYS_INLINE soft t5_middle_llr(const soft *a, bool approximate) {
    const soft pairs = soft_add(soft_boxplus(a[0], a[1]), soft_boxplus(a[3], a[4]));
    if (approximate)
        return pairs;
    const soft if_zero = soft_cost(boxplus3(soft_add(a[1], a[0]), a[2], soft_add(a[4], a[3])));
    const soft if_one = soft_cost(boxplus3(soft_sub(a[1], a[0]), a[2], soft_sub(a[4], a[3])));
    return soft_add(pairs, soft_sub(if_one, if_zero));
}

ALWAYS_INLINE soft t5_llr(int input, const soft *a, bool approximate) {
    switch (input) {
    case 0:
        return boxplus3(a[1], a[2], a[4]);
    case 1:
        return boxplus3(a[0], a[3], soft_add(a[2], soft_boxplus(a[1], a[4])));
    case 2:
        return t5_middle_llr(a, approximate);
    case 3:
        return soft_add(soft_add(a[0], a[1]), soft_boxplus(a[2], soft_add(a[3], a[4])));
    default:
        return soft_add(soft_add(a[2], a[3]), a[4]);
    }
}

// Writes the cost of each of the 2^count values of `count` code bits.
static inline void tabulate_costs(const soft *a, int count, soft *costs) {
    costs[0] = soft_zero();
    for (int bit = 0; bit < count; ++bit) {
        const soft zero = soft_cost(a[bit]);
        const soft one = soft_cost(soft_sub(soft_zero(), a[bit]));
        for (int value = 0; value < 1 << bit; ++value) {
            costs[value + (1 << bit)] = soft_add(costs[value], one);
            costs[value] = soft_add(costs[value], zero);
        }
    }
}

// This serves any kernel. It marginalises over the later inputs, in Gray-code order.
static inline soft marginal_llr(const struct kernel *kernel, int input, const soft *a) {
    const int split = kernel->size / 2;
    soft low[1 << MAX_KERNEL / 2];
    soft high[1 << MAX_KERNEL / 2];
    tabulate_costs(a, split, low);
    tabulate_costs(a + split, kernel->size - split, high);
    soft totals[2];
    for (int value = 0; value < 2; ++value) {
        unsigned word = value ? kernel->rows[input] : 0;
        totals[value] = soft_add(low[word & low_mask(split)], high[word >> split]);
        for (unsigned step = 1; step < 1U << (kernel->size - 1 - input); ++step) {
            word ^= kernel->rows[input + 1 + __builtin_ctz(step)];
            const soft cost = soft_add(low[word & low_mask(split)], high[word >> split]);
            totals[value] = soft_either(totals[value], cost);
        }
    }
    return soft_sub(totals[1], totals[0]);
}

// Returns the set of columns whose signs an earlier input turns. That is its row, plus any sum of
// the rows after `input`, since those are marginalised. T3's and T5's row of ones gets lighter so.
ALWAYS_INLINE unsigned turned_columns(const struct kernel *kernel, int input, int earlier) {
    const uint8_t *rows = kernel->rows;
    if (earlier == 0 && kernel->kind == KERNEL_T3 && input == 1)
        return rows[0] ^ rows[2];
    if (earlier == 0 && kernel->kind == KERNEL_T5 && input < 4)
        return rows[0] ^ rows[4] ^ (input < 3 ? rows[3] : 0);
    return rows[earlier];
}

// Fills signs[kernel size] from the inputs before `input`. It is linear, so they may be packed.
ALWAYS_INLINE void kernel_signs(const struct kernel *kernel, int input, const hard *u,
                                hard *signs) {
    for (int column = 0; column < kernel->size; ++column) {
        signs[column] = hard_zero();
        for (int row = 0; row < input; ++row)
            if (turned_columns(kernel, input, row) >> column & 1)
                signs[column] = hard_xor(signs[column], u[row]);
    }
}

// With the known inputs taken out of the signs, the equations are those of the all-zero past.
ALWAYS_INLINE soft signed_llr(const struct kernel *kernel, int input, const soft *llr,
                              const hard *signs, bool approximate_t5) {
    unsigned turned = 0;
    for (int row = 0; row < input; ++row)
        turned |= turned_columns(kernel, input, row);
    soft a[MAX_KERNEL];
    for (int column = 0; column < kernel->size; ++column)
        a[column] = turned >> column & 1 ? soft_flip(llr[column], signs[column]) : llr[column];
    switch (kernel->kind) {
    case KERNEL_T2:
        ASSUME(kernel->size == 2);
        return t2_llr(input, a);
    case KERNEL_T3:
        ASSUME(kernel->size == 3);
        return t3_llr(input, a);
    case KERNEL_T5:
        ASSUME(kernel->size == 5);
        return t5_llr(input, a, approximate_t5);
    default:
        return marginal_llr(kernel, input, a);
    }
}

// Returns the LLR of the kernel's input number `input`.
ALWAYS_INLINE soft kernel_llr(const struct kernel *kernel, int input, const soft *llr,
                              const hard *u, bool approximate_t5) {
    hard signs[MAX_KERNEL];
    kernel_signs(kernel, input, u, signs);
    return signed_llr(kernel, input, llr, signs, approximate_t5);
}
