// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/candidates.h"

#include "design/create.h"
#include "design/defaults.h"
#include "design/evolution/channel.h"
#include "random/random.h"
#include "support/bits.h"

#include <math.h>

static const double EBN0_STEP = 0.25;

static void add_mother(struct proposer *self, int length) {
    ASSERT(self->mother_count < MAX_MOTHERS);
    for (int i = 0; i < self->mother_count; ++i)
        if (self->mothers[i] == length)
            return;
    if (length <= power_of_two_transform(self->settings->n).length)
        self->mothers[self->mother_count++] = length;
}

void proposer_init(struct proposer *self, const mkp_tune_settings *settings, int list_size,
                   uint64_t seed) {
    *self = (struct proposer){
        .settings = settings, .random = seed, .list_size = list_size, .best_forecast = INFINITY};
    add_mother(self, smooth_transform(settings->n).length);
    static const int odd_parts[] = {1, 3, 5, 9, 15, 27};
    for (size_t i = 0; !settings->exact_length && i < sizeof odd_parts / sizeof *odd_parts; ++i) {
        int length = odd_parts[i];
        while (length < settings->n)
            length *= 2;
        add_mother(self, length);
    }
    // The user's Eb/N0 says little about a design for another channel.
    const mkp_code_settings design = propose_automatic(self, MKP_DESIGN_AUTO, 0);
    const double usual = ebn0_on_channel(&design, working_ebn0(settings->n, settings->k));
    const double own = settings->channel == design.design_channel
                           ? fmax(usual - 3, fmin(usual + 6, settings->ebn0))
                           : usual;
    self->ebn0 = own;
    self->lowest_ebn0 = EBN0_STEP * round((fmin(own, usual) - 1) / EBN0_STEP);
    self->ebn0_steps = (int)((own + 5 - self->lowest_ebn0) / EBN0_STEP) + 1;
}

int proposer_pick(struct proposer *self, int count) {
    return (int)((splitmix(&self->random) >> 32) * count >> 32);
}

mkp_code_settings propose_automatic(const struct proposer *self, mkp_design design, int crc) {
    const mkp_tune_settings *tune = self->settings;
    const bool is_evolved = tune->estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION;
    return (mkp_code_settings){.size = sizeof(mkp_code_settings),
                               .n = tune->n,
                               .k = tune->k,
                               .crc = tune->crcs[crc],
                               .design = design,
                               .design_list_size =
                                   design == MKP_DESIGN_PRECODED ? self->list_size : 0,
                               .exact_length = tune->exact_length,
                               .estimator = tune->estimator,
                               .design_channel = is_evolved ? tune->channel : MKP_CHANNEL_AWGN,
                               .design_bits_per_symbol = is_evolved ? tune->bits_per_symbol : 0};
}

struct plan bare_plan(const struct proposer *self, const mkp_code *code) {
    struct plan plan = code->plan;
    plan.settings.has_design_probability = false;
    if (self->settings->estimator == MKP_ESTIMATOR_DENSITY_EVOLUTION) {
        plan.settings.estimator = MKP_ESTIMATOR_DENSITY_EVOLUTION;
        plan.settings.design_frames = 0;
        plan.settings.design_seed = 0;
        plan.settings.design_channel = self->settings->channel;
        plan.settings.design_bits_per_symbol = self->settings->bits_per_symbol;
    }
    plan.settings.info_set = NULL;
    plan.settings.constraints = NULL;
    plan.settings.constraint_count = 0;
    return plan;
}

// Half the time the last few kernels go by distance, since that wins most often.
static int pick_psi(struct proposer *self, int stages) {
    return stages -
           proposer_pick(self, proposer_pick(self, 2) ? min_int(4, stages + 1) : stages + 1);
}

static mkp_rate_matching pick_rate_matching(struct proposer *self) {
    return proposer_pick(self, 2) ? MKP_RATE_MATCHING_PUNCTURE : MKP_RATE_MATCHING_SHORTEN;
}

struct plan propose_random(struct proposer *self) {
    struct plan plan = {.settings = propose_automatic(
                            self, MKP_DESIGN_AUTO, proposer_pick(self, self->settings->crc_count))};
    transform_factorise(&plan.transform, self->mothers[proposer_pick(self, self->mother_count)]);
    const int stages = plan.transform.stages;
    for (int stage = proposer_pick(self, 2) ? stages - 1 : 0; stage > 0; --stage)
        transform_swap(&plan.transform, stage, proposer_pick(self, stage + 1));
    plan.settings.rate_matching = pick_rate_matching(self);
    plan.settings.psi = pick_psi(self, stages);
    plan.settings.has_design_ebn0 = true;
    plan.settings.design_ebn0 =
        self->lowest_ebn0 + EBN0_STEP * proposer_pick(self, self->ebn0_steps);
    return plan;
}

struct plan propose_neighbour(struct proposer *self, const mkp_code *parent) {
    struct plan plan = bare_plan(self, parent);
    const int stages = plan.transform.stages;
    if (!plan.settings.has_psi)
        plan.settings.psi = stages;
    do {
        const int change = proposer_pick(self, 8);
        if (change < 3) {
            plan.settings.design_ebn0 += EBN0_STEP * (proposer_pick(self, 9) - 4);
        } else if (change < 5) {
            plan.settings.psi = pick_psi(self, stages);
        } else if (change == 5) {
            const int stage = proposer_pick(self, stages);
            transform_swap(&plan.transform, stage, proposer_pick(self, stages));
        } else if (change == 6) {
            plan.settings.rate_matching = pick_rate_matching(self);
        } else {
            plan.settings.crc =
                self->settings->crcs[proposer_pick(self, self->settings->crc_count)];
        }
    } while (proposer_pick(self, 2));
    return plan;
}

mkp_status propose_plain(struct proposer *self, const mkp_code *parent, mkp_code **code) {
    struct plan plan = parent ? propose_neighbour(self, parent) : propose_random(self);
    set_hybrid_design(&plan, plan.settings.psi, fmax(-50, fmin(50, plan.settings.design_ebn0)));
    fill_defaults(&plan);
    return code_from_plan(&plan, code, NULL);
}
