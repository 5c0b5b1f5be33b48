// SPDX-License-Identifier: GPL-3.0-or-later
// 512-bit vectors on x86 (AVX-512 BW). portable.h defines the operations.
#pragma once

#include <immintrin.h>

#define LANES 32
#define MM(name) _mm512_##name
#define SI(name) _mm512_##name##_si512
#define SET_CHUNKS _mm512_set4_epi32

typedef __m512i vec;
typedef __m512 floats;

ALWAYS_INLINE floats zero_nans(floats a) {
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, a, _CMP_ORD_Q), a);
}

ALWAYS_INLINE vec pack_in_order(vec a, vec b) {
    return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                    _mm512_packs_epi32(a, b));
}

#include "simd/x86.h"

ALWAYS_INLINE vec vec_repeat_chunk(const int16_t *from) {
    return _mm512_broadcast_i32x4(load_chunk(from));
}

ALWAYS_INLINE vec vec_gather_chunks(const int16_t *const *from, size_t offset) {
    vec chunks = vec_repeat_chunk(from[0] + offset);
    chunks = _mm512_mask_broadcast_i32x4(chunks, 0x00F0, load_chunk(from[1] + offset));
    chunks = _mm512_mask_broadcast_i32x4(chunks, 0x0F00, load_chunk(from[2] + offset));
    return _mm512_mask_broadcast_i32x4(chunks, 0xF000, load_chunk(from[3] + offset));
}

ALWAYS_INLINE vec vec_load_int8(const int8_t *from) {
    return _mm512_cvtepi8_epi16(_mm256_loadu_si256((const __m256i *)from));
}

ALWAYS_INLINE vec vec_equal(vec a, vec b) {
    return _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(a, b));
}

ALWAYS_INLINE vec vec_select(vec mask, vec a, vec b) {
    return _mm512_ternarylogic_epi32(mask, a, b, 0xCA);
}

ALWAYS_INLINE uint32_t vec_sign_bits(vec a) { return _mm512_movepi16_mask(a); }
ALWAYS_INLINE vec vec_from_bits(uint32_t bits) { return _mm512_movm_epi16(bits); }
ALWAYS_INLINE bool vec_any_less(vec a, vec b) { return _mm512_cmplt_epi16_mask(a, b); }

ALWAYS_INLINE int vec_count_less(vec a, vec b) {
    return __builtin_popcount(_mm512_cmplt_epi16_mask(a, b));
}

ALWAYS_INLINE vec vec_permute(vec a, vec b) { return _mm512_permutexvar_epi16(b, a); }

ALWAYS_INLINE vec vec_swap(vec a, int distance) {
    if (distance < 8)
        return swap_in_chunks(a, distance);
    return distance == 8 ? _mm512_shuffle_i32x4(a, a, 0xB1) : _mm512_shuffle_i32x4(a, a, 0x4E);
}

ALWAYS_INLINE vec vec_permute_pair(vec low, vec high, vec b) {
    return _mm512_permutex2var_epi16(low, b, high);
}

ALWAYS_INLINE int vec_least_unsigned(vec a) {
    const __m256i half =
        _mm256_min_epu16(_mm512_castsi512_si256(a), _mm512_extracti64x4_epi64(a, 1));
    return least_in_chunk(
        _mm_min_epu16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1)));
}
