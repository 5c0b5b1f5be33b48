// SPDX-License-Identifier: GPL-3.0-or-later
// The "auto" design, for a list of 8. It designs a few dozen likely codes by the hybrid design of
// [Bioglio20], over mother lengths, rate matchings, psi and design Eb/N0, and keeps the lowest
//
//   forecast = sc^2 (sc + 0.1) + ml 2^-(CRC bits),
//
// times a small penalty. Here sc and ml are forecast.h's bounds for SC and maximum-likelihood
// decoding. The first term, for the right path leaving the list, is a rule of thumb.
// docs/studies/auto.py checks the whole rule against a search by simulation, and docs/codes.md says
// how near it comes.
#include "design/automatic.h"

#include "design/defaults.h"
#include "design/evolution/channel.h"
#include "design/forecast.h"
#include "design/info_set.h"
#include "design/order.h"
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

static const double TARGET_BLER = 3e-3;

// Designs lie this many decibels above the working Eb/N0. Long codes try only the first few.
static const double OFFSETS[] = {0, 1, 2, 3, 4.5};
enum { SHORT_CODE = 512, LONG_CODE = 16384, LONG_CODE_OFFSETS = 2 };

struct search {
    struct plan best;
    double best_score;
    double ebn0;  // at which codes are compared
    double scale; // of the offsets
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

// Returns the forecast above, or infinity where the plan has no code.
static double forecast_list(struct search *search, const struct forecaster *forecaster,
                            const struct plan *plan) {
    const mkp_status status = design_info_set(plan, search->is_info, NULL);
    search->failed |= status == MKP_OUT_OF_MEMORY;
    if (status != MKP_OK)
        return INFINITY;
    const double sc = forecast_sc(forecaster, search->is_info);
    const double ml =
        can_forecast(&plan->transform) ? forecast_ml(forecaster, search->is_info) : 0.25;
    return sc * sc * (sc + 0.1) + ml / (double)(1ULL << plan->settings.crc.width);
}

// The forecast flatters punctured codes of high rate and designs that lean on distance, and a
// longer mother code is slower to decode.
static double penalty(const struct plan *plan, int psi) {
    const mkp_code_settings *settings = &plan->settings;
    const bool punctured = settings->rate_matching == MKP_RATE_MATCHING_PUNCTURE;
    return (punctured ? 1 + (double)settings->k / settings->n : 1) *
           (psi < usual_psi(&plan->transform) ? 1.1 : 1) *
           sqrt(sqrt((double)plan->transform.length / settings->n));
}

static void try_designs(struct search *search, struct plan plan, int psi, const double *offsets,
                        int count) {
    struct forecaster forecaster;
    search->failed |= !forecaster_init(&forecaster, &plan, search->ebn0);
    for (int i = 0; i < count && psi >= 0 && !search->failed; ++i) {
        const double raised = round(100 * (search->ebn0 + search->scale * offsets[i])) / 100;
        set_hybrid_design(&plan, psi, search->scale > 0 ? fmin(raised, 50) : search->ebn0);
        const double score =
            round_score(forecast_list(search, &forecaster, &plan) * penalty(&plan, psi));
        if (score < search->best_score) {
            search->best_score = score;
            search->best = plan;
        }
    }
    forecaster_free(&forecaster);
}

static void try_offsets(struct search *search, const struct plan *plan, int psi) {
    const int all = sizeof OFFSETS / sizeof *OFFSETS;
    const int count = plan->settings.n > LONG_CODE ? LONG_CODE_OFFSETS : all;
    try_designs(search, *plan, psi, OFFSETS, search->scale > 0 ? count : 1);
}

// Mother lengths are 1, 3 or 9 times a power of two: in searches, others rarely won.
static void try_mothers(struct search *search, struct plan plan) {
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
                try_offsets(search, &plan, usual_psi(&plan.transform));
        }
    }
}

// Bisects for where a plain polar code of this size is forecast to reach the target.
static double find_working_ebn0(struct search *search, struct plan plan) {
    const bool high_rate = 5 * plan_info_count(&plan) > 2 * plan.settings.n;
    plan.transform = power_of_two_transform(plan.settings.n);
    plan.settings.sent_positions = NULL;
    plan.settings.rate_matching =
        high_rate ? MKP_RATE_MATCHING_SHORTEN : MKP_RATE_MATCHING_PUNCTURE;
    double ebn0 = working_ebn0(plan.settings.n, plan_info_count(&plan)) +
                  to_decibels((double)plan_info_count(&plan) / plan.settings.k) - 0.5;
    for (int halvings = plan.settings.n > LONG_CODE; halvings < 5 && !search->failed; ++halvings) {
        struct forecaster forecaster;
        search->failed |= !forecaster_init(&forecaster, &plan, ebn0);
        set_hybrid_design(&plan, plan.transform.stages,
                          ebn0 + search->scale * !plan.settings.crc.width);
        if (!search->failed)
            ebn0 += (forecast_list(search, &forecaster, &plan) > TARGET_BLER ? 1. : -1.) /
                    (1 << halvings);
        forecaster_free(&forecaster);
    }
    return ebn0;
}

