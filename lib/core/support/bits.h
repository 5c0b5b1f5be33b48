// SPDX-License-Identifier: GPL-3.0-or-later
// Bits packed lowest first. A packed buffer has 8 spare bytes, so that any word can be read whole.
#pragma once

#include "support/assertion.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "mkpolar needs a little-endian processor"
#endif

// Forced inlining takes minutes under the sanitizers, which need no speed. The modem asks for it
// all the same, since its helpers take their instruction set from their callers.
#if defined(__SANITIZE_ADDRESS__) && !defined(INLINE_UNDER_SANITIZERS)
#define ALWAYS_INLINE static inline
#else
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#endif

// States what holds by construction, for the optimiser and the analyser. Tests check it.
#define ASSUME(condition) (ASSERT(condition), (condition) ? (void)0 : __builtin_unreachable())

// Byte j of entry i is bit j of i.
extern const uint64_t spread_bits[256];

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int ceil_div(int a, int b) { return (a + b - 1) / b; }
static inline size_t packed_size(int bits) { return (size_t)ceil_div(bits, 8) + 8; }
static inline uint64_t low_mask(int bits) { return bits < 64 ? (1ULL << bits) - 1 : ~0ULL; }

// For qsort and bsearch.
static inline int compare_ints(const void *a, const void *b) {
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

static inline bool has_bit(const uint64_t *set, int bit) { return set[bit / 64] >> bit % 64 & 1; }
static inline void flip_bit(uint64_t *set, int bit) { set[bit / 64] ^= 1ULL << bit % 64; }

// Returns the low `width` bits in reverse order.
static inline uint32_t mirror_bits(uint32_t value, int width) {
    uint32_t mirrored = 0;
    for (int i = 0; i < width; ++i)
        mirrored |= (value >> i & 1) << (width - 1 - i);
    return mirrored;
}

static inline uint64_t reverse_word(uint64_t word) {
    word = (word >> 1 & 0x5555555555555555) | (word & 0x5555555555555555) << 1;
    word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
    return __builtin_bswap64((word >> 4 & 0x0F0F0F0F0F0F0F0F) | (word & 0x0F0F0F0F0F0F0F0F) << 4);
}

static inline uint64_t load_word(const uint8_t *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline void store_word(uint8_t *bytes, uint64_t word) { memcpy(bytes, &word, sizeof word); }

// Returns at least 57 bits from `offset` on.
static inline uint64_t load_bits(const uint8_t *packed, unsigned offset) {
    return load_word(packed + offset / 8) >> offset % 8;
}

// Makes tables that multiply by a matrix `group` bits at a time: table[g << group | v] is the sum
// of the rows g * group + j for each bit j of v. `rows` is padded with zeros to a whole group.
void tabulate_sums(const uint64_t *rows, int count, int group, uint64_t *table);

// Multiplies the low `count` bits by such a table of 4-bit groups. The other bits must be 0.
ALWAYS_INLINE uint64_t sum_by_nibbles(const uint64_t *table, int count, uint64_t bits) {
    uint64_t sum = 0;
    do {
        sum ^= table[bits & 15] ^ table[16 + (bits >> 4 & 15)];
        bits >>= 8;
        table += 32;
    } while ((count -= 8) > 0);
    return sum;
}

// Packs the lowest bits of `count` bytes, and clears the rest of the last word.
void pack_bits(const uint8_t *bits, int count, uint8_t *packed);
void unpack_bits(const uint8_t *packed, int count, uint8_t *bits);
