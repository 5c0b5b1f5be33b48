// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/kernel.h"

#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/analysis.h>

unsigned kernel_combine(const struct kernel *kernel, unsigned rows) {
    unsigned sum = 0;
    for (int i = 0; i < kernel->size; ++i)
        if (rows >> i & 1)
            sum ^= kernel->rows[i];
    return sum;
}

int kernel_partial_distance(const struct kernel *kernel, int row, unsigned others) {
    int least = __builtin_popcount(kernel->rows[row]);
    for (unsigned some = others; some; some = (some - 1) & others)
        least = min_int(least, __builtin_popcount(kernel_combine(kernel, some | 1U << row)));
    return least;
}

bool kernel_input_is_erased(const struct kernel *kernel, int input, unsigned erased) {
    unsigned word = kernel->rows[input];
    for (unsigned step = 1; word & ~erased && step < 1U << (kernel->size - 1 - input); ++step)
        word ^= kernel->rows[input + 1 + __builtin_ctz(step)];
    return !(word & ~erased);
}

struct kernel kernel_inverse(const struct kernel *kernel) {
    struct kernel inverse = {kernel->size, KERNEL_CUSTOM, {0}};
    for (unsigned rows = 1; rows < 1U << kernel->size; ++rows) {
        const unsigned sum = kernel_combine(kernel, rows);
        if (__builtin_popcount(sum) == 1)
            inverse.rows[__builtin_ctz(sum)] = (uint8_t)rows;
    }
    return inverse;
}

struct kernel kernel_transpose(const struct kernel *kernel) {
    struct kernel turned = {.size = kernel->size, .kind = KERNEL_CUSTOM};
    for (int row = 0; row < kernel->size; ++row)
        for (int column = 0; column < kernel->size; ++column)
            turned.rows[column] |= kernel_entry(kernel, row, column) << row;
    return turned;
}

bool kernel_equal(const struct kernel *a, const struct kernel *b) {
    return a->size == b->size && memcmp(a->rows, b->rows, sizeof a->rows) == 0;
}

static mkp_status check_polarising(const struct kernel *kernel, int index, mkp_error *error) {
    bool polarises = false;
    for (int row = 0; row < kernel->size; ++row) {
        const unsigned later = (unsigned)(low_mask(kernel->size) & ~low_mask(row + 1));
        const int distance = kernel_partial_distance(kernel, row, later);
        if (distance == 0)
            return REJECT(error,
                          "kernels[%d] is singular: row %d is zero or a sum of later rows; "
                          "use a matrix that is invertible over GF(2)",
                          index, row);
        polarises |= distance > 1;
    }
    if (!polarises)
        return REJECT(error,
                      "kernels[%d] does not polarise: reordering its columns makes it upper "
                      "triangular; use a matrix such as [[1, 0], [1, 1]]",
                      index);
    return MKP_OK;
}

static mkp_status kernel_read(struct kernel *kernel, const mkp_kernel *given, int index,
                              mkp_error *error) {
    const int size = given->size;
    if (given->matrix && (size < 2 || size > MAX_KERNEL))
        return REJECT(error, "kernels[%d] is %d x %d; use a matrix from 2 x 2 to %d x %d", index,
                      size, size, MAX_KERNEL, MAX_KERNEL);
    *kernel = (struct kernel){size, KERNEL_CUSTOM, {0}};
    for (int i = 0; given->matrix && i < size * size; ++i) {
        if (given->matrix[i] > 1)
            return REJECT(error, "kernels[%d] holds %d; use only 0 and 1", index, given->matrix[i]);
        kernel->rows[i / size] |= (uint8_t)(given->matrix[i] << i % size);
    }
    for (int kind = 0; kind < KERNEL_CUSTOM; ++kind) {
        const struct kernel *builtin = &builtin_kernels[kind];
        if (given->matrix ? kernel_equal(kernel, builtin) : size == builtin->size) {
            *kernel = *builtin;
            return MKP_OK;
        }
    }
    if (!given->matrix)
        return REJECT(error, "kernels[%d] = %d is not built in; use 2, 3, 5 or a 0/1 matrix", index,
                      size);
    return check_polarising(kernel, index, error);
}

