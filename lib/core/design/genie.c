// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/genie.h"

#define EXACT 0
#include "code/float_arithmetic.h"

#include "code/equations.h"

ALWAYS_INLINE void run_stage(const struct kernel *kernel, const float *restrict in,
                             float *restrict out, ptrdiff_t count, ptrdiff_t stride) {
    const hard zeros[MAX_KERNEL] = {0};
    for (ptrdiff_t block = 0; block < count; block += stride * kernel->size)
#pragma GCC unroll 5
        for (int input = 0; input < kernel->size; ++input)
            for (ptrdiff_t i = block; i < block + stride; ++i) {
                soft llr[MAX_KERNEL] = {0};
#pragma GCC unroll 5
                for (int column = 0; column < kernel->size; ++column)
                    llr[column] = in[i + column * stride];
                out[i + input * stride] = kernel_llr(kernel, input, llr, zeros, false);
            }
}

float *genie_decode(const struct transform *transform, int stages, int frames, float *llr,
                    float *spare) {
    const ptrdiff_t count = (ptrdiff_t)transform->length * frames;
    ptrdiff_t stride = count;
    for (int stage = 0; stage < stages; ++stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        stride /= kernel->size;
        WITH_CONSTANT_KERNEL(run_stage, kernel, llr, spare, count, stride);
        float *result = spare;
        spare = llr;
        llr = result;
    }
    return llr;
}
