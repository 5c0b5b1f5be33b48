// SPDX-License-Identifier: GPL-3.0-or-later
// Polar kernels, and the transforms that are their Kronecker products. T2 is that of [Arikan09],
// and T3 and T5 are those of [Bioglio20].
#pragma once

#include <mkpolar/code.h>

enum { MAX_KERNEL = MKP_MAX_KERNEL_SIZE, MAX_STAGES = 18 };

enum kernel_kind { KERNEL_T2, KERNEL_T3, KERNEL_T5, KERNEL_CUSTOM };

struct kernel {
    int size;
    enum kernel_kind kind;
    uint8_t rows[MAX_KERNEL]; // bit j of rows[i] is the entry in row i, column j
};

// These stand here so that loops over a built-in kernel unroll.
static const struct kernel builtin_kernels[] = {
    [KERNEL_T2] = {2, KERNEL_T2, {0x1, 0x3}},
    [KERNEL_T3] = {3, KERNEL_T3, {0x7, 0x5, 0x6}},
    [KERNEL_T5] = {5, KERNEL_T5, {0x1F, 0x01, 0x09, 0x07, 0x1C}},
};

// Calls an inline function with a kernel that is a compile-time constant where it can be.
#define WITH_CONSTANT_KERNEL(function, kernel, ...)                                                \
    ((kernel)->kind == KERNEL_T2   ? function(&builtin_kernels[KERNEL_T2], __VA_ARGS__)            \
     : (kernel)->kind == KERNEL_T3 ? function(&builtin_kernels[KERNEL_T3], __VA_ARGS__)            \
     : (kernel)->kind == KERNEL_T5 ? function(&builtin_kernels[KERNEL_T5], __VA_ARGS__)            \
                                   : function(kernel, __VA_ARGS__))

struct transform {
    int stages;
    int length;
    struct kernel kernel[MAX_STAGES]; // the first is next to the channel
};

static inline bool kernel_entry(const struct kernel *kernel, int row, int column) {
    return kernel->rows[row] >> column & 1;
}

// Returns the sum of the rows in the bit set `rows`.
unsigned kernel_combine(const struct kernel *kernel, unsigned rows);

// Returns the least weight of `row` plus any sum of the rows in the bit set `others`.
int kernel_partial_distance(const struct kernel *kernel, int row, unsigned others);

// Tells whether the bits that are not erased leave an input open, once the earlier ones are known.
bool kernel_input_is_erased(const struct kernel *kernel, int input, unsigned erased);

struct kernel kernel_inverse(const struct kernel *kernel);
struct kernel kernel_transpose(const struct kernel *kernel);
bool kernel_equal(const struct kernel *a, const struct kernel *b);

mkp_status transform_read(struct transform *transform, const mkp_kernel *kernels, int count,
                          mkp_error *error);

// Takes built-in kernels in ascending order. Returns false if `length` has another prime factor.
bool transform_factorise(struct transform *transform, int length);

// Returns the product of the kernels from `first_stage` on.
struct transform transform_tail(const struct transform *transform, int first_stage);
struct transform transform_inverse(const struct transform *transform);
void transform_swap(struct transform *transform, int a, int b);
bool transform_is_builtin(const struct transform *transform);

// Returns the first stage whose tail has at most `length` rows.
int transform_stage_within(const struct transform *transform, int length);

// Writes the rows of a transform of length up to 64, as bit sets.
void transform_rows(const struct transform *transform, uint64_t *rows);

// Multiplies words[length] by the transform in place: 64 vectors at once, one in each bit.
void transform_apply(const struct transform *transform, uint64_t *words);