mkp_status transform_read(struct transform *transform, const mkp_kernel *kernels, int count,
                          mkp_error *error) {
    if (!kernels || count < 1 || count > MAX_STAGES)
        return REJECT(error, "%d kernels were given; use 1 to %d", kernels ? count : 0, MAX_STAGES);
    int64_t length = 1;
    for (int i = 0; i < count; ++i) {
        TRY(kernel_read(&transform->kernel[i], &kernels[i], i, error));
        length *= kernels[i].size;
    }
    if (length > MKP_MAX_LENGTH)
        return REJECT(error, "the kernels' product is %lld; it may be at most %d",
                      (long long)length, MKP_MAX_LENGTH);
    transform->stages = count;
    transform->length = (int)length;
    return MKP_OK;
}

mkp_status mkp_kernels_length(const mkp_kernel *kernels, int kernel_count, int *length,
                              mkp_error *error) {
    struct transform transform;
    TRY(transform_read(&transform, kernels, kernel_count, error));
    *length = transform.length;
    return MKP_OK;
}

bool transform_factorise(struct transform *transform, int length) {
    ASSERT(length >= 1 && length <= 1 << MAX_STAGES); // Each kernel at least doubles it.
    transform->stages = 0;
    transform->length = length;
    for (int kind = 0; kind < KERNEL_CUSTOM; ++kind)
        for (; length % builtin_kernels[kind].size == 0; length /= builtin_kernels[kind].size)
            transform->kernel[transform->stages++] = builtin_kernels[kind];
    return length == 1;
}

struct transform transform_tail(const struct transform *transform, int first_stage) {
    struct transform tail = {.length = 1};
    for (int stage = first_stage; stage < transform->stages; ++stage) {
        tail.kernel[tail.stages++] = transform->kernel[stage];
        tail.length *= transform->kernel[stage].size;
    }
    return tail;
}

struct transform transform_inverse(const struct transform *transform) {
    struct transform inverse = *transform;
    for (int stage = 0; stage < transform->stages; ++stage)
        inverse.kernel[stage] = kernel_inverse(&transform->kernel[stage]);
    return inverse;
}

void transform_swap(struct transform *transform, int a, int b) {
    const struct kernel kept = transform->kernel[a];
    transform->kernel[a] = transform->kernel[b];
    transform->kernel[b] = kept;
}

bool transform_is_builtin(const struct transform *transform) {
    for (int stage = 0; stage < transform->stages; ++stage)
        if (transform->kernel[stage].kind == KERNEL_CUSTOM)
            return false;
    return true;
}

int transform_stage_within(const struct transform *transform, int length) {
    int stage = 0;
    for (int rest = transform->length; rest > length; ++stage)
        rest /= transform->kernel[stage].size;
    return stage;
}

void transform_rows(const struct transform *transform, uint64_t *rows) {
    ASSERT(transform->length <= 64);
    rows[0] = 1;
    int length = 1;
    for (int stage = transform->stages - 1; stage >= 0; --stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        for (int row = length * kernel->size - 1; row >= 0; --row) {
            uint64_t product = 0;
            for (int column = 0; column < kernel->size; ++column)
                if (kernel_entry(kernel, row / length, column))
                    product |= rows[row % length] << column * length;
            rows[row] = product;
        }
        length *= kernel->size;
    }
}

ALWAYS_INLINE void apply_stage(const struct kernel *kernel, uint64_t *words, int length,
                               ptrdiff_t stride) {
    for (uint64_t *block = words; block < words + length; block += stride * kernel->size)
        for (ptrdiff_t i = 0; i < stride; ++i) {
            uint64_t sums[MAX_KERNEL] = {0};
#pragma GCC unroll 8
            for (int row = 0; row < kernel->size; ++row)
#pragma GCC unroll 8
                for (int column = 0; column < kernel->size; ++column)
                    if (kernel_entry(kernel, row, column))
                        sums[column] ^= block[row * stride + i];
            for (int column = 0; column < kernel->size; ++column)
                block[column * stride + i] = sums[column];
        }
}

void transform_apply(const struct transform *transform, uint64_t *words) {
    ptrdiff_t stride = 1;
    for (int stage = transform->stages - 1; stage >= 0; --stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        WITH_CONSTANT_KERNEL(apply_stage, kernel, words, transform->length, stride);
        stride *= kernel->size;
    }
}
