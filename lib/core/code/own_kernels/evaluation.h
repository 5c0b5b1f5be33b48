// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the equations of derivation.h, in the arithmetic that code/equations.h describes. It takes
// up to BLOCK positions at a time, so that they share the cost of reading the program.
//
// The including file defines that arithmetic and `struct columns`, and afterwards read_column and
// write_child.
#pragma once

#include "code/own_kernels/derivation.h"
#include "support/bits.h"

enum { BLOCK = 4 };

// Reads a column's LLRs at `count` positions from `first` on, with the earlier inputs taken out of
// their signs.
ALWAYS_INLINE void read_column(const struct columns *columns, int column, ptrdiff_t first,
                               int count, soft *llr);
ALWAYS_INLINE void write_child(const struct columns *columns, ptrdiff_t position, soft llr);

#define EACH_OF(count) _Pragma("GCC unroll 4") for (int i = 0; i < (count); ++i)

// From the LLRs of the core's bits, bits[size][count], to the input's, in the place of the first.
ALWAYS_INLINE void marginalise_core(const struct core *core, int count, soft *bits) {
    soft costs[MAX_STATES * BLOCK];
    soft *next = costs;
    for (ptrdiff_t bit = 0; bit < core->size; ++bit, next += (ptrdiff_t)2 * count)
        EACH_OF (count) {
            next[i] = soft_cost(bits[bit * count + i]);
            next[count + i] = soft_cost(soft_sub(soft_zero(), bits[bit * count + i]));
        }
    const struct trellis *trellis = &core->trellis;
    const uint8_t(*joined)[2] = trellis->joined;
    for (int number = 0; number < trellis->section_count; ++number) {
        const struct section section = trellis->sections[number];
        for (int state = 0; state < section.states; ++state, next += count) {
            soft sum[BLOCK];
            EACH_OF (count)
                sum[i] = soft_add(costs[joined[0][0] * count + i], costs[joined[0][1] * count + i]);
            for (int branch = 1; branch < section.branches; ++branch)
                EACH_OF (count)
                    sum[i] = soft_either(sum[i], soft_add(costs[joined[branch][0] * count + i],
                                                          costs[joined[branch][1] * count + i]));
            joined += section.branches;
            EACH_OF (count)
                next[i] = sum[i];
        }
    }
    EACH_OF (count)
        bits[i] = soft_sub(next[i - count], next[i - 2 * count]);
}

// One copy for each count keeps the code small.
__attribute__((noinline)) static void marginalise(const struct core *core, int count, soft *bits) {
    if (count == 1)
        marginalise_core(core, 1, bits);
    else if (count == BLOCK - 1)
        marginalise_core(core, BLOCK - 1, bits);
    else
        marginalise_core(core, BLOCK, bits);
}

ALWAYS_INLINE void evaluate_block(const struct equation *equation, const struct columns *columns,
                                  ptrdiff_t first, int count) {
    soft stack[MAX_KERNEL * BLOCK];
    soft *top = stack;
    soft value[BLOCK];
    read_column(columns, equation->terms[0].column, first, count, value);
    const struct equation_term *end = equation->terms + equation->term_count;
    for (const struct equation_term *term = equation->terms + 1; term < end; ++term) {
        soft other[BLOCK];
        if (term->kind <= BOXPLUS_COLUMN) {
            read_column(columns, term->column, first, count, other);
            if (term->kind == BOXPLUS_COLUMN) {
                EACH_OF (count)
                    value[i] = soft_boxplus(value[i], other[i]);
            } else if (term->kind == ADD_COLUMN) {
                EACH_OF (count)
                    value[i] = soft_add(value[i], other[i]);
            } else {
                EACH_OF (count)
                    top[i] = value[i];
                EACH_OF (count)
                    value[i] = other[i];
                top += count;
            }
        } else if (term->kind == MARGINALISE_CORE) {
            EACH_OF (count)
                top[i] = value[i];
            top -= (ptrdiff_t)(equation->core.size - 1) * count;
            marginalise(&equation->core, count, top);
            EACH_OF (count)
                value[i] = top[i];
        } else {
            ASSUME(top >= stack + count);
            top -= count;
            if (term->kind == BOXPLUS_POPPED) {
                EACH_OF (count)
                    value[i] = soft_boxplus(value[i], top[i]);
            } else {
                EACH_OF (count)
                    value[i] = soft_add(value[i], top[i]);
            }
        }
    }
    EACH_OF (count)
        write_child(columns, first + i, value[i]);
}

// Gives a child its LLRs at the positions up to `end`.
ALWAYS_INLINE void evaluate(const struct equation *equation, const struct columns *columns,
                            int end) {
    for (int first = 0; first < end;) {
        const int left = end - first;
        if (left < BLOCK - 1) {
            evaluate_block(equation, columns, first, 1);
            first += 1;
        } else if (left % (BLOCK - 1) == 0) {
            evaluate_block(equation, columns, first, BLOCK - 1);
            first += BLOCK - 1;
        } else {
            evaluate_block(equation, columns, first, BLOCK);
            first += BLOCK;
        }
    }
}
