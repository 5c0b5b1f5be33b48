// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/defaults.h"

#include "design/evolution/channel.h"
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>

struct transform smooth_transform(int length) {
    struct transform transform;
    while (!transform_factorise(&transform, length))
        ++length;
    return transform;
}

struct transform power_of_two_transform(int length) {
    int power = 2;
    while (power < length)
        power *= 2;
    return smooth_transform(power);
}

// This is Shannon's limit for BPSK, by the fit of the inverse J function in [Brannstrom05], plus a
// gap that closes as the payload grows.
double working_ebn0(int n, int k) {
    const double rate = fmin(fmax((double)k / n, 0.01), 0.99);
    const double exponent = stable_log1p(-stable_pow(rate, 1 / 1.1064)) / stable_log(0.5) / 0.3073;
    const double limit = to_decibels(stable_pow(exponent, 1 / 0.8935) / (8 * rate));
    return round(10 * (limit + 11 / stable_pow(k, 0.25))) / 10;
}

void choose_kernels(struct plan *plan) {
    mkp_code_settings *settings = &plan->settings;
    plan->transform = smooth_transform(settings->n);
    if (settings->rate_matching == MKP_RATE_MATCHING_NONE) {
        // Puncturing costs no rows beyond the bits removed, so it suits every k.
        if (plan->transform.length > settings->n)
            settings->rate_matching = MKP_RATE_MATCHING_PUNCTURE;
    } else if (plan->transform.length == settings->n) {
        // Rate matching was asked for and is not needed: this is the baseline of [Bioglio20].
        plan->transform = power_of_two_transform(settings->n);
    }
}

void set_hybrid_design(struct plan *plan, int psi, double ebn0) {
    mkp_code_settings *settings = &plan->settings;
    settings->has_psi = psi < plan->transform.stages;
    settings->psi = settings->has_psi ? psi : 0;
    settings->design = settings->has_psi ? MKP_DESIGN_HYBRID : MKP_DESIGN_RELIABILITY;
    settings->has_design_ebn0 = true;
    settings->design_ebn0 = ebn0;
}

void fill_defaults(struct plan *plan) {
    mkp_code_settings *settings = &plan->settings;
    if (plan->transform.length == settings->n)
        settings->rate_matching = MKP_RATE_MATCHING_NONE;
    if (!settings->has_design_ebn0)
        settings->design_ebn0 = ebn0_on_channel(settings, working_ebn0(settings->n, settings->k));
    settings->has_design_ebn0 = true;
    if (!settings->has_psi)
        settings->psi = settings->design == MKP_DESIGN_HYBRID ? plan->transform.stages / 2 : 0;
    settings->has_psi = settings->design == MKP_DESIGN_HYBRID;
    if (settings->design != MKP_DESIGN_PRECODED)
        settings->design_list_size = 0;
    else if (!settings->design_list_size)
        settings->design_list_size = USUAL_DESIGN_LIST;
    if (settings->estimator == MKP_ESTIMATOR_AUTO)
        settings->estimator = transform_is_builtin(&plan->transform) ? MKP_ESTIMATOR_GAUSSIAN
                                                                     : MKP_ESTIMATOR_MONTE_CARLO;
    if (settings->estimator == MKP_ESTIMATOR_MONTE_CARLO && settings->design_frames == 0)
        settings->design_frames = monte_carlo_default_frames(&plan->transform);
}
