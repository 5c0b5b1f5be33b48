// SPDX-License-Identifier: GPL-3.0-or-later
// The generator comes from the encoder, so it has the constraints, the CRC, the rate matching and
// any systematic form. The parity checks come from the generator, by elimination.
#include "analysis/matrix.h"

#include "support/status.h"

#include <mkpolar/analysis.h>
#include <mkpolar/encoder.h>

#include <stdlib.h>

enum { LONGEST_CHECKED = 32768 };

// Writes the last `rows` rows, either packed or a bit to a byte. A CRC that does not start at 0
// makes the code affine, so they are differences of codewords.
static bool encode_rows(const mkp_code *code, int rows, const struct matrix *packed,
                        uint8_t *bytes) {
    const size_t n = code->plan.settings.n;
    const int k = code->plan.settings.k;
    uint8_t *payload = calloc(k + 2 * n, 1);
    mkp_encoder *encoder = NULL;
    const bool ready = payload && mkp_encoder_create(code, &encoder, NULL) == MKP_OK;
    if (ready)
        mkp_encode(encoder, payload, 1, payload + k);
    for (int row = 0; ready && row < rows; ++row) {
        const uint8_t *origin = payload + k;
        uint8_t *codeword = packed ? payload + k + n : bytes + row * n;
        payload[k - rows + row] = 1;
        mkp_encode(encoder, payload, 1, codeword);
        payload[k - rows + row] = 0;
        for (size_t i = 0; i < n; ++i)
            codeword[i] ^= origin[i];
        if (packed)
            pack_bits(codeword, (int)n, (uint8_t *)matrix_row(packed, row));
    }
    mkp_encoder_destroy(encoder);
    free(payload);
    return ready;
}

struct matrix generator_rows(const mkp_code *code, int rows) {
    const int words = ceil_div(code->plan.settings.n, 64);
    struct matrix matrix = {rows, words, calloc((size_t)rows * words + 1, sizeof(uint64_t))};
    if (matrix.bits && !encode_rows(code, rows, &matrix, NULL)) {
        free(matrix.bits);
        matrix.bits = NULL;
    }
    return matrix;
}

static void add_row(uint64_t *restrict to, const uint64_t *restrict from, int words) {
    for (int i = 0; i < words; ++i)
        to[i] ^= from[i];
}

int matrix_reduce(const struct matrix *matrix, const int *columns, int count, int *pivots) {
    int rank = 0;
    for (int i = 0; i < count && rank < matrix->rows; ++i) {
        int found = rank;
        while (found < matrix->rows && !has_bit(matrix_row(matrix, found), columns[i]))
            ++found;
        if (found == matrix->rows)
            continue;
        uint64_t *pivot = matrix_row(matrix, rank);
        for (int word = 0; word < matrix->words; ++word) {
            const uint64_t kept = pivot[word];
            pivot[word] = matrix_row(matrix, found)[word];
            matrix_row(matrix, found)[word] = kept;
        }
        for (int row = 0; row < matrix->rows; ++row)
            if (row != rank && has_bit(matrix_row(matrix, row), columns[i]))
                add_row(matrix_row(matrix, row), pivot, matrix->words);
        pivots[rank++] = columns[i];
    }
    return rank;
}

mkp_status mkp_code_generator_matrix(const mkp_code *code, uint8_t *matrix, mkp_error *error) {
    if (!code)
        return REJECT(error, "code is NULL; pass a code");
    const mkp_code_settings *sizes = &code->plan.settings;
    if ((int64_t)sizes->n * sizes->k > 1LL << 31)
        return REJECT(error,
                      "the generator of a (%d,%d) code is too large; k times n may be 2^31, so "
                      "encode the rows that you need instead",
                      sizes->n, sizes->k);
    if (!matrix)
        return REJECT(error, "matrix is NULL; pass room for k rows of n");
    return encode_rows(code, sizes->k, NULL, matrix) ? MKP_OK : NO_MEMORY(error);
}

// Each column that is no pivot is the sum of the pivots of the rows that have a 1 in it. The pivots
// descend.
static void write_checks(const struct matrix *reduced, const int *pivots, int rank, size_t n,
                         uint8_t *check) {
    for (int column = 0, next = rank - 1; column < (int)n; ++column) {
        if (next >= 0 && pivots[next] == column) {
            --next;
            continue;
        }
        memset(check, 0, n);
        check[column] = 1;
        for (int row = 0; row < rank; ++row)
            check[pivots[row]] = has_bit(matrix_row(reduced, row), column);
        check += n;
    }
}

mkp_status mkp_code_parity_check_matrix(const mkp_code *code, uint8_t *matrix, int *rows,
                                        mkp_error *error) {
    if (!code || !rows)
        return REJECT(error, "code or rows is NULL; pass a code and the number of rows that fit");
    const int n = code->plan.settings.n;
    if (n > LONGEST_CHECKED)
        return REJECT(error, "n = %d is too long for a parity-check matrix; use at most %d", n,
                      LONGEST_CHECKED);
    const struct matrix generator = generator_rows(code, code->plan.settings.k);
    int *columns = calloc(2 * (size_t)n, sizeof *columns);
    const bool ready = generator.bits && columns;
    if (ready) {
        // From the last column, T2's products are triangular already, and stay sparse.
        for (int i = 0; i < n; ++i)
            columns[i] = n - 1 - i;
        const int rank = matrix_reduce(&generator, columns, n, columns + n);
        if (matrix && n - rank <= *rows)
            write_checks(&generator, columns + n, rank, n, matrix);
        *rows = n - rank;
    }
    free(generator.bits);
    free(columns);
    return ready ? MKP_OK : NO_MEMORY(error);
}
