// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the minimum distance of any code, or a lower bound on it. A polar code is a generalised
// concatenated code at every stage, which gives a lower bound, and its lightest row gives an upper
// one. While the two differ, low_weight.h searches, within a budget.
#include "analysis/matrix.h"
#include "code/copies.h"
#include "design/low_weight.h"
#include "design/reliability.h"
#include "design/spectrum.h"
#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/analysis.h>

#include <stdlib.h>

enum { NO_WORD = 2 * MKP_MAX_LENGTH };

static const double BUDGET = 1e8;

struct analysis {
    struct arrangement arrangement;
    double budget; // for searching the blocks behind the T2 factors
    int target;    // blocks known to reach this need no search
    bool failed;
};

static bool block_has(const struct analysis *self, const uint8_t *is_info, int row) {
    const struct arrangement *arrangement = &self->arrangement;
    return is_info[row_number(arrangement, arrangement->t2_count, arrangement->transform.stages,
                              row)];
}

static int product_entry(const struct transform *transform, int row, int column) {
    for (int stage = transform->stages - 1; stage >= 0; --stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        if (!kernel_entry(kernel, row % kernel->size, column % kernel->size))
            return 0;
        row /= kernel->size;
        column /= kernel->size;
    }
    return 1;
}

static void search_block(struct analysis *self, const uint8_t *is_info, struct bounds *bounds) {
    const struct transform block =
        transform_tail(&self->arrangement.transform, self->arrangement.t2_count);
    int rows = 0;
    for (int row = 0; row < block.length; ++row)
        rows += block_has(self, is_info, row);
    if (!low_weight_affordable(rows, block.length, self->budget))
        return;
    const struct generator generator = generator_create(rows, block.length);
    self->failed |= !generator.bits;
    if (!generator.bits)
        return;
    for (int row = 0, next = 0; row < block.length; ++row) {
        if (!block_has(self, is_info, row))
            continue;
        for (int column = 0; column < block.length; ++column)
            generator_set(&generator, next, column, product_entry(&block, row, column));
        ++next;
    }
    low_weight_search(&generator, bounds, &self->budget);
    free(generator.bits);
}

// Take the sectors in any order. A word whose first non-zero sector is s weighs at least s's own
// distance times its row's distance from the later rows. The greedy order is the best.
static int concatenation_bound(const struct kernel *kernel, const struct bounds *sectors) {
    unsigned left = 0;
    for (int row = 0; row < kernel->size; ++row)
        left |= (unsigned)(sectors[row].lower < NO_WORD) << row;
    int bound = NO_WORD;
    while (left) {
        int best = 0;
        unsigned next = 0;
        for (unsigned rest = left; rest; rest &= rest - 1) {
            const int row = __builtin_ctz(rest);
            const unsigned others = left & ~(1U << row);
            const int weight = sectors[row].lower * kernel_partial_distance(kernel, row, others);
            if (weight > best) {
                best = weight;
                next = others;
            }
        }
        bound = min_int(bound, best);
        left = next;
    }
    return bound;
}

// `repeats` is how many times the T2 factors so far repeat this node's words.
static struct bounds bound_node(struct analysis *self, int stage, const uint8_t *is_info,
                                int repeats) {
    if (stage == self->arrangement.transform.stages)
        return *is_info ? (struct bounds){1, 1} : (struct bounds){NO_WORD, NO_WORD};
    const struct kernel *kernel = &self->arrangement.transform.kernel[stage];
    struct bounds sectors[MAX_KERNEL];
    struct bounds bounds = {.upper = NO_WORD};
    for (int row = 0; row < kernel->size; ++row) {
        const int weight = __builtin_popcount(kernel->rows[row]);
        sectors[row] =
            bound_node(self, stage + 1, is_info + (ptrdiff_t)row * self->arrangement.stride[stage],
                       repeats * weight);
        bounds.upper = min_int(bounds.upper, weight * sectors[row].upper);
    }
    bounds.lower = concatenation_bound(kernel, sectors);
    if (stage == self->arrangement.t2_count && bounds.lower < bounds.upper &&
        repeats * bounds.lower < self->target)
        search_block(self, is_info, &bounds);
    return bounds;
}

