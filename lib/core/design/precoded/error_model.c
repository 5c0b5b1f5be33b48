// SPDX-License-Identifier: GPL-3.0-or-later
// Forecasts the block error rate of list decoding from a rate profile, which is the number of
// information bits in each sector, before any constraint is chosen. The model is this project's
// own. Its bias and its parameters, in capitals, are fitted (see fit.h), except for GUESS_PENALTY.
// This file finds each sector's terms, and profile.c adds them up.
//
// A list decoder fails in two ways. Wrong paths may push the right one off the list. Or the right
// one survives, but a low-weight codeword is likelier, so that maximum likelihood (ML) fails too.
//
// A sector is a run of inputs that one copy of the last kernel encodes, as in [Bioglio20]. Sector s
// has K information and F frozen inputs. Its code bits j, which are that kernel's outputs and not
// the bits sent, have the mean LLRs m[j] that density evolution gives. Below, c runs over the
// sector's nonzero codewords, m(c) is the sum of m[j] over the ones of c, and P(m) = Q(sqrt(m / 2))
// is the chance that an LLR of mean m has the wrong sign. Then
//
//   BLER = bias (sum over s of (d[s] + p[s] A[s])  +  ML_WEIGHT 2^-(CRC bits) B[end]).
//
// Errors that no list repairs. With SC decoding's union bound e = sum of P(m(c)),
//
//   d = SC_WEIGHT e + GUESS_PENALTY e^2 / list size.
//
// Wrong paths. A measures those that compete with the right one, and A[s + 1] = g A[s] + a. By
// [CoskunPfister22], the logarithm of their number grows by each input's entropy h, and each frozen
// input also takes ln 2 from it:
//
//   g = exp(PATH_EXPONENT (K h(INFO_DECAY) + F h(FROZEN_DECAY) - F ln 2))
//   h(decay) = the mean over j of ln(1 + exp(-decay (m[j] / 4)^DECAY_EXPONENT))
//   a = sum of P(BRANCH_SCALE m(c))                 the paths that branch off here
//   p = PRUNE_WEIGHT sum of P(PRUNE_SCALE m(c))     the chance that the right one falls behind here
//
// Low-weight codewords. B is a union bound over the codewords that have begun so far, averaged over
// random constraints, and B[s + 1] = f B[s] + b. A codeword of weight w counts as z^w, with z from
// union_bound_z. Let r[j] be that count over all the ways to make code bit j a 1, relative to the
// ways to leave it 0, and w(c) the least weight of a codeword that begins with c:
//
//   f = 2^(-PARITY_BITS F) product of (1 + r[j])    the ways to go on that pass the parities
//   b = sum of P(4 w(c) Es/N0) z^-w(c) (product of r[j] over the ones of c)
//
// The first two factors of b replace z^w by the exact pairwise error probability at that weight.
#include "design/precoded/error_model.h"

#include "design/evolution/channel.h"
#include "design/forecast.h"
#include "design/precoded/enumerator.h"
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

// This is no fitted constant. It keeps a design off inputs that are mere guesses, which a list
// shorter than the one designed for could not bear.
static const double GUESS_PENALTY = 5e-3;

// What all the sectors of one plan share.
struct setting {
    const double *parameters;
    double guess_penalty; // for this list size
    double esn0;
    double z;
};

// What the earlier kernels make of the channel, from a sector's first position on.
struct sector_channel {
    const double *means;  // m[j]; infinite for a shortened bit
    const double *ratios; // r[j]
    const float *weights; // the least weight that a 1 at j puts on the channel

    // These flag the inputs that may carry information, and those that shortening does not fix.
    const uint8_t *usable;
    const uint8_t *unfixed;
};

// What one codeword of a sector, or a sum of them, adds to e, a, p and b.
struct word_terms {
    double sc_error;
    double branching;
    double pruning;
    double ml_error;
};

double union_bound_z(const struct plan *plan) {
    const mkp_code_settings *settings = &plan->settings;
    const double esn0 = equivalent_esn0(settings);
    const double rate = fmin(0.97, (double)settings->k / settings->n);
    const double at_cutoff_rate = stable_expm1((1 - rate) * M_LN2);
    return fmax(1e-6, fmin(stable_exp(-1.1 * esn0), stable_pow(at_cutoff_rate, 1.2)));
}

// Finds g and f for each number of information bits up to `most`.
static void find_factors(const struct setting *setting, const struct sector_channel *channel,
                         int size, int most, struct sector_terms *terms) {
    const double *value = setting->parameters;
    int sent = 0;
    int unfixed = 0;
    double info_entropy = 0;
    double frozen_entropy = 0;
    double continuations = 1;
    for (int i = 0; i < size; ++i) {
        const double mean = channel->means[i];
        unfixed += channel->unfixed[i];
        if (isinf(mean))
            continue;
        const double strength = mean > 1e-9 ? stable_pow(mean / 4, value[DECAY_EXPONENT]) : 0;
        info_entropy += stable_log1p(stable_exp(-value[INFO_DECAY] * strength));
        frozen_entropy += stable_log1p(stable_exp(-value[FROZEN_DECAY] * strength));
        continuations *= 1 + channel->ratios[i];
        ++sent;
    }
    ASSERT(most <= unfixed);
    for (int count = 0; count <= most; ++count) {
        const int frozen = unfixed - count;
        const double entropy = (info_entropy * count + frozen_entropy * frozen) / max_int(1, sent);
        terms[count].factor[WRONG_PATHS] =
            stable_exp(value[PATH_EXPONENT] * (entropy - frozen * M_LN2));
        terms[count].factor[LOW_WEIGHT_WORDS] =
            continuations * stable_exp(-frozen * M_LN2 * value[PARITY_BITS]);
    }
}

