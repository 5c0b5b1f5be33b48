// SPDX-License-Identifier: GPL-3.0-or-later
// Matrices over GF(2), and a code's generator as one.
#pragma once

#include "code/code.h"

struct matrix {
    int rows;
    int words;      // to a row
    uint64_t *bits; // [rows][words]
};

static inline uint64_t *matrix_row(const struct matrix *matrix, int row) {
    return matrix->bits + (size_t)row * matrix->words;
}

// Returns the generator's last `rows` rows, for the caller to free `bits`. That is NULL when out of
// memory.
struct matrix generator_rows(const mkp_code *code, int rows);

// Runs Gauss-Jordan elimination on the columns[count], in that order. Returns the rank. Each row
// before that is then the only one with a 1 in column pivots[row].
int matrix_reduce(const struct matrix *matrix, const int *columns, int count, int *pivots);
