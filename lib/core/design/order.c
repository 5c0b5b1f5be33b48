// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/order.h"

#include "design/defaults.h"
#include "design/evolution/channel.h"
#include "design/reliability.h"
#include "support/bits.h"

#include <math.h>
#include <stdlib.h>

static const double BUDGET = 1e9; // in the units of monte_carlo_frame_cost
static const double GAUSSIAN_COST_A_BIT = 250;

static int compare_kernels(const void *first, const void *second) {
    const struct kernel *a = first;
    const struct kernel *b = second;
    return a->size != b->size ? a->size - b->size : memcmp(a->rows, b->rows, sizeof a->rows);
}

static void order_first(struct transform *transform) {
    qsort(transform->kernel, transform->stages, sizeof *transform->kernel, compare_kernels);
}

// Steps to the next distinct order, and returns false after the last.
static bool order_next(struct transform *transform) {
    const struct kernel *kernel = transform->kernel;
    int pivot = transform->stages - 2;
    while (pivot >= 0 && compare_kernels(&kernel[pivot], &kernel[pivot + 1]) >= 0)
        --pivot;
    if (pivot < 0)
        return false;
    int larger = transform->stages - 1;
    while (compare_kernels(&kernel[larger], &kernel[pivot]) <= 0)
        --larger;
    transform_swap(transform, pivot, larger);
    for (int a = pivot + 1, b = transform->stages - 1; a < b; ++a, --b)
        transform_swap(transform, a, b);
    return true;
}

static double count_orders(const struct transform *sorted) {
    double count = 1;
    for (int stage = 1, run = 1; stage < sorted->stages; ++stage) {
        run = kernel_equal(&sorted->kernel[stage], &sorted->kernel[stage - 1]) ? run + 1 : 1;
        count = count * (stage + 1) / run;
    }
    return count;
}

// Hoare's selection moves the largest values to the front.
static double sum_of_largest(double *values, int length, int count) {
    for (int low = 0, high = length - 1; low < high;) {
        const double pivot = values[low + (high - low) / 2];
        int i = low;
        int j = high;
        while (i <= j) {
            while (values[i] > pivot)
                ++i;
            while (values[j] < pivot)
                --j;
            if (i <= j) {
                const double kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        low = count - 1 >= i ? i : low;
        high = count - 1 <= j ? j : count - 1 < i ? low : high;
    }
    double sum = 0;
    for (int i = 0; i < count; ++i)
        sum += values[i];
    return sum;
}

struct search {
    struct plan trial;
    struct transform best;
    double best_score;
    double *means;
    uint8_t *usable;
    bool failed;
};

// Returns whether the trial order is the best so far.
static bool try_order(struct search *search) {
    const struct plan *trial = &search->trial;
    const int length = trial->transform.length;
    search->failed |= !mark_usable(trial, search->usable) ||
                      !estimate_means(trial, trial->transform.stages, search->means);
    if (search->failed)
        return false;
    for (int row = 0; row < length; ++row)
        if (!search->usable[row] || isinf(search->means[row]))
            search->means[row] = 0;
    const double score = round_score(sum_of_largest(search->means, length, plan_info_count(trial)));
    if (score <= search->best_score)
        return false;
    search->best_score = score;
    search->best = trial->transform;
    return true;
}

static void climb(struct search *search, int tries) {
    struct transform *order = &search->trial.transform;
    for (bool improved = true; improved;) {
        improved = false;
        for (int stage = order->stages - 1; stage > 0 && tries > 0; --stage) {
            *order = search->best;
            if (kernel_equal(&order->kernel[stage - 1], &order->kernel[stage]))
                continue;
            transform_swap(order, stage - 1, stage);
            improved |= try_order(search);
            --tries;
        }
    }
}

bool order_search(struct plan *plan) {
    order_first(&plan->transform);
    const double orders = count_orders(&plan->transform);
    if (orders == 1)
        return true;
    struct search search = {.trial = *plan, .best = plan->transform, .best_score = -1};
    fill_defaults(&search.trial);
    mkp_code_settings *settings = &search.trial.settings;
    double cost = GAUSSIAN_COST_A_BIT * plan->transform.length;
    if (transform_is_builtin(&plan->transform) ||
        settings->estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION) {
        search.trial = white_noise_plan(&search.trial);
    } else {
        settings->design_frames = max_int(16, monte_carlo_default_frames(&plan->transform) / 16);
        cost = settings->design_frames * monte_carlo_frame_cost(&plan->transform);
    }
    search.means = calloc(plan->transform.length, sizeof *search.means);
    search.usable = malloc(plan->transform.length);
    search.failed = !search.means || !search.usable;
    if (!search.failed) {
        try_order(&search);
        if (orders * cost > BUDGET)
            climb(&search, (int)(BUDGET / cost));
        else
            while (order_next(&search.trial.transform))
                try_order(&search);
        plan->transform = search.best;
    }
    free(search.means);
    free(search.usable);
    return !search.failed;
}
