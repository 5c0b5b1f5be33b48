// SPDX-License-Identifier: GPL-3.0-or-later
// A vector as 2 LANES signed bytes. A set of them is a word with bit i for byte i. The portable
// forms define the operations.
#pragma once

#include "simd/vec.h"

enum { BYTES = 2 * LANES };

#if defined(USE_PORTABLE)
#include "simd/bytes_portable.h"
#elif defined(__SSE4_1__)
#include "simd/bytes_x86.h"
#else
#include "simd/bytes_neon.h"
#endif

ALWAYS_INLINE vec bytes_load(const void *from) { return vec_load(from); }
ALWAYS_INLINE void bytes_store(void *to, vec a) { vec_store(to, a); }
ALWAYS_INLINE vec bytes_splat(int value) { return vec_splat((int16_t)((value & 0xFF) * 0x0101)); }
