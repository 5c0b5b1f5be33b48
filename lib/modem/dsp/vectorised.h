// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles a function once for each instruction set, and calls the one that isa_best() names.
//
//   [static] VECTORISED(float, sum_of, (const float *values, int count), (values, count)) { ... }
//
// defines sum_of with those parameters. Its loops are plain C, which the compiler vectorises, and
// its helpers must be ALWAYS_INLINE to share its instruction set. The variants differ in rounding,
// since some fuse multiplications with additions. VOLK is no substitute here: its kernels take
// interleaved values, and a call for each output of a short filter costs more than the filter.
#pragma once

#include "simd/isa.h"

// GCC keeps an array of running sums in memory, so the filters hold theirs in vectors of RUN
// floats. RUN_AT(pointer) reads or writes one at any address.
#ifdef __x86_64__
enum { RUN = 8 };
#else
enum { RUN = 4 };
#endif
typedef float float_run __attribute__((vector_size(RUN * sizeof(float)), aligned(4), may_alias));
#define RUN_AT(pointer) (*(float_run *)(pointer))

#ifdef __x86_64__

// NOLINTBEGIN(bugprone-macro-parentheses): these arguments are parts of a declaration.
#define VECTORISED(type, name, parameters, arguments)                                              \
    type name parameters;                                                                          \
    static inline __attribute__((always_inline)) type name##_body parameters;                      \
    ONE_VARIANT(TARGET_AVX512, type, name, avx512, parameters, arguments)                          \
    ONE_VARIANT(TARGET_AVX2, type, name, avx2, parameters, arguments)                              \
    ONE_VARIANT(__attribute__((noinline)), type, name, baseline, parameters, arguments)            \
    type name parameters {                                                                         \
        const enum isa isa = isa_best();                                                           \
        return (isa == ISA_AVX512 ? name##_avx512                                                  \
                : isa == ISA_AVX2 ? name##_avx2                                                    \
                                  : name##_baseline) arguments;                                    \
    }                                                                                              \
    static inline type name##_body parameters

#define ONE_VARIANT(target, type, name, suffix, parameters, arguments)                             \
    target static type name##_##suffix parameters { return name##_body arguments; }
// NOLINTEND(bugprone-macro-parentheses)

#else

#define VECTORISED(type, name, parameters, arguments) type name parameters

#endif
