// SPDX-License-Identifier: GPL-3.0-or-later
// Designs a few dozen likely codes and keeps the one with the lowest forecast error rate.
// docs/codes.md says how well that does beside a search by simulation.
#include "design/automatic.h"

#include "design/defaults.h"
#include "design/forecast.h"
#include "design/info_set.h"
#include "design/order.h"
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

static const double TARGET_BLER = 3e-3;

// How far above the working Eb/N0 to design, in dB. Long codes try only the first few.
static const double BOOSTS[] = {0, 1, 2, 3, 4.5};
enum { SHORT_CODE = 512, LONG_CODE = 16384, LONG_CODE_BOOSTS = 2 };

struct contest {
    struct plan best;
    double best_score;
    double ebn0;  // at which codes are compared
    double scale; // of the boosts
    uint8_t *is_info;
    bool failed;
};

static bool ends_in_t2(const struct transform *transform) {
    return transform->kernel[transform->stages - 1].kind == KERNEL_T2;
}

static bool can_forecast(const struct transform *transform) {
    int odd = transform->length;
    while (odd % 2 == 0)
        odd /= 2;
    return odd <= MAX_ODD_PART;
}

// A last T3 or T5 is best designed by distance, which a list of 8 decodes almost perfectly.
static int usual_psi(const struct transform *transform) {
    return transform->stages - !ends_in_t2(transform);
}

static void set_design(struct plan *plan, int psi, double ebn0) {
    mkp_code_settings *settings = &plan->settings;
    settings->has_psi = psi < plan->transform.stages;
    settings->psi = settings->has_psi ? psi : 0;
    settings->design = settings->has_psi ? MKP_DESIGN_HYBRID : MKP_DESIGN_RELIABILITY;
    settings->has_design_ebn0 = true;
    settings->design_ebn0 = ebn0;
}

// A list of 8 fails when the path is lost, at a rate fitted to SC's, or when another codeword is
// likelier and passes the CRC. Infinite where the plan has no code.
static double forecast_list(struct contest *contest, const struct forecaster *forecaster,
                            const struct plan *plan) {
    const mkp_status status = design_info_set(plan, contest->is_info, NULL);
    contest->failed |= status == MKP_OUT_OF_MEMORY;
    if (status != MKP_OK)
        return INFINITY;
    const double sc = forecast_sc(forecaster, contest->is_info);
    const double ml =
        can_forecast(&plan->transform) ? forecast_ml(forecaster, contest->is_info) : 0.25;
    return sc * sc * (sc + 0.1) + ml / (double)(1ULL << plan->settings.crc.width);
}

// The forecast flatters punctured codes of high rate and designs that lean on distance, and a
// longer mother code is slower to decode.
static double handicap(const struct plan *plan, int psi) {
    const mkp_code_settings *settings = &plan->settings;
    const bool punctured = settings->rate_matching == MKP_RATE_MATCHING_PUNCTURE;
    return (punctured ? 1 + (double)settings->k / settings->n : 1) *
           (psi < usual_psi(&plan->transform) ? 1.1 : 1) *
           sqrt(sqrt((double)plan->transform.length / settings->n));
}

static void try_designs(struct contest *contest, struct plan plan, int psi, const double *boosts,
                        int count) {
    struct forecaster forecaster;
    contest->failed |= !forecaster_init(&forecaster, &plan, contest->ebn0);
    for (int i = 0; i < count && psi >= 0 && !contest->failed; ++i) {
        const double boosted = round(100 * (contest->ebn0 + contest->scale * boosts[i])) / 100;
        set_design(&plan, psi, contest->scale > 0 ? fmin(boosted, 50) : contest->ebn0);
        const double score =
            round_score(forecast_list(contest, &forecaster, &plan) * handicap(&plan, psi));
        if (score < contest->best_score) {
            contest->best_score = score;
            contest->best = plan;
        }
    }
    forecaster_free(&forecaster);
}

static void try_boosts(struct contest *contest, const struct plan *plan, int psi) {
    const int all = sizeof BOOSTS / sizeof *BOOSTS;
    const int count = plan->settings.n > LONG_CODE ? LONG_CODE_BOOSTS : all;
    try_designs(contest, *plan, psi, BOOSTS, contest->scale > 0 ? count : 1);
}

// Mother lengths are 1, 3 or 9 times a power of two: in searches, others rarely won.
static void try_mothers(struct contest *contest, struct plan plan) {
    const int n = plan.settings.n;
    const mkp_rate_matching wanted = plan.settings.rate_matching;
    const int longest = power_of_two_transform(n).length;
    for (int odd = 1; odd <= (n > LONG_CODE ? 3 : MAX_ODD_PART); odd *= 3) {
        int length = odd;
        while (length < n)
            length *= 2;
        if (length > longest ||
            (odd > 1 && (plan.settings.bit_reversed || (wanted && length == n))))
            continue;
        transform_factorise(&plan.transform, length);
        for (int kind = MKP_RATE_MATCHING_SHORTEN; kind >= MKP_RATE_MATCHING_NONE; --kind) {
            plan.settings.rate_matching = kind;
            if (length == n ? !kind : kind && (!wanted || kind == (int)wanted))
                try_boosts(contest, &plan, usual_psi(&plan.transform));
        }
    }
}

