// SPDX-License-Identifier: GPL-3.0-or-later
// The precoded design, in the order of its steps:
//
// 1. Find the Eb/N0 at which a code of this size is forecast to lose TARGET_BLER of its blocks.
// 2. Give each likely mother code its best rate profile (profile.c), by a forecast of its block
// error
//    rate (error_model.c, with the constants of fit.c), and keep the mother with the lowest.
// 3. create.c then asks precoder.c for the constraints, which it finds with enumerator.c.
//
// The result is a polar subcode: a polar code with dynamic frozen bits [Trifonov20].
#include "design/precoded/precoded.h"

#include "design/defaults.h"
#include "design/evolution/channel.h"
#include "design/info_set.h"
#include "design/precoded/profile.h"
#include "design/reliability.h"
#include "support/stable_math.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

static const double TARGET_BLER = 1e-3;

// Mother lengths are one of these times a power of two. Long codes try only the first few.
static const int ODD_PARTS[] = {1, 3, 5, 9};
enum { LONG_CODE = 16384, LONG_CODE_PARTS = 2 };

// The mother lengths of all the other orders of kernels that are tried add up to this.
enum { ORDER_BUDGET = 24576 };

struct search {
    struct plan best;
    double best_score;
    bool failed;
};

// Constraints do nothing for SC decoding, and it needs no model but the reliabilities.
static double forecast_sc_design(struct search *search, const struct plan *plan) {
    uint8_t *is_info = malloc(plan->transform.length);
    double *means = calloc(plan->transform.length, sizeof *means);
    mkp_status status = is_info && means && estimate_means(plan, plan->transform.stages, means)
                            ? design_info_set(plan, is_info, NULL)
                            : MKP_OUT_OF_MEMORY;
    search->failed |= status == MKP_OUT_OF_MEMORY;
    const double bler = status ? INFINITY : predict_sc_bler(means, is_info, plan->transform.length);
    free(is_info);
    free(means);
    return bler;
}

// Returns the block error rate of the plan's best information set, or infinity if it has none.
static double forecast(struct search *search, const struct plan *plan) {
    if (plan->settings.design_list_size == 1)
        return forecast_sc_design(search, plan);
    struct profile profile;
    search->failed |= !profile_init(&profile, plan);
    const double bler = search->failed ? INFINITY : profile_optimise(&profile);
    profile_free(&profile);
    return bler;
}

// Among codes that are as good, an exact length comes first, and then a short mother code. The
// forecast scatters more with T5, so the best of several such codes is partly the luckiest.
static double penalty(const struct plan *plan) {
    const struct transform *transform = &plan->transform;
    const double stretch = (double)transform->length / plan->settings.n;
    double factor = stretch > 1 ? 1.06 * sqrt(sqrt(sqrt(stretch))) : 1;
    for (int stage = 0; stage < transform->stages; ++stage)
        factor *= transform->kernel[stage].kind == KERNEL_T5 ? 1.14 : 1;
    return factor;
}

// Returns whether the plan is the best so far.
static bool try_plan(struct search *search, const struct plan *plan) {
    const double score = round_score(forecast(search, plan) * penalty(plan));
    if (!(score < search->best_score))
        return false;
    search->best_score = score;
    search->best = *plan;
    return true;
}

// Moves one kernel at a time to another stage, for as long as that helps.
static void improve_order(struct search *search) {
    int tries = ORDER_BUDGET / search->best.transform.length;
    for (bool improved = !isinf(search->best_score); improved;) {
        improved = false;
        const struct plan start = search->best;
        for (int from = start.transform.stages - 1; from > 0; --from) {
            struct plan plan = start;
            const struct kernel *kernel = plan.transform.kernel;
            if (kernel[from].kind == KERNEL_T2 || kernel[from - 1].kind == kernel[from].kind)
                continue;
            for (int to = from - 1; to >= 0 && to >= from - 3 && tries > 0; --to, --tries) {
                transform_swap(&plan.transform, to, to + 1);
                improved |= try_plan(search, &plan);
            }
        }
    }
}

