// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/precoded/hazards.h"

#include "design/forecast.h"
#include "design/precoded/rivals.h"
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

static const double LN2 = 0.6931471805599453;

enum quantity {
    GROWTH,        // the power of the number of paths that the crowd's threat is
    INFO_DECAY,    // how fast a bit's doubt falls with its mean LLR, if it is an information bit
    FROZEN_DECAY,  // and if it is frozen
    DECAY_SHAPE,   // the power of the mean in both
    BIRTH,         // scales the mean LLR where a wrong path begins
    PRESSURE,      // and where it pushes the right one out
    CROWD_SHARE,   // of the crowd's threat that comes true
    LOST_SHARE,    // of SC decoding's errors
    WORDS_SHARE,   // of the light words' threat
    WORDS_HALVING, // how often a frozen bit halves the light words
    QUANTITIES
};

// Each quantity's logarithm is linear in 1, log list, log length, rate and log list squared.
// docs/precoding.md says how these were fitted. Two radios must agree, so they may never change.
enum { TERMS = 5 };
static const double FIT[QUANTITIES][TERMS] = {
    [GROWTH] = {-0.299, -0.199, 0.129, 0.444, 0.007},
    [INFO_DECAY] = {-0.321, 0.06, -0.124, 0.584, -0.118},
    [FROZEN_DECAY] = {-0.256, 0.123, -0.304, -0.807, -0.136},
    [DECAY_SHAPE] = {0.365, 0.029, -0.027, -0.303, -0.016},
    [BIRTH] = {-0.717, -0.414, 0.086, 0.201, -0.078},
    [PRESSURE] = {-0.729, -0.031, 0.077, 0.117, -0.063},
    [CROWD_SHARE] = {-5.617, -1.658, 0.218, 0.647, 0.35},
    [LOST_SHARE] = {-16.615, -5.627, 0.319, 0.522, 0.295},
    [WORDS_SHARE] = {-0.07, 0.291, 0.084, 0.245, 0.095},
    [WORDS_HALVING] = {0.043, 0.006, 0.003, 0.036, 0.012},
};

// The bias's logarithm is linear in each of these times 1, log length and rate.
enum trait { LAST_T3, LAST_T5, INNER_T3, INNER_T5, PUNCTURED, SHORTENED, TRAITS };
static const double BIAS[TRAITS][3] = {
    [LAST_T3] = {-0.201, -0.081, -0.045},  [LAST_T5] = {-0.662, -0.32, -0.172},
    [INNER_T3] = {-0.153, -0.064, -0.001}, [INNER_T5] = {-0.407, -0.189, -0.112},
    [PUNCTURED] = {0.096, 0.024, -0.129},  [SHORTENED] = {-0.01, 0.048, -0.086},
};

struct model {
    double value[QUANTITIES];
    double gamble; // keeps off bits that are mere guesses, which a shorter list could not bear
    double esn0;
    double z;
};

// What is known of each code bit of a sector.
struct survey {
    const double *means;
    const double *ratios; // of the sums of z^weight, over the ways to make it 1 and 0
    const float *weights; // the least that a 1 there puts on the channel

    // And of each input.
    const uint8_t *usable;
    const uint8_t *unfixed;
};

struct word {
    double error;
    double birth;
    double pressure;
    double harm;
};

double light_word_base(const struct plan *plan) {
    const mkp_code_settings *settings = &plan->settings;
    const double esn0 = channel_mean(settings, settings->design_ebn0) / 4;
    const double rate = fmin(0.97, (double)settings->k / settings->n);
    const double at_cutoff_rate = stable_expm1((1 - rate) * LN2);
    return fmax(1e-6, fmin(stable_exp(-1.1 * esn0), stable_pow(at_cutoff_rate, 1.2)));
}

static double log4(double x) { return stable_log(x) / (2 * LN2); }
static double length_term(const struct plan *plan) {
    return log4(fmax(32, fmin(4096, plan->settings.n)) / 256);
}
static double rate_term(const struct plan *plan) {
    return 2. * plan_info_count(plan) / plan->settings.n - 1;
}

static struct model model_for(const struct plan *plan) {
    const mkp_code_settings *settings = &plan->settings;
    const double list = log4(fmin(256, settings->design_list_size) / 32);
    const double terms[TERMS] = {1, list, length_term(plan), rate_term(plan), list * list};
    struct model model = {.gamble = 5e-3 / settings->design_list_size,
                          .esn0 = channel_mean(settings, settings->design_ebn0) / 4,
                          .z = light_word_base(plan)};
    for (int quantity = 0; quantity < QUANTITIES; ++quantity) {
        double sum = 0;
        for (int term = 0; term < TERMS; ++term)
            sum += FIT[quantity][term] * terms[term];
        model.value[quantity] = stable_exp(sum);
    }
    return model;
}

static double bias_of(const struct plan *plan) {
    const struct transform *transform = &plan->transform;
    double traits[TRAITS] = {0};
    for (int stage = 0; stage < transform->stages; ++stage) {
        const int size = transform->kernel[stage].size;
        if (size > 2)
            ++traits[(stage + 1 < transform->stages ? INNER_T3 : LAST_T3) + (size > 3)];
    }
    traits[plan->settings.rate_matching == MKP_RATE_MATCHING_SHORTEN ? SHORTENED : PUNCTURED] =
        sqrt(1 - (double)plan->settings.n / transform->length);
    double sum = 0;
    for (int i = 0; i < TRAITS; ++i)
        sum += traits[i] *
               (BIAS[i][0] + BIAS[i][1] * length_term(plan) + BIAS[i][2] * rate_term(plan));
    return stable_exp(sum);
}

