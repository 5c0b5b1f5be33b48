// SPDX-License-Identifier: GPL-3.0-or-later
// Catches an information set that was meant for another code.
#include "design/defaults.h"
#include "design/reliability.h"
#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/analysis.h>

#include <math.h>
#include <stdlib.h>

// So far above the working point, a Reed-Muller profile still passes, which only long lists decode.
static const double MARGIN_DB = 3;
static const double HOPELESS_BLER = 0.1;
enum { MOST_FRAMES = 500 };

// The mean chance of an SC error among the inputs of one kind.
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

// Of the most reliable set. It reorders the means.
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

bool mkp_code_is_hopeless(const mkp_code *code, mkp_error *why) {
    struct plan plan = code->plan;
    const int length = plan.transform.length;
    plan.settings.design_ebn0 = working_ebn0(plan.settings.n, plan.settings.k) + MARGIN_DB;
    plan.settings.design_frames = min_int(plan.settings.design_frames, MOST_FRAMES);
    double *means = calloc(length, sizeof *means);
    if (!means || !estimate_means(&plan, plan.transform.stages, means)) {
        free(means);
        return false;
    }
    const double bler = predict_sc_bler(means, code->is_info, length);
    const bool inverted = mean_error(means, code->is_info, length, true) >
                          2 * mean_error(means, code->is_info, length, false);
    const double best = best_bler(means, length, plan_info_count(&plan));
    free(means);
    if (bler < HOPELESS_BLER || best > bler / 100)
        return false;
    set_message(
        why,
        "info_set is hopeless for these kernels: SC loses %.0f%% of blocks even at %.1f dB; %s",
        100 * bler, plan.settings.design_ebn0,
        inverted ? "it looks inverted, so give the information positions and not the frozen ones"
                 : "give the kernels and rate matching that it was made for, in their order");
    return true;
}
