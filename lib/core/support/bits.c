// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/bits.h"

#define SPREAD(i)                                                                                  \
    (((((i)*0x0101010101010101ULL) & 0x8040201008040201ULL) + 0x7F7F7F7F7F7F7F7FULL) >> 7 &        \
     0x0101010101010101ULL)
#define SPREAD4(i) SPREAD(i), SPREAD((i) + 1), SPREAD((i) + 2), SPREAD((i) + 3)
#define SPREAD16(i) SPREAD4(i), SPREAD4((i) + 4), SPREAD4((i) + 8), SPREAD4((i) + 12)
#define SPREAD64(i) SPREAD16(i), SPREAD16((i) + 16), SPREAD16((i) + 32), SPREAD16((i) + 48)

const uint64_t spread_bits[256] = {SPREAD64(0), SPREAD64(64), SPREAD64(128), SPREAD64(192)};

void tabulate_sums(const uint64_t *rows, int count, int group, uint64_t *table) {
    for (int first = 0; first < count; first += group, table += 1 << group) {
        table[0] = 0;
        for (unsigned value = 1; value < 1U << group; ++value)
            table[value] = table[value & (value - 1)] ^ rows[first + __builtin_ctz(value)];
    }
}

// The product gathers the low bit of each byte in the top byte.
static uint64_t pack_eight(const uint8_t *bits) {
    return (load_word(bits) & 0x0101010101010101ULL) * 0x0102040810204080ULL >> 56;
}

void pack_bits(const uint8_t *bits, int count, uint8_t *packed) {
    // Whole words are stored because whole words are read back at once.
    for (; count >= 64; count -= 64, bits += 64, packed += 8) {
        uint64_t word = 0;
        for (int i = 0; i < 64; i += 8)
            word |= pack_eight(bits + i) << i;
        store_word(packed, word);
    }
    uint64_t word = 0;
    int i = 0;
    for (; i + 8 <= count; i += 8)
        word |= pack_eight(bits + i) << i;
    for (; i < count; ++i)
        word |= (uint64_t)(bits[i] & 1) << i;
    store_word(packed, word);
}

void unpack_bits(const uint8_t *packed, int count, uint8_t *bits) {
    size_t i = 0;
    for (; i + 64 <= (size_t)count; i += 64) {
        const uint64_t word = load_word(packed + i / 8);
        for (int bit = 0; bit < 64; bit += 8)
            store_word(bits + i + bit, spread_bits[word >> bit & 0xFF]);
    }
    uint64_t word = i < (size_t)count ? load_word(packed + i / 8) : 0;
    for (; i + 8 <= (size_t)count; i += 8, word >>= 8)
        store_word(bits + i, spread_bits[word & 0xFF]);
    for (; i < (size_t)count; ++i, word >>= 1)
        bits[i] = word & 1;
}