// Kernels that the forecast cannot handle get the design that did best on average.
static void apply_rule_of_thumb(struct search *search) {
    struct plan *plan = &search->best;
    double offset = fmin(4, 4 * stable_pow(100. / plan->settings.n, 1. / 3));
    if (plan->settings.crc.width)
        offset *= ends_in_t2(&plan->transform) ? 0 : 0.4;
    set_hybrid_design(plan, usual_psi(&plan->transform),
                      search->scale > 0 ? round(100 * (search->ebn0 + offset)) / 100
                                        : search->ebn0);
}

// Behind a CRC a short code's distance matters little, and the design of [Bioglio20] can win.
static void try_papers_design(struct search *search, struct plan plan) {
    const double no_offset = 0;
    choose_kernels(&plan);
    set_hybrid_design(&plan, plan.transform.stages, search->ebn0);
    search->failed |= !order_search(&plan);
    // The Gaussian estimate follows its approximate equation for T5, and so underrates T5.
    if (plan.transform.length % 5 == 0)
        search->best_score *= 2;
    try_designs(search, plan, plan.transform.stages, &no_offset, 1);
}

static void try_candidates(struct search *search, const struct plan *plan, bool free_kernels) {
    if (free_kernels && !plan->settings.exact_length)
        try_mothers(search, *plan);
    else if (can_forecast(&plan->transform))
        try_offsets(search, plan, usual_psi(&plan->transform));
    if (isinf(search->best_score)) {
        apply_rule_of_thumb(search);
    } else if (plan->settings.n <= LONG_CODE) {
        const struct plan best = search->best;
        const int psi = usual_psi(&best.transform);
        const double offsets[] = {-0.5, 0.5, 1.5, 2.5};
        try_designs(search, best, psi, offsets, sizeof offsets / sizeof *offsets);
        try_offsets(search, &best, best.transform.stages - 2);
        if (psi < best.transform.stages)
            try_offsets(search, &best, best.transform.stages);
        if (free_kernels && plan->settings.crc.width && plan->settings.n <= SHORT_CODE)
            try_papers_design(search, *plan);
    }
}

// Density evolution is too slow for the whole search. So it takes the best plan for white noise,
// and tries only some design levels around that one's.
static void try_on_channel(struct search *search, const mkp_code_settings *given) {
    static const double offsets[] = {0, -0.5, 0.5, 1, 2};
    enum { COUNT = sizeof offsets / sizeof *offsets };
    struct plan *best = &search->best;
    const double white_ebn0 = best->settings.design_ebn0;
    restore_channel(best, given);
    if (given->estimator != MKP_ESTIMATOR_DENSITY_EVOLUTION || given->has_design_ebn0 ||
        given->n > LONG_CODE || !can_forecast(&best->transform))
        return;
    search->ebn0 = ebn0_on_channel(&best->settings, search->ebn0);
    double levels[COUNT];
    for (int i = 0; i < COUNT; ++i)
        levels[i] = ebn0_on_channel(&best->settings, white_ebn0 + search->scale * offsets[i]) -
                    search->ebn0;
    search->scale = 1;
    search->best_score = INFINITY;
    try_designs(search, *best, best->settings.has_psi ? best->settings.psi : best->transform.stages,
                levels, COUNT);
}

bool design_automatically(struct plan *plan, bool free_kernels) {
    const mkp_code_settings given = plan->settings;
    if (!transform_is_builtin(&plan->transform)) {
        plan->settings.design = MKP_DESIGN_RELIABILITY;
        return true;
    }
    *plan = white_noise_plan(plan);
    struct search search = {
        .best = *plan, .best_score = INFINITY, .ebn0 = plan->settings.design_ebn0};
    // Where bits are repeated, the mother that sets the Eb/N0 is longer than the code's own.
    search.is_info = malloc(2 * (size_t)max_int(plan->transform.length, given.n));
    search.failed = !search.is_info;
    if (!given.has_design_ebn0) {
        search.scale = fmin(1, sqrt(sqrt(1024. / given.n)));
        search.ebn0 = fmin(find_working_ebn0(&search, *plan), 45);
    }
    if (!search.failed)
        try_candidates(&search, plan, free_kernels);
    try_on_channel(&search, &given);
    free(search.is_info);
    *plan = search.best;
    return !search.failed;
}
