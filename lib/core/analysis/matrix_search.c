// SPDX-License-Identifier: GPL-3.0-or-later
// Counts words as sums of the generator's rows: all of them, or by information-set decoding
// [LeeBrickell88]. That reduces the generator on random columns, and tries each sum of up to two
// rows, which finds the words that have at most two ones in those columns.
#include "analysis/matrix.h"
#include "analysis/weights.h"
#include "random/random.h"

#include <stdlib.h>

// Words up to this much heavier than the lightest so far are counted.
enum { WEIGHT_WINDOW = 8, SEEN_SLOTS = 1 << 20 };

// The C library's count needs an instruction that not every processor has, or else a call.
static inline int count_ones(uint64_t word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return (int)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
}

bool count_all_words(const mkp_code *code, uint64_t *counts) {
    const struct matrix generator = generator_rows(code, code->plan.settings.k);
    uint64_t *sum = generator.bits ? calloc(generator.words, sizeof *sum) : NULL;
    for (uint64_t step = 1; sum && step < 1ULL << generator.rows; ++step) { // a Gray code
        const uint64_t *row = matrix_row(&generator, __builtin_ctzll(step));
        int weight = 0;
        for (int i = 0; i < generator.words; ++i)
            weight += count_ones(sum[i] ^= row[i]);
        ++counts[weight];
    }
    const bool done = sum;
    free(generator.bits);
    free(sum);
    return done;
}

struct finder {
    struct matrix generator;
    uint64_t *counts;
    int lightest;
    uint64_t *seen; // a hash table of the words' hashes, which is never more than half full
    int seen_count;
};

static bool is_new(struct finder *self, uint64_t hash) {
    size_t slot = hash % SEEN_SLOTS;
    while (self->seen[slot] && self->seen[slot] != hash)
        slot = (slot + 1) % SEEN_SLOTS;
    if (self->seen[slot] || self->seen_count == SEEN_SLOTS / 2)
        return false;
    self->seen[slot] = hash;
    ++self->seen_count;
    return true;
}

// `other` is NULL for one row alone.
static void try_sum(struct finder *self, const uint64_t *row, const uint64_t *other) {
    const int words = self->generator.words;
    int weight = 0;
    for (int i = 0; i < words && weight <= self->lightest + WEIGHT_WINDOW; ++i)
        weight += count_ones(row[i] ^ (other ? other[i] : 0));
    if (weight > self->lightest + WEIGHT_WINDOW)
        return;
    uint64_t hash = 0;
    for (int i = 0; i < words; ++i) {
        uint64_t state = hash ^ row[i] ^ (other ? other[i] : 0);
        hash = splitmix(&state);
    }
    self->counts[weight] += is_new(self, hash | 1);
    self->lightest = min_int(self->lightest, weight);
}

static void try_pairs(struct finder *self, int rows) {
    for (int row = 0; row < rows; ++row)
        try_sum(self, matrix_row(&self->generator, row), NULL);
    for (int row = 0; row < rows; ++row)
        for (int other = 0; other < row; ++other)
            try_sum(self, matrix_row(&self->generator, row), matrix_row(&self->generator, other));
}

static double round_cost(int rows, int n) { return (rows + 8.) * (rows * (n / 64. + 4) + 2. * n); }

// A long code is searched only in the span of its last rows.
bool count_found_words(const mkp_code *code, double budget, uint64_t *counts) {
    const int n = code->plan.settings.n;
    int rows = code->plan.settings.k;
    while (rows > 1 && 2 * round_cost(rows, n) > budget)
        rows = 3 * rows / 4;
    struct finder self = {.generator = generator_rows(code, rows),
                          .counts = counts,
                          .lightest = n,
                          .seen = calloc(SEEN_SLOTS, sizeof *self.seen)};
    int *columns = calloc(2 * (size_t)n, sizeof *columns);
    const bool ready = self.generator.bits && self.seen && columns;
    uint64_t random = 0;
    if (ready)
        try_pairs(&self, rows);
    for (; ready && budget > round_cost(rows, n); budget -= round_cost(rows, n)) {
        for (int i = 0; i < n; ++i) {
            const int other = (int)(splitmix(&random) % (i + 1));
            columns[i] = columns[other];
            columns[other] = i;
        }
        try_pairs(&self, matrix_reduce(&self.generator, columns, n, columns + n));
    }
    for (int weight = self.lightest + WEIGHT_WINDOW + 1; weight <= n; ++weight)
        counts[weight] = 0;
    free(self.generator.bits);
    free(self.seen);
    free(columns);
    return ready;
}
