// SPDX-License-Identifier: GPL-3.0-or-later
// 256-bit vectors on x86. portable.h defines the operations.
#pragma once

#include <immintrin.h>

#define LANES 16
#define MM(name) _mm256_##name
#define SI(name) _mm256_##name##_si256
#define SET_CHUNKS(a, b, c, d) _mm256_set_epi32(a, b, c, d, a, b, c, d)

typedef __m256i vec;
typedef __m256 floats;

ALWAYS_INLINE floats zero_nans(floats a) {
    return _mm256_and_ps(a, _mm256_cmp_ps(a, a, _CMP_ORD_Q));
}

ALWAYS_INLINE vec pack_in_order(vec a, vec b) {
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(a, b), 0xD8);
}

#include "simd/x86.h"

ALWAYS_INLINE vec vec_repeat_chunk(const int16_t *from) {
    return _mm256_broadcastsi128_si256(load_chunk(from));
}

ALWAYS_INLINE vec vec_gather_chunks(const int16_t *const *from, size_t offset) {
    return _mm256_set_m128i(load_chunk(from[1] + offset), load_chunk(from[0] + offset));
}

ALWAYS_INLINE vec vec_load_int8(const int8_t *from) {
    return _mm256_cvtepi8_epi16(load_chunk(from));
}

ALWAYS_INLINE vec vec_equal(vec a, vec b) { return _mm256_cmpeq_epi16(a, b); }
ALWAYS_INLINE vec vec_select(vec mask, vec a, vec b) { return _mm256_blendv_epi8(b, a, mask); }

ALWAYS_INLINE uint32_t vec_sign_bits(vec a) {
    return (uint32_t)_mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1)));
}

ALWAYS_INLINE vec vec_from_bits(uint32_t bits) {
    const vec each = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                       8192, 16384, INT16_MIN);
    return vec_equal(vec_and(vec_splat((int)(bits & 0xFFFF)), each), each);
}

ALWAYS_INLINE unsigned less_mask(vec a, vec b) {
    return (unsigned)_mm256_movemask_epi8(_mm256_cmpgt_epi16(b, a));
}

ALWAYS_INLINE bool vec_any_less(vec a, vec b) { return less_mask(a, b); }
ALWAYS_INLINE int vec_count_less(vec a, vec b) { return __builtin_popcount(less_mask(a, b)) / 2; }

ALWAYS_INLINE vec vec_swap(vec a, int distance) {
    return distance == 8 ? _mm256_permute2x128_si256(a, a, 1) : swap_in_chunks(a, distance);
}

ALWAYS_INLINE vec vec_permute(vec a, vec b) {
#ifdef __AVX512VL__
    return _mm256_permutexvar_epi16(b, a);
#else
    const vec chunk = _mm256_set_m128i(_mm_set1_epi16(8), _mm_setzero_si128());
    const vec crosses = vec_negative(vec_shift_left(vec_xor(b, chunk), 12));
    const vec bytes = byte_pairs(b);
    return vec_select(crosses, vec_shuffle(vec_swap(a, 8), bytes), vec_shuffle(a, bytes));
#endif
}

ALWAYS_INLINE vec vec_permute_pair(vec low, vec high, vec b) {
    return vec_select(vec_negative(vec_shift_left(b, 11)), vec_permute(high, b),
                      vec_permute(low, b));
}

ALWAYS_INLINE int vec_least_unsigned(vec a) {
    return least_in_chunk(_mm_min_epu16(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1)));
}
