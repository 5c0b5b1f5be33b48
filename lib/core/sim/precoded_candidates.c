// SPDX-License-Identifier: GPL-3.0-or-later
// Precoded codes for the tuner: designs with other settings, and local changes to a good code.
#include "sim/candidates.h"

#include "design/defaults.h"
#include "design/precoded/precoder.h"
#include "design/precoded/profile.h"
#include "random/random.h"

#include <math.h>
#include <stdlib.h>

// A forecast this many times the best one is wrong too seldom to be worth simulating.
static const double HOPELESS = 1.6;

enum change { REDESIGN, MOVE_BITS, NEW_CONSTRAINTS };

// Returns a factor from 1 / most to most, and more often one near 1.
static double pick_factor(struct proposer *self, double most) {
    return pow(most, (proposer_pick(self, 1001) - proposer_pick(self, 1001)) / 1000.);
}

static void aim_at_user(const struct proposer *self, struct plan *plan) {
    plan->settings.design = MKP_DESIGN_PRECODED;
    plan->settings.design_list_size = self->list_size;
    plan->settings.design_ebn0 = self->ebn0;
    plan->settings.has_psi = false;
    fill_defaults(plan);
}

// The model is not quite right, so its balance between the two kinds of error is varied too.
static mkp_status redesign(struct proposer *self, const struct plan *plan, uint8_t *is_info) {
    struct profile profile;
    bool ready = profile_init(&profile, plan);
    const double forecast = ready ? profile_optimise(&profile) : INFINITY;
    profile_free(&profile);
    self->best_forecast = fmin(self->best_forecast, forecast);
    if (ready && !(forecast < HOPELESS * self->best_forecast))
        return MKP_INVALID_ARGUMENT;
    struct plan varied = *plan;
    varied.settings.design_ebn0 += log(pick_factor(self, 2));
    varied.settings.design_list_size = (int)fmax(2, self->list_size * pick_factor(self, 4));
    ready = profile_init(&profile, &varied) && ready;
    profile.model.ml_weight *= pick_factor(self, 8);
    if (ready) {
        profile_optimise(&profile);
        profile_mark_rows(&profile, is_info);
    }
    profile_free(&profile);
    return ready ? MKP_OK : MKP_OUT_OF_MEMORY;
}

static mkp_status move_bits(struct proposer *self, const struct plan *plan, uint8_t *is_info,
                            int *first_changed) {
    struct profile profile;
    const bool ready = profile_init(&profile, plan);
    *first_changed = plan->transform.length;
    for (bool again = ready; again; again = proposer_pick(self, 4) == 0)
        *first_changed = min_int(*first_changed, profile_nudge(&profile, is_info, &self->random));
    profile_free(&profile);
    return ready ? MKP_OK : MKP_OUT_OF_MEMORY;
}

static enum change pick_change(struct proposer *self, const mkp_code *parent) {
    if (!parent)
        return REDESIGN;
    const int draw = proposer_pick(self, 8);
    // Chance hardly matters to the constraints of a long code.
    const int constraints = parent->plan.transform.length <= 256 ? 3 : 1;
    return draw < 2 ? REDESIGN : draw < 2 + constraints ? NEW_CONSTRAINTS : MOVE_BITS;
}

static mkp_status change_code(struct proposer *self, enum change change, const struct plan *plan,
                              uint8_t *is_info, struct precoding *precoding) {
    const mkp_code *parent = precoding->earlier;
    if (change == REDESIGN)
        return redesign(self, plan, is_info);
    memcpy(is_info, parent->is_info, plan->transform.length);
    // A user's code may have more constraints than a design gives.
    precoding->dynamic = max_int(precoding->dynamic, parent->constraints.count);
    if (change == MOVE_BITS)
        return move_bits(self, plan, is_info, &precoding->keep_before);
    if (parent->constraints.count)
        precoding->keep_before =
            parent->constraints.each[proposer_pick(self, parent->constraints.count)].position;
    precoding->sweeps *= 1 + proposer_pick(self, 4);
    return MKP_OK;
}

mkp_status propose_precoded(struct proposer *self, const mkp_code *parent, mkp_code **code) {
    *code = NULL;
    const enum change change = pick_change(self, parent);
    struct plan plan = !parent              ? propose_random(self)
                       : change == REDESIGN ? propose_neighbour(self, parent)
                                            : bare_plan(self, parent);
    aim_at_user(self, &plan);
    struct precoding precoding = usual_precoding(&plan);
    precoding.earlier = parent;
    precoding.seed = splitmix(&self->random);
    precoding.z = pow(precoding.z, pick_factor(self, 1.3));
    uint8_t *is_info = malloc(plan.transform.length);
    mkp_status status =
        is_info ? change_code(self, change, &plan, is_info, &precoding) : MKP_OUT_OF_MEMORY;
    struct constraints constraints = {0};
    if (status == MKP_OK && choose_constraints(&plan, is_info, &precoding, &constraints)) {
        plan.settings.design = MKP_DESIGN_AUTO; // No design gives this code, so it is explicit.
        plan.settings.design_list_size = 0;
        *code = code_assemble(&plan, is_info, &constraints);
    }
    constraints_free(&constraints);
    free(is_info);
    return status == MKP_OK && !*code ? MKP_OUT_OF_MEMORY : status;
}