static struct word_terms terms_of_word(const struct setting *setting,
                                       const struct sector_channel *channel, unsigned ones) {
    double mean = 0;
    double ratio = 1;
    double weight = 0;
    for (; ones; ones &= ones - 1) {
        mean += channel->means[__builtin_ctz(ones)];
        ratio *= channel->ratios[__builtin_ctz(ones)];
        weight += channel->weights[__builtin_ctz(ones)];
    }
    // Where the error rate is too small to compute, its stand-in still ranks the means.
    struct word_terms word = {.sc_error = mean < 800 ? llr_error_rate(mean) : 1e-88 / mean,
                              .branching = llr_error_rate(mean * setting->parameters[BRANCH_SCALE]),
                              .pruning = llr_error_rate(mean * setting->parameters[PRUNE_SCALE])};
    if (weight * setting->esn0 < 60)
        word.ml_error = llr_error_rate(4 * weight * setting->esn0) * ratio /
                        fmax(1e-150, stable_pow(setting->z, weight));
    return word;
}

// Fills in one sector's terms. For each number of information bits it takes the rows with the least
// e. Returns the greatest such number.
static int describe_sector(const struct setting *setting, const struct sector_channel *channel,
                           const struct kernel *kernel, struct sector_terms *terms) {
    const double *value = setting->parameters;
    unsigned allowed = 0;
    for (int row = 0; row < kernel->size; ++row)
        allowed |= (unsigned)channel->usable[row] << row;
    struct word_terms words[1 << MAX_KERNEL];
    for (unsigned rows = allowed; rows; rows = (rows - 1) & allowed)
        words[rows] = terms_of_word(setting, channel, kernel_combine(kernel, rows));
    for (unsigned rows = allowed; rows; rows = (rows - 1) & allowed) {
        struct word_terms sum = {0};
        for (unsigned some = rows; some; some = (some - 1) & rows) {
            sum.sc_error += words[some].sc_error;
            sum.branching += words[some].branching;
            sum.pruning += words[some].pruning;
            sum.ml_error += words[some].ml_error;
        }
        struct sector_terms *best = &terms[__builtin_popcount(rows)];
        if (!best->rows || round_score(sum.sc_error) < best->sc_error)
            *best = (struct sector_terms){
                .added = {[WRONG_PATHS] = sum.branching, [LOW_WEIGHT_WORDS] = sum.ml_error},
                .pruning = value[PRUNE_WEIGHT] * sum.pruning,
                .unrepaired =
                    (value[SC_WEIGHT] + setting->guess_penalty * sum.sc_error) * sum.sc_error,
                .sc_error = round_score(sum.sc_error),
                .rows = rows};
    }
    find_factors(setting, channel, kernel->size, __builtin_popcount(allowed), terms);
    return __builtin_popcount(allowed);
}

static void describe_sectors(struct error_model *self, const struct plan *plan,
                             const double *parameters, struct sector_channel all) {
    const mkp_code_settings *settings = &plan->settings;
    const struct setting setting = {.parameters = parameters,
                                    .guess_penalty = GUESS_PENALTY / settings->design_list_size,
                                    .esn0 = equivalent_esn0(settings),
                                    .z = union_bound_z(plan)};
    for (ptrdiff_t sector = 0; sector < self->sectors; ++sector) {
        const ptrdiff_t first = sector * self->size;
        const struct sector_channel own = {all.means + first, all.ratios + first,
                                           all.weights + first, all.usable + first,
                                           all.unfixed + first};
        self->most[sector] =
            describe_sector(&setting, &own, &plan->transform.kernel[plan->transform.stages - 1],
                            self->terms + first + sector);
    }
}

bool error_model_init(struct error_model *self, const struct plan *plan,
                      const struct model_parameters *parameters) {
    const int outer = plan->transform.stages - 1;
    const size_t length = plan->transform.length;
    *self = (struct error_model){.size = plan->transform.kernel[outer].size,
                                 .ml_weight = parameters->value[ML_WEIGHT] /
                                              (double)(1ULL << plan->settings.crc.width),
                                 .bias = parameters->bias};
    self->sectors = plan->transform.length / self->size;
    self->terms = calloc(length + self->sectors, sizeof *self->terms);
    self->most = calloc(self->sectors, 1);
    double *means = calloc(length, sizeof *means);
    double *ratios = calloc(length, sizeof *ratios);
    float *weights = coset_weights(plan, outer);
    uint8_t *usable = malloc(2 * length);
    const bool ready = self->terms && self->most && means && ratios && weights && usable &&
                       mark_usable(plan, usable) && estimate_means(plan, outer, means) &&
                       noiseless_ratios(plan, outer, union_bound_z(plan), ratios);
    if (ready) {
        mark_unshortened(plan, usable + length);
        describe_sectors(self, plan, parameters->value,
                         (struct sector_channel){means, ratios, weights, usable, usable + length});
    }
    free(means);
    free(ratios);
    free(weights);
    free(usable);
    return ready;
}

void error_model_free(struct error_model *self) {
    free(self->terms);
    free(self->most);
}
