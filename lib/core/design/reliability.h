// SPDX-License-Identifier: GPL-3.0-or-later
// The inputs' reliabilities, as mean LLRs under SC decoding at the plan's rate matching and design
// Eb/N0. gaussian.c, monte_carlo.c and the folder evolution are the estimators.
#pragma once

#include "code/code.h"

// Returns the mean LLR of a sent bit, which is 4 Es/N0.
double channel_mean(const mkp_code_settings *settings, double ebn0);

// Fills means[mother length] with the code bits' means. Returns false when out of memory.
bool channel_means(const struct plan *plan, double *means);

// Fills means[mother length] with the values after the first `stages` kernels, by the plan's
// estimator. A bit that puncturing hides has 0, one that shortening fixes infinity.
// Returns false when out of memory.
bool estimate_means(const struct plan *plan, int stages, double *means);

// These two estimators turn the code bits' means into those after `stages` kernels, in place.
void evolve_gaussian(const struct transform *transform, int stages, double *means);
bool evolve_monte_carlo(const struct plan *plan, int stages, double *means);

// Returns roughly the nanoseconds that a Monte-Carlo frame takes. Budgets count these, never the
// clock.
double monte_carlo_frame_cost(const struct transform *transform);
int monte_carlo_default_frames(const struct transform *transform);

// Sets unfixed[mother length] to 0 for the input bits that shortening holds at 0, otherwise to 1.
void mark_unshortened(const struct plan *plan, uint8_t *unfixed);

// Sets usable[mother length] to 1 for the input bits that rate matching leaves fit for data.
bool mark_usable(const struct plan *plan, uint8_t *usable);

// Returns, for each bit after the first `stages` kernels, the least weight that is sent of any word
// whose first 1 is that bit; a shortened bit weighs BARRED_WEIGHT. The caller frees the result,
// which is NULL when out of memory.
enum { BARRED_WEIGHT = 4 * MKP_MAX_LENGTH };
float *coset_weights(const struct plan *plan, int stages);

// Returns the SC block error rate that the means of the information set predict.
double predict_sc_bler(const double *means, const uint8_t *is_info, int length);

// Rounds to 9 digits, so that scores equal on paper compare equal.
double round_score(double score);
