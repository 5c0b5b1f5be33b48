// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/layout.h"

#include "support/assertion.h"

#include <stdlib.h>

bool layout_init(struct layout *self, int most_symbols) {
    self->room = (size_t)most_symbols * MOST_SYMBOL_BITS;
    self->kinds = malloc(most_symbols);
    self->bits = malloc(self->room * sizeof *self->bits);
    return self->kinds && self->bits;
}

void layout_free(struct layout *self) {
    free(self->kinds);
    free(self->bits);
}

// The interleaver follows from n.
static bool is_same_shape(const struct shape *a, const struct shape *b) {
    return a->version == b->version && a->bits_per_symbol == b->bits_per_symbol && a->n == b->n &&
           a->codewords == b->codewords;
}

void layout_set(struct layout *self, const struct shape *shape) {
    if (is_same_shape(&self->shape, shape))
        return;
    const int count = shape_symbols(shape), stride = max_int(shape->bits_per_symbol, 1);
    ASSERT((size_t)count * stride <= self->room);
    self->shape = *shape;
    self->stride = stride;
    struct slot_cursor cursor = slot_cursor_start(shape);
    uint32_t *bits = self->bits;
    for (int symbol = 0; symbol < count; ++symbol) {
        struct slot slot;
        next_slot(&cursor, &slot);
        self->kinds[symbol] = slot.kind;
        for (int i = 0; i < stride; ++i)
            *bits++ = i < slot.bits ? 2 * slot.places[i] + (slot.flips >> i & 1) : 0;
    }
}
