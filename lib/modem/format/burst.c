// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/burst.h"

enum {
    V1_HEADER_DATA = 256,
    V2_HEADER_DATA = MOST_HEADER_CODE_BITS / 2 * 3, // every third is the payload's
};

int shape_symbols(const struct shape *shape) {
    const int bits = shape->codewords ? shape->bits_per_symbol : 1;
    if (shape->version == 1)
        return FIRST_PILOT +
               GROUP_SYMBOLS * (V1_HEADER_DATA / GROUP_DATA +
                                ceil_div(shape->codewords * shape->n, GROUP_DATA * bits));
    const int data = MOST_HEADER_CODE_BITS + shape->codewords * ceil_div(shape->n, bits);
    return FIRST_PILOT + GROUP_SYMBOLS * ceil_div(max_int(data, V2_HEADER_DATA), GROUP_DATA) + 1;
}

// Returns up to 14 bits of the scrambler x^15 + x^14 + 1, the first in the lowest place. The state
// is held mirrored, with the oldest bit lowest, so that all of them come from one shift.
static unsigned scramble(unsigned *state, int count) {
    ASSUME(count >= 0 && count < SCRAMBLER_BITS);
    const unsigned bits = (*state ^ *state >> 1) & ((1U << count) - 1);
    *state = *state >> count | bits << (SCRAMBLER_BITS - count);
    return bits;
}

static void begin_payload_slot(const struct shape *shape, struct slot *slot) {
    slot->is_payload = true;
    slot->bits = shape->codewords ? shape->bits_per_symbol : 0;
    slot->kind = slot->bits == 0 ? SLOT_OPAQUE : slot->bits == 1 ? SLOT_REAL : SLOT_SQUARE;
}

static void next_data_of_version_1(struct slot_cursor *self, struct slot *slot) {
    if (self->data < V1_HEADER_DATA) {
        slot->places[0] = HEADER_START + self->data;
        return;
    }
    begin_payload_slot(self->shape, slot);
    const int count = self->shape->codewords * self->shape->n;
    for (int i = 0; i < slot->bits; ++i, ++self->bit)
        slot->places[i] = self->bit < count ? PAYLOAD_START + self->bit : 0;
    slot->flips |= scramble(&self->scramblers[0], max_int(slot->bits - 1, 0)) << 1;
}

// The codewords take turns, a symbol each, and start over where there is room left.
static void next_data_of_version_2(struct slot_cursor *self, struct slot *slot) {
    const struct shape *shape = self->shape;
    if (self->data < V2_HEADER_DATA && self->data % 3 < 2) {
        slot->kind = self->data % 3 ? SLOT_IMAGINARY : SLOT_REAL;
        slot->places[0] = HEADER_START + self->data - self->data / 3;
        return;
    }
    begin_payload_slot(shape, slot);
    const int first = PAYLOAD_START + self->codeword * shape->n;
    for (int i = 0, bit = self->bit; i < slot->bits; ++i, ++bit)
        slot->places[i] = bit < shape->n ? first + shape->interleaver[bit] : 0;
    slot->flips = scramble(&self->scramblers[1], slot->bits);
    if (++self->codeword < shape->codewords)
        return;
    self->codeword = 0;
    self->bit = self->bit + slot->bits < shape->n ? self->bit + slot->bits : 0;
}

void next_slot(struct slot_cursor *self, struct slot *slot) {
    const int symbol = self->symbol++;
    slot->bits = symbol >= LEAD_SYMBOLS;
    slot->kind = slot->bits ? SLOT_REAL : SLOT_KNOWN;
    slot->is_payload = false;
    slot->places[0] = 0;
    if (symbol < FIRST_PILOT) {
        slot->flips = slot->bits && preamble_bit(symbol - LEAD_SYMBOLS);
        return;
    }
    slot->flips = scramble(&self->scramblers[0], 1);
    if (self->until_pilot-- == 0) {
        self->until_pilot = GROUP_DATA;
        return;
    }
    if (self->shape->version == 1)
        next_data_of_version_1(self, slot);
    else
        next_data_of_version_2(self, slot);
    ++self->data;
}
