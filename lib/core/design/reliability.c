// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/reliability.h"

#include "code/copies.h"
#include "code/rate_matching.h"
#include "design/evolution/evolution.h"
#include "design/genie.h"
#include "support/bits.h"
#include "support/stable_math.h"
#include "support/status.h"

#include <mkpolar/analysis.h>

#include <math.h>
#include <stdlib.h>

double channel_mean(const mkp_code_settings *settings, double ebn0) {
    return 4 * from_decibels(ebn0) * settings->k / settings->n;
}

bool channel_means(const struct plan *plan, double *means) {
    const mkp_code_settings *settings = &plan->settings;
    int *copies = count_copies(plan);
    if (!copies)
        return false;
    const double sent = channel_mean(settings, settings->design_ebn0);
    for (int i = 0; i < plan->transform.length; ++i)
        means[i] = copies[i] == SHORTENED_BIT ? INFINITY : copies[i] * sent;
    free(copies);
    return true;
}

bool estimate_means(const struct plan *plan, int stages, double *means) {
    const mkp_code_settings *settings = &plan->settings;
    if (settings->estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION)
        return evolve_densities(plan, stages, means);
    if (!channel_means(plan, means))
        return false;
    if (settings->estimator == MKP_ESTIMATOR_MONTE_CARLO && stages > 0)
        return evolve_monte_carlo(plan, stages, means);
    evolve_gaussian(&plan->transform, stages, means);
    return true;
}

// Min-sum marginalisation over these weights finds each coset's lightest word.
float *coset_weights(const struct plan *plan, int stages) {
    const int length = plan->transform.length;
    float *weights = calloc(2 * (size_t)length, sizeof *weights);
    int *copies = weights ? count_copies(plan) : NULL;
    if (!copies) {
        free(weights);
        return NULL;
    }
    for (int i = 0; i < length; ++i)
        weights[i] = (float)(copies[i] == SHORTENED_BIT ? BARRED_WEIGHT : copies[i]);
    free(copies);
    const float *result = genie_decode(&plan->transform, stages, 1, weights, weights + length);
    memmove(weights, result, length * sizeof *weights);
    return weights;
}

void mark_unshortened(const struct plan *plan, uint8_t *unfixed) {
    memset(unfixed, 1, plan->transform.length);
    if (plan->settings.rate_matching != MKP_RATE_MATCHING_SHORTEN && !plan->shortened)
        return;
    mark_shortened_bits(plan, unfixed);
    mark_feeding_rows(&plan->transform, unfixed);
    for (int row = 0; row < plan->transform.length; ++row)
        unfixed[row] = !unfixed[row];
}

bool mark_usable(const struct plan *plan, uint8_t *usable) {
    const int length = plan->transform.length;
    mark_unshortened(plan, usable);
    if (is_sent_unevenly(plan)) {
        float *weights = coset_weights(plan, plan->transform.stages);
        if (!weights)
            return false;
        for (int row = 0; row < length; ++row)
            usable[row] &= weights[row] > 0 && (!plan->allowed || plan->allowed[row]);
        free(weights);
    }
    return true;
}

double predict_sc_bler(const double *means, const uint8_t *is_info, int length) {
    double bler = 0;
    for (int row = 0; row < length; ++row)
        if (is_info[row])
            bler += (1 - bler) * normal_tail(sqrt(means[row] / 2));
    return bler;
}

double round_score(double score) {
    uint64_t bits;
    memcpy(&bits, &score, sizeof bits);
    bits = (bits + (1ULL << 21)) & ~low_mask(22);
    memcpy(&score, &bits, sizeof score);
    return score;
}

mkp_status mkp_code_reliabilities(const mkp_code *code, double *means, mkp_error *error) {
    return estimate_means(&code->plan, code->plan.transform.stages, means) ? MKP_OK
                                                                           : NO_MEMORY(error);
}
