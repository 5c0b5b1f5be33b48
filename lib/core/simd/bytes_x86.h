// SPDX-License-Identifier: GPL-3.0-or-later
// The operations on bytes for SSE4.1, AVX2 and AVX-512. bytes_portable.h defines them.
#pragma once

ALWAYS_INLINE vec bytes_min(vec a, vec b) { return MM(min_epi8)(a, b); }
ALWAYS_INLINE vec bytes_max(vec a, vec b) { return MM(max_epi8)(a, b); }
ALWAYS_INLINE vec bytes_min_unsigned(vec a, vec b) { return MM(min_epu8)(a, b); }
ALWAYS_INLINE vec bytes_abs(vec a) { return MM(abs_epi8)(a); }
ALWAYS_INLINE vec bytes_add_saturated(vec a, vec b) { return MM(adds_epi8)(a, b); }
ALWAYS_INLINE vec bytes_sub_saturated(vec a, vec b) { return MM(subs_epi8)(a, b); }
ALWAYS_INLINE vec bytes_zip_low(vec a, vec b) { return MM(unpacklo_epi8)(a, b); }
ALWAYS_INLINE vec bytes_zip_high(vec a, vec b) { return MM(unpackhi_epi8)(a, b); }

#if LANES == 32
ALWAYS_INLINE uint64_t bytes_negative(vec a) { return _mm512_movepi8_mask(a); }
ALWAYS_INLINE uint64_t bytes_equal(vec a, vec b) { return _mm512_cmpeq_epi8_mask(a, b); }
ALWAYS_INLINE uint64_t bytes_less(vec a, vec b) { return _mm512_cmplt_epi8_mask(a, b); }

ALWAYS_INLINE vec bytes_flip(vec a, uint64_t set) {
    return _mm512_mask_subs_epi8(a, set, vec_splat(0), a);
}

ALWAYS_INLINE vec bytes_pack(vec a, vec b) {
    return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                    _mm512_packs_epi16(a, b));
}
#else
ALWAYS_INLINE uint64_t bytes_negative(vec a) { return (uint32_t)MM(movemask_epi8)(a); }
ALWAYS_INLINE uint64_t bytes_equal(vec a, vec b) { return bytes_negative(MM(cmpeq_epi8)(a, b)); }
ALWAYS_INLINE uint64_t bytes_less(vec a, vec b) { return bytes_negative(MM(cmpgt_epi8)(b, a)); }

ALWAYS_INLINE vec bytes_flip(vec a, uint64_t set) {
    static const uint64_t which[] = {0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303};
    const vec each = MM(set1_epi64x)((int64_t)0x8040201008040201);
    const vec spread = vec_shuffle(vec_splat_pair((uint32_t)set), vec_load((const int16_t *)which));
    const vec mask = MM(cmpeq_epi8)(vec_and(spread, each), each);
    return bytes_sub_saturated(vec_xor(a, mask), mask);
}

ALWAYS_INLINE vec bytes_pack(vec a, vec b) {
#if LANES == 16
    return _mm256_permute4x64_epi64(_mm256_packs_epi16(a, b), 0xD8);
#else
    return _mm_packs_epi16(a, b);
#endif
}
#endif
