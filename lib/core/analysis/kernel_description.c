// SPDX-License-Identifier: GPL-3.0-or-later
// A kernel's partial distances and exponent [Korada10], and its erasure-channel polynomials.
#include "code/kernel.h"
#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/analysis.h>

#include <math.h>

// Adds z^erased (1 - z)^(size - erased).
static void add_pattern(int size, int erased, int *coefficients) {
    for (int power = erased, term = 1; power <= size; ++power) {
        coefficients[power] += term;
        term = -term * (size - power) / (power - erased + 1);
    }
}

mkp_status mkp_kernel_describe(const mkp_kernel *given, mkp_kernel_description *description,
                               mkp_error *error) {
    if (!description)
        return REJECT(error, "description is NULL; pass a place for it");
    struct transform transform;
    TRY(transform_read(&transform, given, 1, error));
    const struct kernel *kernel = &transform.kernel[0];
    const int size = kernel->size;
    *description = (mkp_kernel_description){.exponent = 0};
    for (int input = 0; input < size; ++input) {
        const unsigned later = (unsigned)(low_mask(size) & ~low_mask(input + 1));
        description->partial_distances[input] = kernel_partial_distance(kernel, input, later);
        description->exponent += log(description->partial_distances[input]) / log(size) / size;
        for (unsigned erased = 0; erased < 1U << size; ++erased)
            if (kernel_input_is_erased(kernel, input, erased))
                add_pattern(size, __builtin_popcount(erased),
                            description->erasure_polynomials[input]);
    }
    return MKP_OK;
}
