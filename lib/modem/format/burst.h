// SPDX-License-Identifier: GPL-3.0-or-later
// What each symbol of a burst carries, as docs/formats.md lays it out. Recordings depend on every
// number here.
#pragma once

#include "code/modulation.h"

#include <complex.h>

enum {
    LATEST_VERSION = 2,

    LEAD_SYMBOLS = 16, // of silence, which holds the pulses' ends
    TAIL_SYMBOLS = 32,

    PREAMBLE_SEGMENTS = 8,
    SEGMENT_SYMBOLS = 16,
    PREAMBLE_SYMBOLS = PREAMBLE_SEGMENTS * SEGMENT_SYMBOLS,
    FIRST_PILOT = LEAD_SYMBOLS + PREAMBLE_SYMBOLS,

    GROUP_DATA = 16, // symbols after each pilot
    GROUP_SYMBOLS = 1 + GROUP_DATA,
    SCRAMBLER_BITS = 15,

    // A burst's code bits stand in one array: a 0 for pilots and filling, the header, the payload.
    HEADER_START = 1,
    MOST_HEADER_CODE_BITS = 384,
    PAYLOAD_START = HEADER_START + MOST_HEADER_CODE_BITS,
    UNKNOWN_BIT = 2,
};

// Each segment has as many ones as zeros, so a DC offset does not correlate with it. Beside a peak
// of 128, the sidelobes reach 18, or 32 with any carrier offset. tests/modem/constants.c checks
// that.
ALWAYS_INLINE bool preamble_bit(int index) {
    static const uint16_t words[PREAMBLE_SEGMENTS] = {0x46E6, 0x1976, 0xF90C, 0x1DC5,
                                                      0xA738, 0xA43B, 0xB962, 0xD079};
    return words[index / SEGMENT_SYMBOLS] >> (15 - index % SEGMENT_SYMBOLS) & 1;
}

static inline float preamble_symbol(int index) { return preamble_bit(index) ? 1 : -1; }

struct shape {
    int version;
    int bits_per_symbol;
    int n;
    int codewords;          // 0 while the header is unread; the shape then ends with the header
    const int *interleaver; // [n], for version 2
};

// Returns the symbols from the start of the lead to the start of the tail.
int shape_symbols(const struct shape *shape);

enum slot_kind {
    SLOT_KNOWN,     // silence, and in the receiver any symbol whose bits it knows
    SLOT_REAL,      // one bit, on I
    SLOT_IMAGINARY, // one bit, on Q
    SLOT_SQUARE,    // QPSK or QAM
    SLOT_OPAQUE,    // payload of a modulation that is not known yet
};

// What one symbol of a burst carries.
struct slot {
    enum slot_kind kind;
    bool is_payload;
    int bits;
    int places[MOST_SYMBOL_BITS]; // among the burst's code bits
    unsigned flips;               // the set of its bits that are scrambled
};

// A cursor walks through a burst from the start of its lead.
struct slot_cursor {
    const struct shape *shape;
    int symbol;
    int until_pilot;
    int data;     // symbols so far that are no pilots
    int codeword; // of the next payload symbol
    int bit;      // of that codeword
    unsigned scramblers[2];
};

static inline struct slot_cursor slot_cursor_start(const struct shape *shape) {
    return (struct slot_cursor){
        .shape = shape,
        .scramblers = {mirror_bits(0x4A80, SCRAMBLER_BITS), mirror_bits(0x2D55, SCRAMBLER_BITS)}};
}

void next_slot(struct slot_cursor *cursor, struct slot *slot);

// Writes the slot's symbol. If one of its bits is UNKNOWN_BIT, it writes 0 and returns false.
static inline bool slot_symbol(const struct slot *slot, const uint8_t *code_bits,
                               float complex *symbol) {
    unsigned labels[2] = {0, 0};
    *symbol = 0;
    for (int i = 0; i < slot->bits; ++i) {
        const unsigned bit = code_bits[slot->places[i]];
        if (bit == UNKNOWN_BIT)
            return false;
        labels[i % 2] |= (bit ^ (slot->flips >> i & 1)) << i / 2;
    }
    const float sign = (float)(2 * (int)labels[0] - 1);
    if (slot->kind == SLOT_SQUARE)
        *symbol = axis_level(slot->bits / 2, labels[0]) + axis_level(slot->bits / 2, labels[1]) * I;
    else if (slot->bits)
        *symbol = slot->kind == SLOT_REAL ? sign : sign * I;
    return slot->kind != SLOT_OPAQUE;
}
