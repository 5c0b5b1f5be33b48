// SPDX-License-Identifier: GPL-3.0-or-later
// Picks the vector type `vec` of LANES 16-bit integers: the widest that the compiler's target has,
// up to MOST_LANES. portable.h defines what each operation means.
#pragma once

#include "support/bits.h"

#include <stdbool.h>

#ifndef MOST_LANES
#define MOST_LANES 32
#endif

#if defined(USE_PORTABLE)
#include "simd/portable.h"
#elif defined(__AVX512BW__) && MOST_LANES >= 32
#include "simd/avx512.h"
#elif defined(__AVX2__) && MOST_LANES >= 16
#include "simd/avx2.h"
#elif defined(__SSE4_1__)
#include "simd/sse41.h"
#else
#include "simd/neon.h"
#endif
