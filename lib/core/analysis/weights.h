// SPDX-License-Identifier: GPL-3.0-or-later
// The ways to count a code's light words. Each adds to counts[n + 1], by weight. A budget is in
// units of roughly a nanosecond, and never reads the clock.
#pragma once

#include "code/code.h"

enum search_result { SEARCH_COMPLETE, SEARCH_CUT_SHORT, SEARCH_OUT_OF_MEMORY };

// Counts every word that weighs at most `limit`. It then raises that to the least weight that
// another word might have, or beyond n.
enum search_result count_words_in_tree(const mkp_code *code, int *limit, double *budget,
                                       uint64_t *counts);

// Counts all 2^k - 1 words. Returns false when out of memory.
bool count_all_words(const mkp_code *code, uint64_t *counts);

// Counts the light words that a random search finds, each once. Returns false when out of memory.
bool count_found_words(const mkp_code *code, double budget, uint64_t *counts);

// Counts the words of least weight of a decreasing monomial code, as plain polar and Reed-Muller
// codes are. Returns false for any other code, and where the count does not fit.
bool count_lightest_by_formula(const mkp_code *code, uint64_t *counts);
