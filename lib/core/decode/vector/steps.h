// SPDX-License-Identifier: GPL-3.0-or-later
// Moving LLRs down the tree and codewords up it.
//
// Stored rows are never reordered. orders[c] leads from today's paths back to those at the start
// of child c, and is applied as rows are read.
#pragma once

#include "decode/vector/variant.h"
#include "decode/vector/words.h"

#include "code/equations.h"

ALWAYS_INLINE void join(const struct kernel *kernel, struct op op, int16_t *bits, int word_length,
                        const row *orders) {
    for (ptrdiff_t i = 0; i < op.rows; ++i) {
        hard u[MAX_KERNEL];
        for (int child = 0; child < kernel->size; ++child) {
            u[child] = row_load(AT(bits, child * op.rows + i));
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
            row_store(AT(bits, column * op.rows + i), kernel_sum(kernel, u, kernel->size, column));
    }
}

// `stride` is the lanes from one column to the next.
ALWAYS_INLINE soft descend(const struct kernel *kernel, int input, const int16_t *from,
                           ptrdiff_t stride, const hard *u, const row *orders,
                           bool approximate_t5) {
    soft llr[MAX_KERNEL];
    for (int column = 0; column < kernel->size; ++column) {
        llr[column] = row_load_once(from + column * stride);
        if (input > 0)
            llr[column] = row_reorder(llr[column], orders[0]);
    }
    return kernel_llr(kernel, input, llr, u, approximate_t5);
}

// 1 in the first chunk, 2 in the next, and so on.
ALWAYS_INLINE row chunk_powers(void) {
    return row_nth_bit(row_sub(row_splat(WORD_BITS - 1), row_shift_right(lane_numbers(-1), 3)));
}

// With a `width` below WIDTH, this variant's frames serve as that narrow one's positions.
ALWAYS_INLINE void run_step(const struct kernel *kernel, int input, struct op op,
                            int16_t *workspace, ptrdiff_t width, const row *orders,
                            bool approximate_t5) {
    const int together = (int)(WIDTH / width);
    const ptrdiff_t stride = op.size * width;
    const int16_t *from = workspace + op.llr * width;
    int16_t *to = workspace + op.target * width;
    if (input == 0) {
        for (ptrdiff_t i = 0; i < stride; i += WIDTH)
            row_store(to + i, descend(kernel, 0, from + i, stride, NULL, orders, approximate_t5));
        return;
    }
    const ptrdiff_t run = op.run * width;
    for (ptrdiff_t number = 0; number < op.rows; ++number, from += run, to += run) {
        row words[MAX_KERNEL];
        for (int child = 0; child < input; ++child) {
            const int16_t *word = workspace + (op.bits + child * op.rows + number) * width;
            words[child] = together == 1 ? row_load(word)
                                         : row_multiply(row_repeat_chunk(word), chunk_powers());
            if (child + 1 < input)
                words[child] = row_reorder(words[child], orders[child + 1]);
        }
        for (ptrdiff_t i = 0; i < run; i += WIDTH) {
            hard u[MAX_KERNEL];
            for (int child = 0; child < input; ++child) {
                u[child] = row_negative(words[child]);
                words[child] = row_shift_left(words[child], together);
            }
            soft llr = descend(kernel, input, from + i, stride, u, orders, approximate_t5);
            if (together > 1 && i + WIDTH > run) // the next run may still be needed
                llr = row_select(row_less(lane_numbers(-1), row_splat((int)(run - i))), llr,
                                 row_load(to + i));
            row_store(to + i, llr);
        }
    }
}

#if WIDTH == LANES && WIDTH > 8 && PATHS > 1 && PATHS <= 8
ALWAYS_INLINE void run_wide(const struct kernel *kernel, int input, const struct op *op,
                            int16_t *workspace, const int16_t *narrow_orders, bool approximate_t5) {
    row orders[MAX_KERNEL];
    for (ptrdiff_t child = 0; child < input; ++child)
        orders[child] = row_repeat_chunk(narrow_orders + child * NARROW_WIDTH);
    if (input < kernel->size)
        run_step(kernel, input, *op, workspace, NARROW_WIDTH, orders, approximate_t5);
}

static bool step_narrow_rows(const struct schedule *schedule, const struct op *op,
                             int16_t *workspace, const int16_t *orders) {
#define WIDE_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        run_wide(&builtin_kernels[kind], input, op, workspace, orders, schedule->approximate_t5);  \
        return true;
    switch (op->action) {
        EACH_STEP(WIDE_CASE)
    default:
        return false;
    }
}
#define WIDE_STEP step_narrow_rows
#else
#define WIDE_STEP NULL
#endif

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
    } else if (!(WIDTH == NARROW_WIDTH && op->size >= WIDE_FROM && pass->wide_step &&
                 pass->wide_step(pass->schedule, op, pass->workspace, kept_orders))) {
        run_step(kernel, input, *op, pass->workspace, WIDTH, orders,
                 pass->schedule->approximate_t5);
    }
}
