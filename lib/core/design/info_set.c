// SPDX-License-Identifier: GPL-3.0-or-later
// The hybrid design, which is Algorithm 1 of [Bioglio20] on reliabilities times distances. The
// first psi kernels split the inputs into sectors, and density evolution gives sector s the mean
// LLR m[s]. The other kernels have the minimum-distance spectrum d[i], the best distance with i + 1
// rows. Each pair (s, i) is a candidate row with the score m[s] d[i], and the highest scores are
// taken.
//
// The reliability design is the case psi = stages, and the distance design the case psi = 0.
//
// Density evolution ranks single inputs by their odds of being right times their partial distance.
// By error rate alone, it would admit light codewords, whose errors no list mends, for a gain of a
// few percent under SC. On the erasure channel it keeps the exact order of [Arikan09].
#include "design/info_set.h"

#include "design/reliability.h"
#include "design/spectrum.h"
#include "support/bits.h"
#include "support/stable_math.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

// A candidate is one more row for a sector.
struct candidate {
    double score;
    int sector;
};

struct designer {
    int length;
    int sector_length;
    struct spectrum spectrum; // of one sector
    double *means;
    struct candidate *candidates; // best first
    int *taken;                   // [sector]
    uint8_t *usable;
};

static int compare_candidates(const void *first, const void *second) {
    const struct candidate *a = first;
    const struct candidate *b = second;
    if (a->score != b->score)
        return a->score < b->score ? 1 : -1;
    return b->sector - a->sector;
}

// The means in a sector differ only under rate matching. Shortened bits carry no data.
static double sector_mean(const double *means, int length) {
    double sum = 0;
    int count = 0;
    for (int i = 0; i < length; ++i)
        if (!isinf(means[i])) {
            sum += means[i];
            ++count;
        }
    return count ? sum / count : 0;
}

// Returns ln((1 - 2 p) / p) for the error rate p of a Gaussian LLR.
static double log_odds(double mean) {
    const double x = sqrt(mean / 2);
    if (x > 6) // Here p is the Gaussian density over x + 1 / x, to within 0.2%.
        return mean / 4 + stable_log((x + 1 / x) * sqrt(2 * M_PI));
    const double errors = normal_tail(x);
    return stable_log((x < 1e-3 ? x * sqrt(2 / M_PI) : 1 - 2 * errors) / errors);
}

// Turns the inputs' means into scores that keep above 0, where the useless ones stay.
static void weigh_by_distance(const struct transform *transform, double *means) {
    enum { LEAST_LOG = -700 };
    for (int i = 0; i < transform->length; ++i)
        means[i] = means[i] > 0 && !isinf(means[i]) ? log_odds(means[i]) - LEAST_LOG : 0;
    for (int stage = 0, stride = transform->length; stage < transform->stages; ++stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        double gains[MAX_KERNEL] = {0};
        for (int row = 0; row < kernel->size; ++row)
            gains[row] = stable_log(kernel_partial_distance(
                kernel, row, (unsigned)(low_mask(kernel->size) & ~low_mask(row + 1))));
        stride /= kernel->size;
        ASSUME(stride > 0);
        for (int i = 0; i < transform->length; ++i)
            means[i] += means[i] > 0 ? gains[i / stride % kernel->size] : 0;
    }
}

// The precoded design has a model of its own for light words.
static bool is_weighed(const mkp_code_settings *settings) {
    return settings->estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION &&
           settings->design_channel != MKP_CHANNEL_ERASURE &&
           settings->design != MKP_DESIGN_PRECODED;
}

static void rank_candidates(struct designer *self) {
    for (int first = 0; first < self->length; first += self->sector_length) {
        const double mean = sector_mean(self->means + first, self->sector_length);
        for (int i = 0; i < self->sector_length; ++i)
            self->candidates[first + i] = (struct candidate){
                round_score(mean * self->spectrum.distance[0][i]), first / self->sector_length};
    }
    qsort(self->candidates, self->length, sizeof *self->candidates, compare_candidates);
}

