// SPDX-License-Identifier: GPL-3.0-or-later
// A burst's slots as a table. The receiver goes over them several times, and the next burst often
// has the same shape.
#pragma once

#include "modem/format/burst.h"

#include <stddef.h>

struct layout {
    struct shape shape; // whose version is 0 at first
    int stride;         // entries of `bits` for each symbol
    size_t room;        // for those
    uint8_t *kinds;     // an enum slot_kind for each symbol
    uint32_t *bits;     // twice a bit's place, plus 1 if it is scrambled; 0 beyond the slot's own
};

// It starts zeroed. Returns false when out of memory. It is to be freed either way.
bool layout_init(struct layout *layout, int most_symbols);
void layout_free(struct layout *layout);

void layout_set(struct layout *layout, const struct shape *shape);

// Returns a symbol's slot, but for `is_payload`.
static inline struct slot layout_slot(const struct layout *layout, ptrdiff_t symbol) {
    struct slot slot = {.kind = layout->kinds[symbol]};
    slot.bits = slot.kind == SLOT_SQUARE ? layout->stride
                                         : slot.kind == SLOT_REAL || slot.kind == SLOT_IMAGINARY;
    for (int i = 0; i < slot.bits; ++i) {
        const uint32_t bit = layout->bits[symbol * layout->stride + i];
        slot.places[i] = (int)(bit >> 1);
        slot.flips |= (bit & 1) << i;
    }
    return slot;
}
