// SPDX-License-Identifier: GPL-3.0-or-later
// The burst format, as docs/formats.md lays it out. Recordings depend on every number here.
#pragma once

#include <mkpolar/code.h>

#include <complex.h>

enum {
    BURST_VERSION = 1,

    PREAMBLE_SEGMENTS = 8,
    SEGMENT_SYMBOLS = 16,
    PREAMBLE_SYMBOLS = PREAMBLE_SEGMENTS * SEGMENT_SYMBOLS,

    GROUP_DATA = 16, // symbols after each pilot
    GROUP_SYMBOLS = 1 + GROUP_DATA,

    HEADER_BITS = 40,
    HEADER_CODE_BITS = 256,
    HEADER_GROUPS = HEADER_CODE_BITS / GROUP_DATA,
    HEADER_SYMBOLS = HEADER_GROUPS * GROUP_SYMBOLS,

    LEAD_SYMBOLS = 16, // of silence, which holds the pulses' ends
    TAIL_SYMBOLS = 32,
};

struct header {
    unsigned version;
    unsigned bits_per_symbol;
    unsigned length;      // payload bytes
    unsigned fingerprint; // the low 16 bits of the code's
};

// +1 or -1. Each segment has as many of one as of the other, so a DC offset does not correlate with
// it. The words came from a search for low sidelobes at carrier offsets up to 3%.
static inline float preamble_symbol(int index) {
    static const uint16_t words[PREAMBLE_SEGMENTS] = {0x46E6, 0x1976, 0xF90C, 0x1DC5,
                                                      0xA738, 0xA43B, 0xB962, 0xD079};
    return (float)((words[index / SEGMENT_SYMBOLS] >> (15 - index % SEGMENT_SYMBOLS) & 1) * 2 - 1);
}

mkp_status header_code_create(mkp_code **code, mkp_error *error);
void header_to_bits(struct header header, uint8_t *bits);
struct header header_from_bits(const uint8_t *bits);

// Every bit after the preamble is scrambled, pilots too: a pilot is a scrambled 0.
struct scrambler {
    unsigned state;
};

static inline struct scrambler scrambler_start(void) { return (struct scrambler){0x4A80}; }

// The next bit as the sign that it puts on a symbol.
static inline float scrambler_sign(struct scrambler *scrambler) {
    const unsigned bit = (scrambler->state >> 14 ^ scrambler->state >> 13) & 1;
    scrambler->state = (scrambler->state << 1 | bit) & 0x7FFF;
    return 1 - 2 * (float)bit;
}

static inline size_t groups_for(size_t code_bits, size_t bits_per_symbol) {
    return (code_bits + GROUP_DATA * bits_per_symbol - 1) / (GROUP_DATA * bits_per_symbol);
}

// Writes groups_for() groups, the last one filled up with zeros, and returns their end.
float complex *map_groups(const uint8_t *bits, size_t count, int bits_per_symbol,
                          struct scrambler *scrambler, float complex *symbols);