static void try_exact_length(struct search *search, struct plan plan) {
    plan.settings.rate_matching = MKP_RATE_MATCHING_NONE;
    if (!transform_factorise(&plan.transform, plan.settings.n))
        return;
    try_plan(search, &plan);
    improve_order(search);
}

static void try_rate_matching(struct search *search, struct plan plan) {
    const int n = plan.settings.n;
    const mkp_rate_matching wanted = plan.settings.rate_matching;
    const int parts = plan.settings.bit_reversed ? 1
                      : n > LONG_CODE            ? LONG_CODE_PARTS
                                                 : (int)(sizeof ODD_PARTS / sizeof *ODD_PARTS);
    for (int part = 0; part < parts; ++part) {
        int length = ODD_PARTS[part];
        while (length < n)
            length *= 2;
        if (length == n || length > power_of_two_transform(n).length)
            continue;
        transform_factorise(&plan.transform, length);
        for (int kind = MKP_RATE_MATCHING_SHORTEN; kind > MKP_RATE_MATCHING_NONE; --kind) {
            plan.settings.rate_matching = kind;
            if (!wanted || kind == (int)wanted)
                try_plan(search, &plan);
        }
    }
}

// Bisects for where a code of this size from T2 alone is forecast to reach the target.
static double find_working_ebn0(struct search *search, struct plan plan) {
    mkp_code_settings *settings = &plan.settings;
    const int bits = plan_info_count(&plan);
    settings->sent_positions = NULL;
    plan.transform = power_of_two_transform(settings->n);
    settings->rate_matching = plan.transform.length == settings->n ? MKP_RATE_MATCHING_NONE
                              : 5 * bits > 2 * settings->n         ? MKP_RATE_MATCHING_SHORTEN
                                                                   : MKP_RATE_MATCHING_PUNCTURE;
    settings->design_ebn0 =
        working_ebn0(settings->n, bits) + to_decibels((double)bits / settings->k) - 0.5;
    for (int halvings = settings->n > LONG_CODE; halvings < 6; ++halvings)
        settings->design_ebn0 +=
            (forecast(search, &plan) > TARGET_BLER ? 1. : -1.) / (1 << halvings);
    return fmin(round(100 * settings->design_ebn0) / 100, 50);
}

bool plan_precoded(struct plan *plan, bool free_kernels) {
    const mkp_code_settings given = plan->settings;
    struct plan trial = white_noise_plan(plan);
    trial.settings.design_list_size =
        given.design_list_size ? given.design_list_size : USUAL_DESIGN_LIST;
    struct search search = {.best_score = INFINITY};
    if (!given.has_design_ebn0)
        trial.settings.design_ebn0 = find_working_ebn0(&search, trial);
    trial.settings.has_design_ebn0 = true;
    search.best = trial;
    if (trial.transform.length > given.n && !given.rate_matching && !given.sent_positions)
        search.best.settings.rate_matching = MKP_RATE_MATCHING_PUNCTURE;
    if (free_kernels && !given.rate_matching)
        try_exact_length(&search, trial);
    if (free_kernels && !given.exact_length)
        try_rate_matching(&search, trial);
    *plan = search.best;
    restore_channel(plan, &given);
    return !search.failed;
}

mkp_status precoded_info_set(const struct plan *plan, uint8_t *is_info, mkp_error *error) {
    if (plan->settings.design_list_size == 1)
        return design_info_set(plan, is_info, error);
    struct profile profile;
    const bool ready = profile_init(&profile, plan);
    const bool fits = ready && !isinf(profile_optimise(&profile));
    if (fits)
        profile_mark_rows(&profile, is_info);
    profile_free(&profile);
    if (!ready)
        return NO_MEMORY(error);
    // Where the bits do not fit, the plain design fails too, and says what is wrong.
    return fits ? MKP_OK : design_info_set(plan, is_info, error);
}
