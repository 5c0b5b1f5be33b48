// SPDX-License-Identifier: GPL-3.0-or-later
// The lightest terms of a code's weight spectrum, by the first of these that the effort allows:
// all words; a search of the decoding tree for ever heavier words; a formula for the lightest; and
// the words that were found in the tree or by chance.
#include "analysis/weights.h"

#include "support/status.h"

#include <mkpolar/analysis.h>

#include <math.h>
#include <stdlib.h>

static const double BUDGET = 1.5e9, MOST_EFFORT = 1e6;

// The shares of the budget for a search by chance, and for listing all words without trying the
// tree first.
static const double CHANCE_SHARE = 0.3, QUICK_SHARE = 0.02;

struct tally {
    int n;
    int wanted;       // terms
    uint64_t *counts; // [n + 1]
    uint64_t *trial;  // likewise, of the latest search
    bool exact;
};

static int count_terms(const uint64_t *counts, int n) {
    int terms = 0;
    for (int weight = 0; weight <= n; ++weight)
        terms += counts[weight] > 0;
    return terms;
}

static enum search_result deepen(const mkp_code *code, double budget, struct tally *self) {
    const size_t size = (self->n + 1) * sizeof *self->counts;
    for (int limit = 0; limit <= self->n && count_terms(self->counts, self->n) < self->wanted;) {
        const enum search_result result =
            count_words_in_tree(code, &limit, &budget, memset(self->trial, 0, size));
        if (result != SEARCH_COMPLETE)
            return result;
        memcpy(self->counts, self->trial, size);
    }
    return SEARCH_COMPLETE;
}

static bool count_words(const mkp_code *code, double budget, struct tally *self) {
    const double all_cost =
        ldexp(2 + 2 * ceil_div(self->n, 64), min_int(code->plan.settings.k, 99));
    if (all_cost < QUICK_SHARE * budget)
        return count_all_words(code, self->counts);
    const bool can_list_all = all_cost < budget;
    const enum search_result result =
        deepen(code, can_list_all ? fmin(all_cost, budget - all_cost) : budget, self);
    if (result != SEARCH_CUT_SHORT)
        return result == SEARCH_COMPLETE;
    if (can_list_all)
        return count_all_words(code, memset(self->counts, 0, (self->n + 1) * sizeof(uint64_t)));
    if (count_terms(self->counts, self->n) > 0 || count_lightest_by_formula(code, self->counts))
        return true;
    self->exact = false;
    if (!count_found_words(code, CHANCE_SHARE * budget, self->counts))
        return false;
    for (int weight = 0; weight <= self->n; ++weight)
        if (self->trial[weight] > self->counts[weight])
            self->counts[weight] = self->trial[weight];
    return true;
}

mkp_status mkp_code_weight_spectrum(const mkp_code *code, double effort, mkp_weight_term *terms,
                                    int *count, bool *exact, mkp_error *error) {
    if (!code || !terms || !count || !exact)
        return REJECT(error,
                      "code, terms, count or exact is NULL; pass a code and a place for each");
    if (*count < 1)
        return REJECT(error, "there is room for %d terms; ask for at least 1", *count);
    if (!(effort > 0 && effort <= MOST_EFFORT))
        return REJECT(error, "effort = %g; use above 0 and up to %g, such as 1", effort,
                      MOST_EFFORT);
    const int n = code->plan.settings.n;
    struct tally tally = {n, *count, calloc(2 * (size_t)(n + 1), sizeof(uint64_t)), NULL, true};
    tally.trial = tally.counts ? tally.counts + n + 1 : NULL;
    const bool done = tally.counts && count_words(code, effort * BUDGET, &tally);
    *count = 0;
    *exact = tally.exact;
    for (int weight = 0; done && weight <= n && *count < tally.wanted; ++weight)
        if (tally.counts[weight])
            terms[(*count)++] = (mkp_weight_term){weight, tally.counts[weight]};
    free(tally.counts);
    return done ? MKP_OK : NO_MEMORY(error);
}
