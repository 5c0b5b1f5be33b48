// SPDX-License-Identifier: GPL-3.0-or-later
// The large steps of a variant with narrow rows. A chunk is such a row, so this variant's frames
// serve as that one's positions. The last vector may write a few rows that are dead or spare.
#pragma once

#include "decode/short_list/steps.h"

#if WIDTH == LANES && WIDTH > 8 && PATHS > 1 && PATHS <= 8
enum { TOGETHER = WIDTH / NARROW_WIDTH };

// Hands out a packed codeword's bits, a chunk each.
struct bit_reader {
    row word;
    const int16_t *next;
    int held;
};

ALWAYS_INLINE hard read_bits(struct bit_reader *reader, int run) {
    row bits = reader->word;
    if (reader->held >= TOGETHER) {
        reader->word = row_shift_left(bits, TOGETHER);
    } else {
        const row fresh = row_repeat_chunk(reader->next);
        reader->next += NARROW_WIDTH;
        bits = row_or(bits, row_shift_right(fresh, reader->held));
        reader->word = row_shift_left(fresh, TOGETHER - reader->held);
        reader->held += run;
    }
    reader->held -= TOGETHER;
    const row chunk = row_shift_right(lane_numbers(-1), 3);
    return row_negative(row_multiply(bits, row_nth_bit(row_sub(row_splat(WORD_BITS - 1), chunk))));
}

ALWAYS_INLINE struct bit_reader reader_of(const struct pass *pass, const struct op *op, int child) {
    return (struct bit_reader){
        hard_zero(), pass->workspace + (ptrdiff_t)(op->bits + child * op->rows) * NARROW_WIDTH, 0};
}

ALWAYS_INLINE void run_wide(const struct kernel *kernel, int input, const struct pass *pass,
                            struct op op, const int16_t *narrow_orders) {
    const ptrdiff_t stride = (ptrdiff_t)op.size * NARROW_WIDTH;
    const int16_t *from = pass->workspace + (ptrdiff_t)op.llr * NARROW_WIDTH;
    int16_t *to = pass->workspace + (ptrdiff_t)op.target * NARROW_WIDTH;
    const bool approximate = pass->schedule->approximate_t5;
    row orders[MAX_KERNEL];
    struct bit_reader readers[MAX_KERNEL];
    for (int child = 0; child < input; ++child) {
        orders[child] = row_repeat_chunk(narrow_orders + (ptrdiff_t)child * NARROW_WIDTH);
        readers[child] = reader_of(pass, &op, child);
    }
    for (ptrdiff_t i = 0; i < stride; i += WIDTH) {
        hard u[MAX_KERNEL];
        for (int child = 0; child < input; ++child) {
            u[child] = read_bits(&readers[child], op.run);
            if (child + 1 < input)
                u[child] = row_reorder(u[child], orders[child + 1]);
        }
        hard signs[MAX_KERNEL];
        kernel_signs(kernel, input, u, signs);
        row_store(to + i, descend(kernel, input, from + i, stride, signs, input ? orders : NULL,
                                  approximate));
    }
}

// Where a narrow row is one frame.
ALWAYS_INLINE void run_shared(const struct pass *pass, struct op op) {
    const row chunk = row_shift_right(lane_numbers(-1), 3);
    const row own = row_add(row_multiply(chunk, row_splat(0x0202)), row_splat(0x0100));
    const int16_t *from = pass->input[0] + op.llr;
    int16_t *to = pass->workspace + (ptrdiff_t)op.target * NARROW_WIDTH;
    struct bit_reader reader = reader_of(pass, &op, 0);
    for (ptrdiff_t i = 0; i < op.size; i += TOGETHER) {
        const soft first = row_shuffle(row_repeat_chunk(from + i), own);
        const soft second = row_shuffle(row_repeat_chunk(from + op.size + i), own);
        row_store(to + i * NARROW_WIDTH,
                  soft_add(soft_flip(first, read_bits(&reader, op.run)), second));
    }
}

static bool step_narrow_rows(const struct pass *pass, const struct op *op, const int16_t *orders) {
#define WIDE_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        if ((input) < builtin_kernels[kind].size)                                                  \
            run_wide(&builtin_kernels[kind], input, pass, *op, orders);                            \
        return true;
    if (op->run < TOGETHER)
        return false;
    switch (op->action) {
        EACH_STEP(WIDE_CASE)
    case STEP_SHARED:
        if (PATHS == NARROW_WIDTH)
            run_shared(pass, *op);
        return PATHS == NARROW_WIDTH;
    default:
        return false;
    }
}
#define WIDE_STEP step_narrow_rows
#else
#define WIDE_STEP NULL
#endif
