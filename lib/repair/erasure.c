// SPDX-License-Identifier: GPL-3.0-or-later
// ISA-L does the arithmetic in GF(256). The matrix is stated here, so no version of it can alter
// a packet.
#include "repair/erasure.h"

#include "core/support/assertion.h"

#include <isa-l/erasure_code.h>
#include <stdlib.h>

enum { TABLE_BYTES = 32 }; // ISA-L expands each weight to this many.

static uint8_t weight(int repair_row, int piece_row) {
    ASSERT(piece_row < repair_row);
    return gf_inv((uint8_t)(repair_row ^ piece_row));
}

static void weighted_sum(erasure_group terms, uint8_t *weights, uint8_t *sum) {
    ASSERT(terms.count > 0 && terms.count < ERASURE_ROWS);
    uint8_t tables[TABLE_BYTES * ERASURE_ROWS], *rows[ERASURE_ROWS];
    for (int i = 0; i < terms.count; ++i)
        rows[i] = (uint8_t *)terms.pieces + (size_t)i * terms.length;
    ec_init_tables(terms.count, 1, weights, tables);
    ec_encode_data(terms.length, terms.count, 1, tables, rows, &sum);
}

void erasure_encode(erasure_group group, uint8_t row, uint8_t *repair) {
    uint8_t weights[ERASURE_ROWS];
    for (int i = 0; i < group.count; ++i)
        weights[i] = weight(row, i);
    weighted_sum(group, weights, repair);
}

// Without the pieces that arrived, a repair is a sum of the lost ones alone. So the matrix to
// invert is only as large as the loss.
bool erasure_mend(erasure_group group, int lost, const uint8_t *lost_rows,
                  const uint8_t *repair_rows, const uint8_t *repairs, uint8_t *mended) {
    const size_t length = group.length, entries = (size_t)lost * lost;
    uint8_t *matrix = malloc(2 * entries + lost * length);
    if (!matrix)
        return false;
    uint8_t *inverse = matrix + entries, *remainders = inverse + entries;
    for (size_t i = 0; i < (size_t)lost; ++i) {
        erasure_encode(group, repair_rows[i], remainders + i * length);
        for (size_t byte = i * length; byte < (i + 1) * length; ++byte)
            remainders[byte] ^= repairs[byte];
        for (int j = 0; j < lost; ++j)
            matrix[i * lost + j] = weight(repair_rows[i], lost_rows[j]);
    }
    const bool is_singular = gf_invert_matrix(matrix, inverse, lost);
    ASSERT(!is_singular); // No square part of a Cauchy matrix is.
    const erasure_group sums = {remainders, lost, group.length};
    for (size_t i = 0; i < (size_t)lost; ++i)
        weighted_sum(sums, inverse + i * lost, mended + i * length);
    free(matrix);
    return true;
}
