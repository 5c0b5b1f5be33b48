// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/rate_matching.h"

#include "support/bits.h"

// Orders a kernel's columns so that each reaches the fewest new rows, the later one on a tie.
// Returns whether that is one row a column, as in a triangular kernel.
static bool order_columns(const struct kernel *kernel, int *order) {
    unsigned reached = 0;
    unsigned taken = 0;
    bool triangular = true;
    for (int i = 0; i < kernel->size; ++i) {
        unsigned best = ~0U;
        for (int column = 0; column < kernel->size; ++column) {
            unsigned rows = reached;
            for (int row = 0; row < kernel->size; ++row)
                rows |= (unsigned)kernel_entry(kernel, row, column) << row;
            if (!(taken >> column & 1) && __builtin_popcount(rows) <= __builtin_popcount(best)) {
                best = rows;
                order[i] = column;
            }
        }
        reached = best;
        taken |= 1U << order[i];
        triangular &= __builtin_popcount(reached) == i + 1;
    }
    return triangular;
}

// A position has one digit a kernel. Counting fastest through the digits of the kernels that are
// not triangular fills whole blocks of them, and a whole block freezes no more rows than it has
// bits. With T2 alone this takes the last bits.
static void mark_shortened(const struct transform *transform, int count, uint8_t *removed) {
    ASSUME(transform->stages > 0 && transform->stages <= MAX_STAGES);
    int order[MAX_STAGES][MAX_KERNEL] = {{0}};
    bool triangular[MAX_STAGES] = {false};
    for (int stage = 0; stage < transform->stages; ++stage)
        triangular[stage] = order_columns(&transform->kernel[stage], order[stage]);
    for (int i = 0; i < count; ++i) {
        int position = 0;
        int rest = i;
        for (int slow = 0; slow < 2; ++slow)
            for (int stage = transform->stages - 1, stride = 1; stage >= 0; --stage) {
                const int size = transform->kernel[stage].size;
                if (triangular[stage] == slow) {
                    position += order[stage][rest % size] * stride;
                    rest /= size;
                }
                stride *= size;
            }
        removed[position] = 1;
    }
}

void mark_removed(const struct transform *transform, mkp_rate_matching kind, int n,
                  uint8_t *removed) {
    memset(removed, 0, transform->length);
    if (kind == MKP_RATE_MATCHING_PUNCTURE)
        memset(removed, 1, transform->length - n);
    else if (kind == MKP_RATE_MATCHING_SHORTEN)
        mark_shortened(transform, transform->length - n, removed);
}

void mark_feeding_rows(const struct transform *transform, uint8_t *flags) {
    int stride = transform->length;
    for (int stage = 0; stage < transform->stages; ++stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        stride /= kernel->size;
        for (int block = 0; block < transform->length; block += stride * kernel->size)
            for (int i = block; i < block + stride; ++i) {
                unsigned columns = 0;
                for (int column = 0; column < kernel->size; ++column)
                    columns |= (unsigned)flags[i + column * stride] << column;
                for (int row = 0; row < kernel->size; ++row)
                    flags[i + row * stride] = (kernel->rows[row] & columns) != 0;
            }
    }
}
