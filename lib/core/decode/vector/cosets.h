// SPDX-License-Identifier: GPL-3.0-or-later
// A leaf's place in the workspace, and its dynamic frozen bits as parities.h describes them.
#pragma once

#include "decode/vector/arithmetic.h"
#include "decode/vector/row.h"
#include "decode/vector/variant.h"

struct leaf {
    const int16_t *llr;
    int16_t *bits;
    int16_t *record;
    const uint32_t *table;
    int size;
    int words;
    const struct pass *pass;
    int note;
};

ALWAYS_INLINE struct leaf leaf_of(const struct pass *pass, const struct op *op) {
    return (struct leaf){AT(pass->workspace, op->llr),
                         AT(pass->workspace, op->bits),
                         AT(pass->workspace, op->target),
                         pass->schedule->tables + op->table,
                         op->size,
                         op->words,
                         pass,
                         op->note};
}

ALWAYS_INLINE const uint32_t *note_of(struct leaf leaf) {
    return leaf.pass->schedule->tables + leaf.note;
}

ALWAYS_INLINE int16_t *parity_row(struct leaf leaf, unsigned number) {
    return AT(leaf.pass->workspace, leaf.pass->schedule->parities + number);
}

// The value of the leaf's first dynamic bit, or of a later one.
ALWAYS_INLINE hard dynamic_bit(struct leaf leaf, unsigned later) {
    const unsigned constraint = note_of(leaf)[NOTE_CONSTRAINT] + later;
    const row held = row_load(parity_row(leaf, constraint / WORD_BITS));
    return row_negative(row_shift_left(held, (int)(constraint % WORD_BITS)));
}

// The coset's word at WORD_BITS positions from `first` on, top bit first.
ALWAYS_INLINE row coset_word(struct leaf leaf, int first) {
    const unsigned count = note_of(leaf)[NOTE_DYNAMIC];
    const uint32_t *codewords = note_of(leaf) + NOTE_SIZE + (size_t)(first / WORD_BITS) * count;
    row word = hard_zero();
    for (unsigned i = 0; i < count; ++i)
        word = hard_xor(word, row_and(dynamic_bit(leaf, i), row_splat_pair(codewords[i])));
    return word;
}

// The rows of parities that a leaf updates itself, while it does so.
struct near_rows {
    row sums[NEAR_ROWS];
    int16_t *home;
    const uint32_t *shares;
};

ALWAYS_INLINE struct near_rows near_rows_load(struct leaf leaf, row order) {
    struct near_rows near = {.home = parity_row(leaf, note_of(leaf)[NOTE_ROW]),
                             .shares = leaf.pass->schedule->tables + note_of(leaf)[NOTE_SHARES]};
    for (int i = 0; i < NEAR_ROWS; ++i)
        near.sums[i] = row_reorder(row_load(AT(near.home, i)), order);
    return near;
}

ALWAYS_INLINE void near_rows_add(struct near_rows *near, hard bit) {
    for (int i = 0; i < NEAR_ROWS; ++i)
        near->sums[i] = hard_xor(near->sums[i], row_and(bit, row_splat_pair(*near->shares++)));
}

ALWAYS_INLINE void near_rows_store(const struct near_rows *near) {
    for (int i = 0; i < NEAR_ROWS; ++i)
        row_store(AT(near->home, i), near->sums[i]);
}

ALWAYS_INLINE void update_near_rows(struct leaf leaf, row order) {
    struct near_rows near = near_rows_load(leaf, order);
    for (int i = 0; i < leaf.size; ++i)
        near_rows_add(&near, row_load(AT(leaf.bits, i)));
    near_rows_store(&near);
}

// `order` is how the leaf reordered the paths.
ALWAYS_INLINE void update_far_rows(const struct pass *pass, const struct op *op, row order) {
    const struct leaf leaf = leaf_of(pass, op);
    const uint32_t *table = leaf.table;
    for (int left = op->target; left > 0; --left) {
        int16_t *home = parity_row(leaf, table[0]);
        const int16_t *bit = AT(leaf.bits, table[1]);
        const uint32_t *end = table + 3 + table[2];
        row sum = row_reorder(row_load(home), order);
        for (table += 3; table < end; ++table, bit += WIDTH)
            sum = hard_xor(sum, row_and(row_load(bit), row_splat_pair(*table)));
        row_store(home, sum);
    }
}
