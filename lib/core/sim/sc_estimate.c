// SPDX-License-Identifier: GPL-3.0-or-later
// The block error rate of SC decoding in white noise, by whichever method holds for the code, and
// on any channel by density evolution.
//
// The Gaussian approximation [Trifonov12] has equations only for T2, T3 and T5, and it overstates
// the rate at high Eb/N0, where the union bound becomes exact. Where it does not apply, the rate is
// measured; and where too few errors are then seen, all that is left is an upper bound.
#include "code/copies.h"
#include "design/evolution/channel.h"
#include "design/reliability.h"
#include "design/validate.h"
#include "sim/channel_settings.h"
#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/analysis.h>
#include <mkpolar/simulate.h>

#include <math.h>
#include <stdlib.h>

enum { ENOUGH_ERRORS = 200, FEWEST_ERRORS = 20, FEWEST_FRAMES = 32 };
static const double MOST_WORK = 1e10; // as monte_carlo_frame_cost counts it; a fraction of a second
static const double SHORTENED_WEIGHT = 1e9;

// The words whose first 1 is some bit. With A(w) of them at each weight w, `least` is the least
// weight and `count` is the sum of A(w) exp(-(w - least) Es/N0).
struct words {
    double least;
    double count;
};

static void add_words(struct words *sum, struct words more, double esn0) {
    const double least = fmin(sum->least, more.least);
    const struct words parts[] = {*sum, more};
    *sum = (struct words){least, 0};
    for (int i = 0; i < 2; ++i)
        if (parts[i].least - least < SHORTENED_WEIGHT / 2)
            sum->count += exp(fmin(log(parts[i].count) - (parts[i].least - least) * esn0, 710));
}

// From the words of a kernel's code bits to those of its inputs.
static void enumerate_kernel(const struct kernel *kernel, double esn0, struct words *words) {
    struct words products[1 << MAX_KERNEL] = {{0, 1}};
    for (int bit = 0; bit < kernel->size; ++bit)
        for (int word = 0; word < 1 << bit; ++word)
            products[word | 1 << bit] = (struct words){products[word].least + words[bit].least,
                                                       products[word].count * words[bit].count};
    for (int input = 0; input < kernel->size; ++input) {
        unsigned word = kernel->rows[input];
        words[input] = products[word];
        for (unsigned step = 1; step < 1U << (kernel->size - 1 - input); ++step) {
            word ^= kernel->rows[input + 1 + __builtin_ctz(step)];
            add_words(&words[input], products[word], esn0);
        }
    }
}

static void enumerate(const struct transform *transform, double esn0, struct words *words) {
    ptrdiff_t stride = transform->length;
    for (const struct kernel *kernel = transform->kernel;
         kernel < transform->kernel + transform->stages; ++kernel) {
        stride /= kernel->size;
        struct words in[MAX_KERNEL] = {{-1, 0}};
        struct words out[MAX_KERNEL] = {{0, 0}};
        for (ptrdiff_t block = 0; block < transform->length; block += stride * kernel->size)
            for (struct words *first = words + block; first < words + block + stride; ++first) {
                bool changed = false; // neighbours nearly always have the same inputs
                for (int i = 0; i < kernel->size; ++i) {
                    const struct words own = first[i * stride];
                    changed |= in[i].least != own.least || in[i].count != own.count;
                    in[i] = own;
                }
                if (changed)
                    enumerate_kernel(kernel, esn0, memcpy(out, in, sizeof out));
                for (int i = 0; i < kernel->size; ++i)
                    first[i * stride] = out[i];
            }
    }
}

// Min-sum SC errs at an input only if the LLRs along one of that input's words have a negative
// sum. A word of weight w does so with probability Q(sqrt(2 w Es/N0)), which is at most that of
// the least weight times exp(-(w - least) Es/N0). False when out of memory.
static bool union_bound(const mkp_code *code, double esn0, double *bler) {
    const struct plan *plan = &code->plan;
    struct words *words = calloc(plan->transform.length, sizeof *words);
    if (!words)
        return false;
    for (int i = 0; i < plan->transform.length; ++i)
        words[i] = (struct words){code->shortened[i] ? SHORTENED_WEIGHT : 0, 1};
    for (int i = 0; i < plan->settings.n; ++i)
        ++words[code->sent[i]].least;
    enumerate(&plan->transform, esn0, words);
    double sum = 0;
    for (int i = 0; i < plan_info_count(plan); ++i) {
        const struct words own = words[code->info_set[i]];
        sum += own.count * erfc(sqrt(own.least * esn0)) / 2;
    }
    *bler = sum < 1 ? sum : 1; // also where an endless count has made a NaN
    free(words);
    return true;
}

