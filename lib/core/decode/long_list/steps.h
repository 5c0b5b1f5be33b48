// SPDX-License-Identifier: GPL-3.0-or-later
// Moving LLRs down the tree and codewords up it.
#pragma once

#include "decode/long_list/own_steps.h"

#include "code/equations.h"

// Where the node at that depth leaves its codeword.
ALWAYS_INLINE struct held *result_of(struct long_list *self, int depth) {
    return depth ? &self->levels[depth - 1].codewords[self->levels[depth - 1].child] : &self->root;
}

ALWAYS_INLINE void follow(const struct long_list *self, const int16_t *order, int count,
                          struct held *held) {
    int16_t *to = held->buffers[held->rows == held->buffers[0]];
    reorder_rows(self, order, held->rows, count, to);
    held->rows = to;
}

// Brings the node's order and its earlier children up to date with the one that has just finished.
static void catch_up(struct long_list *self, struct level *level, int size, const int16_t *last) {
    if (level->child > 0)
        cut_into_pieces(self, last);
    for (int child = 0; child < level->child; ++child)
        follow(self, last, word_count(size), &level->codewords[child]);
    if (level->order.rows) {
        follow(self, last, 1, &level->order);
    } else {
        copy_rows(self, last, 1, level->order.buffers[0]);
        level->order.rows = level->order.buffers[0];
    }
}

ALWAYS_INLINE void first_step(const struct long_list *self, const struct level *level, int size,
                              const struct kernel *kernel) {
    const ptrdiff_t from_stride = level->llr_stride;
    const ptrdiff_t stride = self->stride;
    const bool approximate = self->schedule->approximate_t5;
    const int paths = self->paths;
    const int16_t *from = level->llr;
    int16_t *to = level[1].llr;
    for (int i = 0; i < size; ++i, from += from_stride, to += stride)
        EACH_VECTOR(lane, paths) {
            soft llr[MAX_KERNEL];
            for (int column = 0; column < kernel->size; ++column)
                llr[column] = row_load_once(from + (ptrdiff_t)column * size * from_stride + lane);
            row_store(to + lane, kernel_llr(kernel, 0, llr, NULL, approximate));
        }
}

// The pieces must be those of `order`.
ALWAYS_INLINE void later_step(const struct long_list *self, const struct level *level, int size,
                              const struct kernel *kernel, int input, const int16_t *order) {
    const ptrdiff_t from_stride = level->llr_stride;
    const ptrdiff_t stride = self->stride;
    const bool approximate = self->schedule->approximate_t5;
    for (ptrdiff_t first = 0; first < size; first += WORD_BITS)
        EACH_PIECE(piece, self) {
            const row control = control_of(order, piece);
            const int16_t *from = level->llr + first * from_stride + piece->from;
            int16_t *to = level[1].llr + first * stride + piece->to;
            row words[MAX_KERNEL];
            for (int child = 0; child < input; ++child)
                words[child] =
                    row_load(level->codewords[child].rows + first / WORD_BITS * stride + piece->to);
            for (int left = min_int(WORD_BITS, (int)(size - first)); left > 0; --left) {
                soft llr[MAX_KERNEL];
                hard u[MAX_KERNEL];
                for (int column = 0; column < kernel->size; ++column)
                    llr[column] = pick(from + (ptrdiff_t)column * size * from_stride, control);
                for (int child = 0; child < input; ++child)
                    u[child] = take_bit(&words[child]);
                row_store(to, kernel_llr(kernel, input, llr, u, approximate));
                from += from_stride;
                to += stride;
            }
        }
}

// Each column's bits follow the last one's, wherever in a word that ended.
ALWAYS_INLINE void join(const struct long_list *self, const struct level *level, int size,
                        const struct kernel *kernel, int16_t *result) {
    const ptrdiff_t stride = self->stride;
    EACH_VECTOR(lane, self->paths) {
        int16_t *to = result + lane;
        row begun = hard_zero();
        int filled = 0;
        UNROLL
        for (int column = 0; column < kernel->size; ++column)
            for (ptrdiff_t first = 0, at = lane; first < size; first += WORD_BITS, at += stride) {
                hard u[MAX_KERNEL];
                for (int child = 0; child < kernel->size; ++child)
                    u[child] = row_load(level->codewords[child].rows + at);
                const row word = kernel_sum(kernel, u, kernel->size, column);
                const int end = filled + min_int(WORD_BITS, (int)(size - first));
                begun = row_or(begun, row_shift_right(word, filled));
                if (end >= WORD_BITS) {
                    row_store(to, begun);
                    to += stride;
                    begun = filled ? row_shift_left(word, WORD_BITS - filled) : hard_zero();
                }
                filled = end % WORD_BITS;
            }
        if (filled)
            row_store(to, begun);
    }
}

// `last` is how the child before this step reordered the paths, or NULL. A join returns how the
// whole node did.
ALWAYS_INLINE const int16_t *step(struct long_list *self, const struct op *op,
                                  const struct kernel *kernel, int input, const int16_t *last) {
    struct level *level = &self->levels[op->depth];
    if (input == 0) {
        if (kernel->kind == KERNEL_CUSTOM)
            own_first_step(self, op);
        else
            first_step(self, level, op->size, kernel);
        return NULL;
    }
    if (last)
        catch_up(self, level, op->size, last);
    if (input < kernel->size) {
        level->child = input;
        const int16_t *order =
            level->order.rows ? level->order.rows : scratch_row(self, SAME_ORDER);
        cut_into_pieces(self, order);
        if (kernel->kind == KERNEL_CUSTOM)
            own_later_step(self, op, order);
        else
            later_step(self, level, op->size, kernel, input, order);
        return NULL;
    }
    struct held *result = result_of(self, op->depth);
    join(self, level, op->size, kernel, result->buffers[0]);
    result->rows = result->buffers[0];
    last = level->order.rows;
    level->order.rows = NULL;
    level->child = 0;
    return last;
}
