// SPDX-License-Identifier: GPL-3.0-or-later
// The instruction sets that a build can hold, best first.
#pragma once

#include <mkpolar/status.h>

enum isa { ISA_AVX512, ISA_AVX2, ISA_SSE41, ISA_NEON, ISA_PORTABLE, ISA_COUNT };

// Files compiled once a variant name their exports with this.
#define JOIN_EXPANDED(a, b) a##_##b
#define JOIN(a, b) JOIN_EXPANDED(a, b)

// X(NAME) for each set that this build holds, as cmake/Variants.cmake compiles them.
#if defined(PORTABLE_ONLY)
#define EACH_ISA(X) X(PORTABLE)
#elif defined(__x86_64__)
#define EACH_ISA(X) X(AVX512) X(AVX2) X(SSE41) X(PORTABLE)
#elif defined(__aarch64__)
#define EACH_ISA(X) X(NEON) X(PORTABLE)
#else
#define EACH_ISA(X) X(PORTABLE)
#endif

enum isa isa_best(void);
const char *isa_name(enum isa isa);

// NULL finds the best.
mkp_status isa_find(const char *name, enum isa *isa, mkp_error *error);