static bool estimate(const mkp_code *code, mkp_estimator estimator, const mkp_sim_settings *channel,
                     double *bler) {
    struct plan plan = code->plan;
    plan.settings.estimator = estimator;
    plan.settings.design_channel = channel->channel;
    plan.settings.design_bits_per_symbol = channel->bits_per_symbol;
    plan.settings.design_ebn0 = channel->ebn0;
    double *means = calloc(plan.transform.length, sizeof *means);
    const bool done = means && estimate_means(&plan, plan.transform.stages, means);
    if (done)
        *bler = predict_sc_bler(means, code->is_info, plan.transform.length);
    free(means);
    return done;
}

// On a punctured code the approximation can be four times too high.
static bool gaussian_holds(const struct plan *plan) {
    return transform_is_builtin(&plan->transform) && !is_sent_unevenly(plan);
}

mkp_status mkp_code_rate_sc(const mkp_code *code, double ebn0, double *bler, bool *is_upper_bound,
                            mkp_error *error) {
    TRY(check_ebn0("ebn0", ebn0, error));
    double bound = 1;
    *is_upper_bound = false;
    if (!union_bound(code, channel_mean(&code->plan.settings, ebn0) / 4, &bound))
        return NO_MEMORY(error);
    const bool is_evolved = code->plan.settings.estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION;
    if (is_evolved || gaussian_holds(&code->plan)) {
        if (!estimate(code, is_evolved ? MKP_ESTIMATOR_DENSITY_EVOLUTION : MKP_ESTIMATOR_GAUSSIAN,
                      &(mkp_sim_settings){.ebn0 = ebn0}, bler))
            return NO_MEMORY(error);
        *bler = fmin(*bler, bound);
        return MKP_OK;
    }
    const double cost = monte_carlo_frame_cost(&code->plan.transform);
    const double frames =
        fmax(FEWEST_FRAMES, fmin(MOST_WORK / cost, MOST_WORK / 100 / code->plan.transform.length));
    const mkp_decoder_settings decoder = {.size = sizeof decoder, .list_size = 1};
    const mkp_sim_settings settings = {.size = sizeof settings,
                                       .ebn0 = ebn0,
                                       .max_errors = ENOUGH_ERRORS,
                                       .max_frames = (uint64_t)frames,
                                       .threads = 1};
    mkp_counts counts = {0};
    if (bound * frames >= FEWEST_ERRORS)
        TRY(mkp_simulate(code, &decoder, &settings, &counts, error));
    if (counts.block_errors >= FEWEST_ERRORS) {
        *bler = (double)counts.block_errors / (double)counts.frames;
        return MKP_OK;
    }
    double high = 1;
    mkp_confidence_interval(counts.block_errors, counts.frames, &(double){0}, &high);
    *bler = fmin(bound, high);
    *is_upper_bound = true;
    return MKP_OK;
}

mkp_status mkp_code_estimate_sc_bler(const mkp_code *code, double ebn0, double *bler,
                                     mkp_error *error) {
    return mkp_code_rate_sc(code, ebn0, bler, &(bool){false}, error);
}

mkp_status mkp_code_estimate_sc_bler_on(const mkp_code *code, const mkp_sim_settings *given,
                                        double *bler, mkp_error *error) {
    if (!code || !bler)
        return REJECT(error, "code or bler is NULL; pass a code and a place for the estimate");
    mkp_sim_settings channel;
    TRY(read_channel_settings(&channel, given, error));
    if (channel.has_probability) { // No Eb/N0 stands for the ends of its range.
        const double most = channel.channel == MKP_CHANNEL_ERASURE ? 1 : 0.5;
        channel.ebn0 =
            ebn0_of_probability(channel.channel, code->plan.settings.n, code->plan.settings.k,
                                fmax(1e-100, fmin(channel.probability, most - 1e-9)));
    }
    if (channel.has_probability && channel.probability == 0) {
        *bler = 0;
        return MKP_OK;
    }
    return estimate(code, MKP_ESTIMATOR_DENSITY_EVOLUTION, &channel, bler) ? MKP_OK
                                                                           : NO_MEMORY(error);
}