static void find_factors(const struct model *model, const struct survey *survey, int size, int most,
                         struct option *options) {
    const double *value = model->value;
    int sent = 0;
    int unfixed = 0;
    double info_doubt = 0;
    double frozen_doubt = 0;
    double completions = 1;
    for (int i = 0; i < size; ++i) {
        const double mean = survey->means[i];
        unfixed += survey->unfixed[i];
        if (isinf(mean))
            continue;
        const double strength = mean > 1e-9 ? stable_pow(mean / 4, value[DECAY_SHAPE]) : 0;
        info_doubt += stable_log1p(stable_exp(-value[INFO_DECAY] * strength));
        frozen_doubt += stable_log1p(stable_exp(-value[FROZEN_DECAY] * strength));
        completions *= 1 + survey->ratios[i];
        ++sent;
    }
    for (int count = 0; count <= most; ++count) {
        const int frozen = unfixed - count;
        const double doubt = (info_doubt * count + frozen_doubt * frozen) / max_int(1, sent);
        options[count].factor[CROWD] = stable_exp(value[GROWTH] * (doubt - frozen * LN2));
        options[count].factor[WORDS] =
            completions * stable_exp(-frozen * LN2 * value[WORDS_HALVING]);
    }
}

static struct word weigh_word(const struct model *model, const struct survey *survey,
                              unsigned ones) {
    double mean = 0;
    double ratio = 1;
    double weight = 0;
    for (; ones; ones &= ones - 1) {
        mean += survey->means[__builtin_ctz(ones)];
        ratio *= survey->ratios[__builtin_ctz(ones)];
        weight += survey->weights[__builtin_ctz(ones)];
    }
    // Past the range of doubles, the order of the means still counts.
    struct word word = {.error = mean < 800 ? llr_error_rate(mean) : 1e-88 / mean,
                        .birth = llr_error_rate(mean * model->value[BIRTH]),
                        .pressure = llr_error_rate(mean * model->value[PRESSURE])};
    if (weight * model->esn0 < 60)
        word.harm = llr_error_rate(4 * weight * model->esn0) * ratio /
                    fmax(1e-150, stable_pow(model->z, weight));
    return word;
}

// For each count, the rows that SC decoding of the whole sector errs least on.
static int describe_sector(const struct model *model, const struct survey *survey,
                           const struct kernel *kernel, struct option *options) {
    unsigned allowed = 0;
    for (int row = 0; row < kernel->size; ++row)
        allowed |= (unsigned)survey->usable[row] << row;
    struct word words[1 << MAX_KERNEL];
    for (unsigned rows = allowed; rows; rows = (rows - 1) & allowed)
        words[rows] = weigh_word(model, survey, kernel_combine(kernel, rows));
    for (unsigned rows = allowed; rows; rows = (rows - 1) & allowed) {
        struct word sum = {0};
        for (unsigned some = rows; some; some = (some - 1) & rows) {
            sum.error += words[some].error;
            sum.birth += words[some].birth;
            sum.pressure += words[some].pressure;
            sum.harm += words[some].harm;
        }
        struct option *option = &options[__builtin_popcount(rows)];
        if (!option->rows || round_score(sum.error) < option->unsure)
            *option = (struct option){
                .added = {[CROWD] = sum.birth, [WORDS] = sum.harm},
                .pressure = model->value[CROWD_SHARE] * sum.pressure,
                .lost = (model->value[LOST_SHARE] + model->gamble * sum.error) * sum.error,
                .unsure = round_score(sum.error),
                .rows = rows};
    }
    find_factors(model, survey, kernel->size, __builtin_popcount(allowed), options);
    return __builtin_popcount(allowed);
}

static void describe_sectors(struct hazards *self, const struct plan *plan, struct survey all) {
    const struct model model = model_for(plan);
    self->words_share = model.value[WORDS_SHARE] / (double)(1ULL << plan->settings.crc.width);
    self->bias = bias_of(plan);
    for (ptrdiff_t sector = 0; sector < self->sectors; ++sector) {
        const ptrdiff_t first = sector * self->size;
        const struct survey own = {all.means + first, all.ratios + first, all.weights + first,
                                   all.usable + first, all.unfixed + first};
        self->most[sector] =
            describe_sector(&model, &own, &plan->transform.kernel[plan->transform.stages - 1],
                            self->options + first + sector);
    }
}

bool hazards_init(struct hazards *self, const struct plan *plan) {
    const int outer = plan->transform.stages - 1;
    const size_t length = plan->transform.length;
    *self = (struct hazards){.size = plan->transform.kernel[outer].size};
    self->sectors = plan->transform.length / self->size;
    self->options = calloc(length + self->sectors, sizeof *self->options);
    self->most = calloc(self->sectors, 1);
    self->means = calloc(length, sizeof *self->means);
    double *ratios = calloc(length, sizeof *ratios);
    float *weights = coset_weights(plan, outer);
    uint8_t *usable = malloc(2 * length);
    const bool ready = self->options && self->most && self->means && ratios && weights && usable &&
                       mark_usable(plan, usable) && estimate_means(plan, outer, self->means) &&
                       noiseless_ratios(plan, outer, light_word_base(plan), ratios);
    if (ready) {
        mark_unshortened(plan, usable + length);
        describe_sectors(self, plan,
                         (struct survey){self->means, ratios, weights, usable, usable + length});
    }
    free(ratios);
    free(weights);
    free(usable);
    return ready;
}

void hazards_free(struct hazards *self) {
    free(self->options);
    free(self->most);
    free(self->means);
}