// Bisects for where a plain polar code of this size is forecast to reach the target.
static double find_working_ebn0(struct contest *contest, struct plan plan) {
    const bool high_rate = 5 * plan_info_count(&plan) > 2 * plan.settings.n;
    plan.transform = power_of_two_transform(plan.settings.n);
    plan.settings.rate_matching =
        high_rate ? MKP_RATE_MATCHING_SHORTEN : MKP_RATE_MATCHING_PUNCTURE;
    double ebn0 = working_ebn0(plan.settings.n, plan_info_count(&plan)) +
                  to_decibels((double)plan_info_count(&plan) / plan.settings.k) - 0.5;
    for (int halvings = plan.settings.n > LONG_CODE; halvings < 5 && !contest->failed; ++halvings) {
        struct forecaster forecaster;
        contest->failed |= !forecaster_init(&forecaster, &plan, ebn0);
        set_design(&plan, plan.transform.stages, ebn0 + contest->scale * !plan.settings.crc.width);
        if (!contest->failed)
            ebn0 += (forecast_list(contest, &forecaster, &plan) > TARGET_BLER ? 1. : -1.) /
                    (1 << halvings);
        forecaster_free(&forecaster);
    }
    return ebn0;
}

// For kernels that the forecast cannot judge: what did best on average.
static void apply_rule_of_thumb(struct contest *contest) {
    struct plan *plan = &contest->best;
    double boost = fmin(4, 4 * stable_pow(100. / plan->settings.n, 1. / 3));
    if (plan->settings.crc.width)
        boost *= ends_in_t2(&plan->transform) ? 0 : 0.4;
    set_design(plan, usual_psi(&plan->transform),
               contest->scale > 0 ? round(100 * (contest->ebn0 + boost)) / 100 : contest->ebn0);
}

// Behind a CRC a short code's distance matters little, and the paper's own choice can win.
static void try_papers_design(struct contest *contest, struct plan plan) {
    const double no_boost = 0;
    choose_kernels(&plan);
    set_design(&plan, plan.transform.stages, contest->ebn0);
    contest->failed |= !order_search(&plan);
    // The Gaussian estimate follows the paper's approximate equation, and so underrates T5.
    if (plan.transform.length % 5 == 0)
        contest->best_score *= 2;
    try_designs(contest, plan, plan.transform.stages, &no_boost, 1);
}

static void hold_contest(struct contest *contest, const struct plan *plan, bool free_kernels) {
    if (free_kernels && !plan->settings.exact_length)
        try_mothers(contest, *plan);
    else if (can_forecast(&plan->transform))
        try_boosts(contest, plan, usual_psi(&plan->transform));
    if (isinf(contest->best_score)) {
        apply_rule_of_thumb(contest);
    } else if (plan->settings.n <= LONG_CODE) {
        const struct plan leader = contest->best;
        const int psi = usual_psi(&leader.transform);
        const double boosts[] = {-0.5, 0.5, 1.5, 2.5};
        try_designs(contest, leader, psi, boosts, sizeof boosts / sizeof *boosts);
        try_boosts(contest, &leader, leader.transform.stages - 2);
        if (psi < leader.transform.stages)
            try_boosts(contest, &leader, leader.transform.stages);
        if (free_kernels && plan->settings.crc.width && plan->settings.n <= SHORT_CODE)
            try_papers_design(contest, *plan);
    }
}

bool design_automatically(struct plan *plan, bool free_kernels) {
    const mkp_code_settings given = plan->settings;
    if (!transform_is_builtin(&plan->transform)) {
        plan->settings.design = MKP_DESIGN_RELIABILITY;
        return true;
    }
    plan->settings.estimator = MKP_ESTIMATOR_GAUSSIAN;
    struct contest contest = {.best = *plan, .best_score = INFINITY, .ebn0 = given.design_ebn0};
    contest.is_info = malloc(2 * (size_t)plan->transform.length);
    contest.failed = !contest.is_info;
    if (!given.has_design_ebn0) {
        contest.scale = fmin(1, sqrt(sqrt(1024. / given.n)));
        contest.ebn0 = fmin(find_working_ebn0(&contest, *plan), 45);
    }
    if (!contest.failed)
        hold_contest(&contest, plan, free_kernels);
    free(contest.is_info);
    *plan = contest.best;
    plan->settings.estimator = given.estimator;
    return !contest.failed;
}
