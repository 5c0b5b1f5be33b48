// SPDX-License-Identifier: GPL-3.0-or-later
// Moving LLRs down the tree and codewords up it.
//
// Stored rows are never reordered. orders[c] leads from today's paths back to those at the start
// of child c, and is applied as rows are read.
#pragma once

#include "decode/vector/arithmetic.h"
#include "decode/vector/variant.h"

#include "code/equations.h"

// Offsets and lengths in lanes.
struct span {
    const int16_t *llr;
    int16_t *bits;
    int16_t *child_llr;
    ptrdiff_t stride;
    ptrdiff_t begin;
    ptrdiff_t end;
};

ALWAYS_INLINE struct span span_of(const struct op *op, int16_t *workspace, ptrdiff_t width) {
    return (struct span){workspace + op->llr * width,
                         workspace + op->bits * width,
                         workspace + op->target * width,
                         op->size * width,
                         0,
                         op->size * width};
}

ALWAYS_INLINE void run_step(const struct kernel *kernel, int input, struct span span,
                            const row *orders, bool approximate_t5) {
    for (ptrdiff_t i = span.begin; i < span.end; i += WIDTH) {
        hard u[MAX_KERNEL];
        for (int child = 0; child < input; ++child) {
            u[child] = row_load_once(span.bits + child * span.stride + i);
            if (child + 1 < input)
                u[child] = row_reorder(u[child], orders[child + 1]);
        }
        if (input == kernel->size) {
            for (int column = 0; column < kernel->size; ++column)
                if (kernel->kind != KERNEL_T2 || column == 0) // T2's second half is in place
                    row_store(span.bits + column * span.stride + i,
                              kernel_sum(kernel, u, input, column));
            continue;
        }
        soft llr[MAX_KERNEL];
        for (int column = 0; column < kernel->size; ++column) {
            llr[column] = row_load_once(span.llr + column * span.stride + i);
            if (input > 0)
                llr[column] = row_reorder(llr[column], orders[0]);
        }
        row_store(span.child_llr + i, kernel_llr(kernel, input, llr, u, approximate_t5));
    }
}

#if WIDTH == LANES && WIDTH > 8 && PATHS > 1 && PATHS <= 8
// A chunk is a narrow row here, so this variant's frames serve as that one's positions.
ALWAYS_INLINE int run_wide(const struct kernel *kernel, int input, struct span span,
                           const int16_t *narrow_orders, bool approximate_t5) {
    row orders[MAX_KERNEL];
    for (ptrdiff_t child = 0; child < input; ++child)
        orders[child] = row_repeat_chunk(narrow_orders + child * NARROW_WIDTH);
    span.end -= span.end % WIDTH;
    run_step(kernel, input, span, orders, approximate_t5);
    return (int)(span.end / NARROW_WIDTH);
}

static int step_narrow_rows(const struct schedule *schedule, const struct op *op,
                            int16_t *workspace, const int16_t *orders) {
    const struct span span = span_of(op, workspace, NARROW_WIDTH);
#define WIDE_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        return run_wide(&builtin_kernels[kind], input, span, orders, schedule->approximate_t5);
    switch (op->action) {
        EACH_STEP(WIDE_CASE)
    default:
        return 0;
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
    struct span span = span_of(op, pass->workspace, WIDTH);
    if (WIDTH == NARROW_WIDTH && op->size >= WIDE_FROM && pass->wide_step)
        span.begin =
            (ptrdiff_t)WIDTH * pass->wide_step(pass->schedule, op, pass->workspace, kept_orders);
    run_step(kernel, input, span, orders, pass->schedule->approximate_t5);
    if (PATHS > 1 && input == kernel->size)
        *last = orders[0];
}
