// SPDX-License-Identifier: GPL-3.0-or-later
// The operations on bytes for AArch64. bytes_portable.h defines them.
#pragma once

#define B vreinterpretq_s8_s16
#define U vreinterpretq_u8_s16
#define V vreinterpretq_s16_s8

ALWAYS_INLINE vec bytes_min(vec a, vec b) { return V(vminq_s8(B(a), B(b))); }
ALWAYS_INLINE vec bytes_max(vec a, vec b) { return V(vmaxq_s8(B(a), B(b))); }
ALWAYS_INLINE vec bytes_abs(vec a) { return V(vabsq_s8(B(a))); }
ALWAYS_INLINE vec bytes_add_saturated(vec a, vec b) { return V(vqaddq_s8(B(a), B(b))); }
ALWAYS_INLINE vec bytes_sub_saturated(vec a, vec b) { return V(vqsubq_s8(B(a), B(b))); }
ALWAYS_INLINE vec bytes_zip_low(vec a, vec b) { return V(vzip1q_s8(B(a), B(b))); }
ALWAYS_INLINE vec bytes_zip_high(vec a, vec b) { return V(vzip2q_s8(B(a), B(b))); }
ALWAYS_INLINE vec bytes_pack(vec a, vec b) { return V(vqmovn_high_s16(vqmovn_s16(a), b)); }

ALWAYS_INLINE vec bytes_min_unsigned(vec a, vec b) {
    return vreinterpretq_s16_u8(vminq_u8(U(a), U(b)));
}

ALWAYS_INLINE uint8x16_t byte_bits(void) {
    return vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
}

ALWAYS_INLINE uint64_t set_of(uint8x16_t mask) {
    const uint8x16_t bits = vandq_u8(mask, byte_bits());
    return vaddv_u8(vget_low_u8(bits)) | (uint64_t)vaddv_u8(vget_high_u8(bits)) << 8;
}

ALWAYS_INLINE uint64_t bytes_negative(vec a) { return set_of(vcltzq_s8(B(a))); }
ALWAYS_INLINE uint64_t bytes_equal(vec a, vec b) { return set_of(vceqq_s8(B(a), B(b))); }
ALWAYS_INLINE uint64_t bytes_less(vec a, vec b) { return set_of(vcltq_s8(B(a), B(b))); }

ALWAYS_INLINE vec bytes_flip(vec a, uint64_t set) {
    const uint8x16_t spread = vcombine_u8(vdup_n_u8((uint8_t)set), vdup_n_u8((uint8_t)(set >> 8)));
    return V(vbslq_s8(vtstq_u8(spread, byte_bits()), vqnegq_s8(B(a)), B(a)));
}

#undef B
#undef U
#undef V
