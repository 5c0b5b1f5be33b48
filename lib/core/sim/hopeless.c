// SPDX-License-Identifier: GPL-3.0-or-later
// Catches an information set that was meant for another code. One is suspect if SC decoding would
// do far worse with it than with the most reliable set, and a short simulation then decides.
#include "design/defaults.h"
#include "design/evolution/channel.h"
#include "design/reliability.h"
#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/analysis.h>
#include <mkpolar/simulate.h>

#include <math.h>
#include <stdlib.h>

// So far above its working point, a sound code loses no block in a hundred thousand.
static const double MARGIN_DB = 3;
static const double HOPELESS_BLER = 0.02;
enum { LIST_SIZE = 32, FRAMES = 500, ENOUGH_ERRORS = 20, MOST_BITS = 1 << 20 };

// Returns the mean chance of an SC error among the inputs of one kind.
static double mean_error(const double *means, const uint8_t *is_info, int length, bool kind) {
    double sum = 0;
    int count = 0;
    for (int row = 0; row < length; ++row)
        if (is_info[row] == kind && isfinite(means[row])) {
            sum += predict_sc_bler(&means[row], &(uint8_t){1}, 1);
            ++count;
        }
    return count ? sum / count : 1;
}

static int descending(const void *a, const void *b) {
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

// Returns the SC block error rate of the most reliable set. It reorders the means.
static double best_bler(double *means, int length, int info_count) {
    qsort(means, length, sizeof *means, descending);
    double bler = 0;
    for (int row = 0; row < length && info_count > 0; ++row)
        if (isfinite(means[row])) {
            bler += (1 - bler) * predict_sc_bler(&means[row], &(uint8_t){1}, 1);
            --info_count;
        }
    return bler;
}

// SC is no judge of a set that was chosen for its distance.
static double list_bler(const mkp_code *code, double ebn0) {
    const mkp_decoder_settings decoder = {.size = sizeof decoder, .list_size = LIST_SIZE};
    const mkp_sim_settings settings = {.size = sizeof settings,
                                       .ebn0 = ebn0,
                                       .max_errors = ENOUGH_ERRORS,
                                       .max_frames =
                                           min_int(FRAMES, MOST_BITS / code->plan.settings.n),
                                       .threads = 1};
    mkp_counts counts = {0};
    return mkp_simulate(code, &decoder, &settings, &counts, NULL) == MKP_OK
               ? (double)counts.block_errors / (double)counts.frames
               : 0;
}

bool mkp_code_is_hopeless(const mkp_code *code, mkp_error *why) {
    const bool is_evolved = code->plan.settings.estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION;
    struct plan plan = is_evolved ? white_noise_plan(&code->plan) : code->plan;
    const int length = plan.transform.length;
    plan.settings.design_ebn0 = working_ebn0(plan.settings.n, plan.settings.k) + MARGIN_DB;
    plan.settings.design_frames = min_int(plan.settings.design_frames, FRAMES);
    double *means = calloc(length, sizeof *means);
    if (!means || !estimate_means(&plan, plan.transform.stages, means)) {
        free(means);
        return false;
    }
    const double sc_bler = predict_sc_bler(means, code->is_info, length);
    const bool inverted = mean_error(means, code->is_info, length, true) >
                          2 * mean_error(means, code->is_info, length, false);
    const double best = best_bler(means, length, plan_info_count(&plan));
    free(means);
    const bool suspect = sc_bler >= HOPELESS_BLER && best < sc_bler / 20;
    const double bler = suspect ? list_bler(code, plan.settings.design_ebn0) : 0;
    if (bler < HOPELESS_BLER)
        return false;
    set_message(why,
                "info_set is hopeless for these kernels: a list of %d loses %.0f%% of blocks even "
                "at %.1f dB; %s",
                LIST_SIZE, 100 * bler, plan.settings.design_ebn0,
                inverted
                    ? "it looks inverted, so give the information positions and not the frozen ones"
                    : "give the kernels and rate matching that it was made for, in their order");
    return true;
}
