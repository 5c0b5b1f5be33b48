// SPDX-License-Identifier: GPL-3.0-or-later
// Moving LLRs down the tree and codewords up it.
//
// Stored rows are never reordered. orders[c] leads from today's paths back to those at the start
// of child c, and is applied as rows are read.
#pragma once

#include "decode/shared/rows/words.h"
#include "decode/short_list/variant.h"

#include "code/equations.h"

ALWAYS_INLINE void join(const struct kernel *kernel, struct op op, int16_t *bits, int word_length,
                        const row *orders) {
    for (ptrdiff_t i = 0; i < op.rows; ++i) {
        hard u[MAX_KERNEL];
        for (int child = 0; child < kernel->size; ++child) {
            u[child] = row_load(AT(bits, (ptrdiff_t)child * op.rows + i));
            if (child + 1 < kernel->size)
                u[child] = row_reorder(u[child], orders[child + 1]);
        }
        if (op.size < word_length) {
            row word = kernel_sum(kernel, u, kernel->size, 0);
            for (int column = 1; column < kernel->size; ++column)
                word = row_or(word, row_shift_right(kernel_sum(kernel, u, kernel->size, column),
                                                    column * op.size));
            row_store(bits, word);
            return;
        }
        // T2's second half is in place.
        for (int column = 0; column < (kernel->kind == KERNEL_T2 ? 1 : kernel->size); ++column)
            row_store(AT(bits, (ptrdiff_t)column * op.rows + i),
                      kernel_sum(kernel, u, kernel->size, column));
    }
}

// `stride` is the lanes from one column to the next. `orders` is NULL where all paths have the same
// LLRs.
ALWAYS_INLINE soft descend(const struct kernel *kernel, int input, const int16_t *from,
                           ptrdiff_t stride, const hard *signs, const row *orders,
                           bool approximate_t5) {
    soft llr[MAX_KERNEL];
    for (int column = 0; column < kernel->size; ++column) {
        llr[column] = row_load_once(from + column * stride);
        if (orders)
            llr[column] = row_reorder(llr[column], orders[0]);
    }
    return signed_llr(kernel, input, llr, signs, approximate_t5);
}

ALWAYS_INLINE void first_step(const struct kernel *kernel, const int16_t *from, ptrdiff_t stride,
                              bool approximate_t5, int16_t *to) {
    for (ptrdiff_t i = 0; i < stride; i += WIDTH)
        row_store(to + i, descend(kernel, 0, from + i, stride, NULL, NULL, approximate_t5));
}

ALWAYS_INLINE void later_step(const struct kernel *kernel, int input, struct op op,
                              int16_t *workspace, const row *orders, bool is_common,
                              bool approximate_t5) {
    const ptrdiff_t stride = (ptrdiff_t)op.size * WIDTH;
    const int16_t *from = AT(workspace, op.llr);
    int16_t *to = AT(workspace, op.target);
    for (ptrdiff_t number = 0, i = 0; number < op.rows; ++number) {
        row words[MAX_KERNEL];
        for (int child = 0; child < input; ++child) {
            words[child] = row_load(AT(workspace, op.bits + child * op.rows + number));
            if (child + 1 < input)
                words[child] = row_reorder(words[child], orders[child + 1]);
        }
        row packed[MAX_KERNEL];
        kernel_signs(kernel, input, words, packed);
        for (const ptrdiff_t end = i + (ptrdiff_t)op.run * WIDTH; i < end; i += WIDTH) {
            hard signs[MAX_KERNEL];
            for (int column = 0; column < kernel->size; ++column)
                signs[column] = take_bit(&packed[column]);
            row_store(to + i, descend(kernel, input, from + i, stride, signs,
                                      is_common ? NULL : orders, approximate_t5));
        }
    }
}

// For a node within a word, returns what the children before `input` add to its codeword. It turns
// `order` from the last child's into that of them all. A list has a step after every child, so it
// keeps both from one to the next.
ALWAYS_INLINE row sum_in_word(const struct pass *pass, const struct op *op, int input,
                              int16_t *kept, row *order) {
    const uint32_t *spreads = pass->schedule->spreads[op->depth];
    row sum = hard_zero();
    for (int child = PATHS > 1 ? input - 1 : 0; child < input; ++child) {
        const row word = row_load(AT(pass->workspace, op->bits + child));
        sum = hard_xor(sum, row_multiply(row_shift_right(word, WORD_BITS - op->size),
                                         row_splat_pair(spreads[child])));
    }
    if (PATHS == 1)
        return sum;
    if (input > 1) {
        sum = hard_xor(sum, row_reorder(row_load(AT(kept, 1)), *order));
        *order = row_reorder(row_load(kept), *order);
    }
    row_store(kept, *order);
    row_store(AT(kept, 1), sum);
    return sum;
}

// Below this many rows, a wide load would wait for the narrow stores before it.
enum { WIDE_FROM = 16 };

// `last` is how the child before this step reordered the paths. After a join it is how the whole
// node did.
ALWAYS_INLINE void step(const struct pass *pass, const struct op *op, const struct kernel *kernel,
                        int input, int16_t *kept_orders, row *last) {
    row orders[MAX_KERNEL];
    for (int child = 0; PATHS > 1 && child < input; ++child) {
        int16_t *kept = AT(kept_orders, child);
        orders[child] = child + 1 < input ? row_reorder(row_load(kept), *last) : *last;
        row_store(kept, orders[child]);
    }
    if (input == kernel->size) {
        join(kernel, *op, AT(pass->workspace, op->bits), pass->schedule->word_length, orders);
        if (PATHS > 1)
            *last = orders[0];
        return;
    }
    if (WIDTH == NARROW_WIDTH && op->size >= WIDE_FROM && pass->wide_step &&
        pass->wide_step(pass, op, kept_orders))
        return;
    const bool approximate = pass->schedule->approximate_t5;
    if (input == 0)
        first_step(kernel, AT(pass->workspace, op->llr), (ptrdiff_t)op->size * WIDTH, approximate,
                   AT(pass->workspace, op->target));
    else if (kernel->kind == KERNEL_T5 && IS_DOUBLE_ROW && op->start == 0) // before any fork
        later_step(kernel, input, *op, pass->workspace, orders, true, approximate);
    else
        later_step(kernel, input, *op, pass->workspace, orders, false, approximate);
}