// Takes the best candidates, and returns how many usable rows that gives.
static int take_candidates(const struct designer *self, int candidates, uint8_t *is_info) {
    const int sectors = self->length / self->sector_length;
    memset(self->taken, 0, sectors * sizeof *self->taken);
    memset(is_info, 0, self->length);
    for (int i = 0; i < candidates; ++i)
        ++self->taken[self->candidates[i].sector];
    for (int sector = 0; sector < sectors; ++sector)
        spectrum_mark_rows(&self->spectrum, self->taken[sector],
                           is_info + (ptrdiff_t)sector * self->sector_length);
    int count = 0;
    for (int row = 0; row < self->length; ++row) {
        is_info[row] &= self->usable[row];
        count += is_info[row];
    }
    return count;
}

// Rate matching bars some rows, so more candidates than rows may be needed. Row sets are not
// nested, so one candidate can add several usable rows; the earliest are then dropped.
static int choose_rows(const struct designer *self, int wanted, uint8_t *is_info) {
    int count = take_candidates(self, wanted, is_info);
    if (count == wanted)
        return count;
    int too_few = wanted;
    int enough = self->length;
    while (enough - too_few > 1) {
        const int middle = (too_few + enough) / 2;
        if (take_candidates(self, middle, is_info) < wanted)
            too_few = middle;
        else
            enough = middle;
    }
    count = take_candidates(self, enough, is_info);
    for (int row = 0; count > wanted; ++row) {
        count -= is_info[row];
        is_info[row] = 0;
    }
    return count;
}

static int reliability_stages(const struct plan *plan) {
    if (plan->settings.design == MKP_DESIGN_HYBRID)
        return plan->settings.psi;
    return plan->settings.design == MKP_DESIGN_DISTANCE ? 0 : plan->transform.stages;
}

mkp_status design_info_set(const struct plan *plan, uint8_t *is_info, mkp_error *error) {
    const int psi = reliability_stages(plan);
    const struct transform sector = transform_tail(&plan->transform, psi);
    struct designer self = {.length = plan->transform.length, .sector_length = sector.length};
    self.means = calloc(self.length, sizeof *self.means);
    self.candidates = calloc(self.length, sizeof *self.candidates);
    self.taken = calloc(self.length, sizeof *self.taken);
    self.usable = malloc(self.length);
    mkp_status status = MKP_OK;
    if (spectrum_build(&self.spectrum, &sector) && self.means && self.candidates && self.taken &&
        self.usable && mark_usable(plan, self.usable) && estimate_means(plan, psi, self.means)) {
        if (sector.length == 1 && is_weighed(&plan->settings))
            weigh_by_distance(&plan->transform, self.means);
        rank_candidates(&self);
        const int count = choose_rows(&self, plan_info_count(plan), is_info);
        if (count < plan_info_count(plan))
            status = REJECT(error,
                            "k = %d is too large: shortening these kernels to n = %d leaves %d "
                            "bits for payload and CRC; lower k, or puncture instead",
                            plan->settings.k, plan->settings.n, count);
    } else {
        status = NO_MEMORY(error);
    }
    spectrum_free(&self.spectrum);
    free(self.means);
    free(self.candidates);
    free(self.taken);
    free(self.usable);
    return status;
}

mkp_status read_info_set(const struct plan *plan, uint8_t *is_info, mkp_error *error) {
    enum { BARRED, FREE, TAKEN };
    const mkp_code_settings *settings = &plan->settings;
    const int length = plan->transform.length;
    if (settings->info_count != plan_info_count(plan))
        return REJECT(error, "info_set has %d entries; k = %d and %d CRC bits need %d",
                      settings->info_count, settings->k, settings->crc.width,
                      plan_info_count(plan));
    // A bit that puncturing hides from SC decoding may still be found by a list.
    mark_unshortened(plan, is_info);
    for (int i = 0; i < settings->info_count; ++i) {
        const int row = settings->info_set[i];
        if (row < 0 || row >= length)
            return REJECT(error, "info_set holds %d; use indices from 0 to %d", row, length - 1);
        if (is_info[row] == TAKEN)
            return REJECT(error, "info_set holds the duplicate index %d; list each once", row);
        if (is_info[row] == BARRED)
            return REJECT(error,
                          "info_set holds %d, which feeds a shortened bit and must stay "
                          "frozen; use another index, or puncture",
                          row);
        is_info[row] = TAKEN;
    }
    for (int row = 0; row < length; ++row)
        is_info[row] = is_info[row] == TAKEN;
    return MKP_OK;
}
