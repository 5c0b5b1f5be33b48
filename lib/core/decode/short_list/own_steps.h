// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of an own kernel, by its derived equations. steps.h says how paths are ordered.
#pragma once

#include "decode/short_list/steps.h"

struct columns { // NOLINT(clang-analyzer-optin.performance.Padding): it stays in registers
    const int16_t *from;
    ptrdiff_t stride; // lanes from one column to the next
    int16_t *to;
    bool is_first; // so that nothing is reordered or flipped
    row order;

    // What the earlier children add to the codeword: a word for each column, or else one for the
    // whole node, with `size` bits a column.
    const row *words;
    row word;
    int size;
};

#include "code/own_kernels/evaluation.h"

ALWAYS_INLINE void read_column(const struct columns *columns, int column, ptrdiff_t first,
                               int count, soft *llr) {
    const int16_t *from = AT(columns->from + column * columns->stride, first);
    EACH_OF (count)
        llr[i] = row_load_once(AT(from, i));
    if (columns->is_first)
        return;
    row word = columns->words ? row_shift_left(columns->words[column], (int)first)
                              : row_shift_left(columns->word, column * columns->size + (int)first);
    EACH_OF (count)
        llr[i] = soft_flip(row_reorder(llr[i], columns->order), take_bit(&word));
}

ALWAYS_INLINE void write_child(const struct columns *columns, ptrdiff_t position, soft llr) {
    row_store(AT(columns->to, position), llr);
}

ALWAYS_INLINE struct columns columns_of(const struct pass *pass, const struct op *op) {
    return (struct columns){.from = AT(pass->workspace, op->llr),
                            .stride = (ptrdiff_t)op->size * WIDTH,
                            .to = AT(pass->workspace, op->target),
                            .size = op->size};
}

__attribute__((noinline)) static void own_first_step(const struct pass *pass, const struct op *op) {
    struct columns columns = columns_of(pass, op);
    columns.is_first = true;
    evaluate(op_equation(pass->schedule, op), &columns, op->size);
}

__attribute__((noinline)) static row own_step_in_word(const struct pass *pass, const struct op *op,
                                                      int16_t *kept, row last) {
    struct columns columns = columns_of(pass, op);
    columns.word = sum_in_word(pass, op, op->input, kept, &last);
    columns.order = last;
    if (op->input == pass->schedule->transform->kernel[op->depth].size)
        row_store(AT(pass->workspace, op->bits), columns.word);
    else
        evaluate(op_equation(pass->schedule, op), &columns, op->size);
    return last;
}

// Fills words[column] with a row of what the children before `input` add to the codeword.
ALWAYS_INLINE void sum_children(const struct kernel *kernel, int input, const int16_t *bits,
                                ptrdiff_t rows, const int16_t *orders, row *words) {
    row last = row_load(AT(bits, (input - 1) * rows));
    for (int column = 0; column < kernel->size; ++column)
        words[column] = row_and(last, row_splat(-(int)kernel_entry(kernel, input - 1, column)));
    for (int child = 0; child + 1 < input; ++child) {
        const row word =
            row_reorder(row_load(AT(bits, child * rows)), row_load(AT(orders, child + 1)));
        for (unsigned rest = kernel->rows[child]; rest; rest &= rest - 1)
            words[__builtin_ctz(rest)] = hard_xor(words[__builtin_ctz(rest)], word);
    }
}

__attribute__((noinline)) static row own_later_step(const struct pass *pass, const struct op *op,
                                                    int16_t *orders, row last) {
    const struct kernel *kernel = &pass->schedule->transform->kernel[op->depth];
    const struct op own = *op;
    for (int child = 0; PATHS > 1 && child < own.input; ++child)
        row_store(AT(orders, child),
                  child + 1 < own.input ? row_reorder(row_load(AT(orders, child)), last) : last);
    row words[MAX_KERNEL];
    struct columns columns = columns_of(pass, op);
    columns.words = words;
    columns.order = PATHS > 1 ? row_load(orders) : last;
    int16_t *bits = AT(pass->workspace, own.bits);
    for (int number = 0; number < own.rows; ++number, bits += WIDTH) {
        sum_children(kernel, own.input, bits, own.rows, orders, words);
        if (own.input == kernel->size) {
            for (int column = 0; column < kernel->size; ++column)
                row_store(AT(bits, column * own.rows), words[column]);
            continue;
        }
        evaluate(op_equation(pass->schedule, op), &columns, own.run);
        columns.from = AT(columns.from, own.run);
        columns.to = AT(columns.to, own.run);
    }
    return columns.order;
}

// `last` is as for step().
ALWAYS_INLINE row own_step(const struct pass *pass, const struct op *op, int16_t *orders,
                           row last) {
    if (op->input == 0) {
        own_first_step(pass, op);
        return last;
    }
    return op->size < pass->schedule->word_length ? own_step_in_word(pass, op, orders, last)
                                                  : own_later_step(pass, op, orders, last);
}