static bool allow_for_puncturing(const mkp_code *code, struct bounds *bounds) {
    float *weights = coset_weights(&code->plan, code->plan.transform.stages);
    if (!weights)
        return false;
    int least = NO_WORD;
    for (int i = 0; i < plan_info_count(&code->plan); ++i)
        least = min_int(least, (int)weights[code->info_set[i]]);
    free(weights);
    const int punctured = code->plan.transform.length - code->plan.settings.n;
    bounds->lower = max_int(least, bounds->lower - punctured);
    return true;
}

// Returns the sector's rows that may be 1 while all earlier sectors are 0.
static unsigned free_rows(const mkp_code *code, int first, int size, int decided) {
    const struct constraints *constraints = &code->constraints;
    unsigned rows = 0;
    for (int row = 0; row < size; ++row)
        rows |= (unsigned)code->is_info[first + row] << row;
    for (int i = constraints_from(constraints, first);
         i < constraints->count && constraints->each[i].position < first + size; ++i)
        rows |= (unsigned)(constraints->each[i].last >= decided)
                << (constraints->each[i].position - first);
    return rows;
}

// Constraints look only back, so a word begins in some last kernel as a plain code's word does.
// Whatever follows, it weighs at least what those code bits' cosets do.
static bool bound_by_first_sector(const mkp_code *code, struct bounds *bounds) {
    const struct transform *transform = &code->plan.transform;
    const struct kernel *last = &transform->kernel[transform->stages - 1];
    float *weights = coset_weights(&code->plan, transform->stages - 1);
    if (!weights)
        return false;
    *bounds = (struct bounds){NO_WORD, NO_WORD};
    for (int first = 0, decided = 0; first < transform->length; first += last->size) {
        const unsigned rows = free_rows(code, first, last->size, decided);
        for (unsigned some = rows; some; some = (some - 1) & rows) {
            float weight = 0;
            for (unsigned ones = kernel_combine(last, some); ones; ones &= ones - 1)
                weight += weights[first + __builtin_ctz(ones)];
            if (code->is_info[first + __builtin_ctz(some)] && weight < (float)bounds->lower)
                bounds->lower = (int)weight;
        }
        for (int row = 0; row < last->size; ++row)
            decided += code->is_info[first + row];
    }
    free(weights);
    return true;
}

static bool search_whole_code(const mkp_code *code, struct bounds *bounds) {
    const int n = code->plan.settings.n;
    const int k = code->plan.settings.k;
    double budget = BUDGET;
    if (!low_weight_affordable(k, n, budget))
        return true;
    const struct generator generator = generator_create(k, n);
    const struct matrix rows = generator_rows(code, k);
    const bool ready = generator.bits && rows.bits;
    if (ready) {
        memcpy(generator.bits, rows.bits, (size_t)k * rows.words * sizeof *rows.bits);
        low_weight_search(&generator, bounds, &budget);
    }
    free(rows.bits);
    free(generator.bits);
    return ready;
}

static bool bound_plain_code(const mkp_code *code, struct bounds *bounds) {
    struct analysis analysis = {arrange_t2_first(&code->plan.transform), BUDGET, 0, false};
    *bounds = bound_node(&analysis, 0, code->is_info, 1);
    if (bounds->lower < bounds->upper) {
        analysis.target = bounds->upper;
        *bounds = bound_node(&analysis, 0, code->is_info, 1);
    }
    if (code->crc.width) // The CRC may rule the lightest words out.
        bounds->upper = NO_WORD;
    return !analysis.failed && (code->plan.settings.rate_matching != MKP_RATE_MATCHING_PUNCTURE ||
                                allow_for_puncturing(code, bounds));
}

mkp_status mkp_code_min_distance(const mkp_code *code, int *distance, bool *exact,
                                 mkp_error *error) {
    const bool constrained = code->constraints.count > 0 || code->plan.settings.sent_positions;
    const bool altered = constrained || code->crc.width || is_sent_unevenly(&code->plan);
    struct bounds bounds;
    if (!(constrained ? bound_by_first_sector : bound_plain_code)(code, &bounds) ||
        (bounds.lower < bounds.upper && altered && !search_whole_code(code, &bounds)))
        return NO_MEMORY(error);
    *distance = bounds.lower;
    *exact = bounds.lower == bounds.upper;
    return MKP_OK;
}
