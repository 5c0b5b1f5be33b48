// SPDX-License-Identifier: GPL-3.0-or-later
// evaluation.h for a node whose LLRs and bits are plain arrays of `soft` and `hard`.
#pragma once

#include "code/own_kernels/derivation.h"

struct columns {
    const struct equation *equation;
    const soft *llr;  // [column][stride]
    const hard *bits; // [earlier child][stride], or NULL if they are all 0
    ptrdiff_t stride;
    soft *child;
};

#include "code/own_kernels/evaluation.h"

ALWAYS_INLINE void read_column(const struct columns *columns, int column, ptrdiff_t first,
                               int count, soft *llr) {
    EACH_OF (count)
        llr[i] = columns->llr[column * columns->stride + first + i];
    const unsigned earlier = columns->bits ? columns->equation->earlier[column] : 0;
    if (!earlier)
        return;
    hard sums[BLOCK];
    EACH_OF (count)
        sums[i] = hard_zero();
    for (unsigned rest = earlier; rest; rest &= rest - 1) {
        const hard *bits = columns->bits + __builtin_ctz(rest) * columns->stride + first;
        EACH_OF (count)
            sums[i] = hard_xor(sums[i], bits[i]);
    }
    EACH_OF (count)
        llr[i] = soft_flip(llr[i], sums[i]);
}

ALWAYS_INLINE void write_child(const struct columns *columns, ptrdiff_t position, soft llr) {
    columns->child[position] = llr;
}

// Fills child[stride], which may be the first column.
static void own_child_llrs(const struct equation *equation, const soft *llr, const hard *bits,
                           int stride, soft *child) {
    evaluate(equation, &(struct columns){equation, llr, bits, stride, child}, stride);
}
