// SPDX-License-Identifier: GPL-3.0-or-later
// The LLRs of an own kernel's children, by its derived equations.
#pragma once

#include "decode/long_list/pieces.h"
#include "decode/shared/rows/words.h"

// One vector of paths. Strides are in lanes.
struct columns {
    const int16_t *from;
    ptrdiff_t from_stride;
    ptrdiff_t column_stride;
    int16_t *to;
    ptrdiff_t to_stride;
    row control;
    const row *words; // [column]: what the earlier children add, or NULL if there are none
};

#include "code/own_kernels/evaluation.h"

ALWAYS_INLINE void read_column(const struct columns *columns, int column, ptrdiff_t first,
                               int count, soft *llr) {
    const int16_t *from =
        columns->from + column * columns->column_stride + first * columns->from_stride;
    if (!columns->words) {
        EACH_OF (count)
            llr[i] = row_load_once(from + i * columns->from_stride);
        return;
    }
    row word = row_shift_left(columns->words[column], (int)first);
    EACH_OF (count)
        llr[i] =
            soft_flip(pick(from + i * columns->from_stride, columns->control), take_bit(&word));
}

ALWAYS_INLINE void write_child(const struct columns *columns, ptrdiff_t position, soft llr) {
    row_store(columns->to + position * columns->to_stride, llr);
}

ALWAYS_INLINE struct columns columns_of(const struct long_list *self, const struct op *op,
                                        ptrdiff_t position, int from_lane, int to_lane) {
    const struct level *level = &self->levels[op->depth];
    return (struct columns){.from = level->llr + position * level->llr_stride + from_lane,
                            .from_stride = level->llr_stride,
                            .column_stride = (ptrdiff_t)op->size * level->llr_stride,
                            .to = level[1].llr + position * self->stride + to_lane,
                            .to_stride = self->stride};
}

__attribute__((noinline, hot)) static void own_first_step(const struct long_list *self,
                                                          const struct op *op) {
    for (int first = 0; first < op->size; first += WORD_BITS)
        EACH_VECTOR(lane, self->paths) {
            const struct columns columns = columns_of(self, op, first, (int)lane, (int)lane);
            evaluate(op_equation(self->schedule, op), &columns,
                     min_int(WORD_BITS, op->size - first));
        }
}

// The pieces must be those of `order`.
__attribute__((noinline, hot)) static void
own_later_step(const struct long_list *self, const struct op *op, const int16_t *order) {
    const struct equation *equation = op_equation(self->schedule, op);
    const struct held *codewords = self->levels[op->depth].codewords;
    for (int first = 0; first < op->size; first += WORD_BITS)
        EACH_PIECE(piece, self) {
            const ptrdiff_t at = first / WORD_BITS * self->stride + piece->to;
            row words[MAX_KERNEL];
            for (unsigned left = equation->columns; left; left &= left - 1) {
                row sum = hard_zero();
                for (unsigned rest = equation->earlier[__builtin_ctz(left)]; rest; rest &= rest - 1)
                    sum = hard_xor(sum, row_load(codewords[__builtin_ctz(rest)].rows + at));
                words[__builtin_ctz(left)] = sum;
            }
            struct columns columns = columns_of(self, op, first, piece->from, piece->to);
            columns.control = control_of(order, piece);
            columns.words = words;
            evaluate(equation, &columns, min_int(WORD_BITS, op->size - first));
        }
}
