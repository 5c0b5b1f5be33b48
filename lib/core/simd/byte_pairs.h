// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of complex numbers in two signed bytes each, for the receiver's search. Every width gives
// the same bits. A name ends in the number of lanes.
#pragma once

#include "simd/isa.h"
#include "support/bits.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// Sums of `pairs` wrap around in each byte. `words` is the same vector as 16-bit lanes.
typedef uint8_t pairs_8 __attribute__((vector_size(16)));
typedef uint16_t words_8 __attribute__((vector_size(16)));

// Returns the sum of the squares of each lane's two bytes, unless one of them is -128.
ALWAYS_INLINE words_8 pair_powers_8(pairs_8 pairs) {
#ifdef __aarch64__
    const int8x16_t bytes = (int8x16_t)pairs;
    return (words_8)vpaddq_s16(vmull_s8(vget_low_s8(bytes), vget_low_s8(bytes)),
                               vmull_high_s8(bytes, bytes));
#else
    typedef int16_t signed_words __attribute__((vector_size(16)));
    const words_8 high = (words_8)((signed_words)pairs >> 8);
    const words_8 low = (words_8)((signed_words)((words_8)pairs << 8) >> 8);
    return high * high + low * low;
#endif
}

// Returns each lane's mean, rounded up.
ALWAYS_INLINE words_8 word_means_8(words_8 a, words_8 b) {
#if defined(__x86_64__)
    return (words_8)_mm_avg_epu16((__m128i)a, (__m128i)b);
#elif defined(__aarch64__)
    return (words_8)vrhaddq_u16((uint16x8_t)a, (uint16x8_t)b);
#else
    return (a | b) - ((a ^ b) >> 1);
#endif
}

ALWAYS_INLINE bool any_word_8(words_8 words) {
    uint64_t halves[2];
    __builtin_memcpy(halves, &words, sizeof halves);
    return halves[0] | halves[1];
}

#ifdef __x86_64__

typedef uint8_t pairs_16 __attribute__((vector_size(32)));
typedef uint16_t words_16 __attribute__((vector_size(32)));

TARGET_AVX2 ALWAYS_INLINE words_16 pair_powers_16(pairs_16 pairs) {
    const __m256i sizes = _mm256_abs_epi8((__m256i)pairs);
    return (words_16)_mm256_maddubs_epi16(sizes, sizes);
}

TARGET_AVX2 ALWAYS_INLINE words_16 word_means_16(words_16 a, words_16 b) {
    return (words_16)_mm256_avg_epu16((__m256i)a, (__m256i)b);
}

TARGET_AVX2 ALWAYS_INLINE bool any_word_16(words_16 words) {
    return _mm256_movemask_epi8((__m256i)words);
}

#endif
