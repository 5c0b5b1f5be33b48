// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/extension/moves.h"

#include "design/precoded/precoder.h"
#include "support/status.h"

#include <stdlib.h>

struct extension {
    const mkp_code *code;
    const struct growth *growth;
    uint8_t *is_info;
    int bits;                    // of the message
    int *new_inputs;             // [old input]: where its message bit now is
    int *info_set;               // [bits]
    int *message;                // [bits]
    struct constraints parities; // on free inputs that stay frozen, and on those that were left
    mkp_constraint *constraints;
    int constraint_count;
    int *sources;
};

// Bits keep their order as they move, so the decoder has few copies to carry at any one time.
static void move_bits(const struct extension *self) {
    const struct growth *growth = self->growth;
    int next = 0;
    for (int bit = 0; bit < self->bits; ++bit) {
        const int old_input = self->code->info_set[bit];
        const int input = growth->first_old_input + old_input;
        self->new_inputs[old_input] = input;
        if (self->is_info[input])
            continue;
        while (next < input && !(self->is_info[next] && growth->is_free[next]))
            ++next;
        if (next < input)
            self->new_inputs[old_input] = next++;
    }
    memset(self->is_info, 0, growth->plan.transform.length);
    for (int bit = 0; bit < self->bits; ++bit) {
        self->is_info[self->new_inputs[self->code->info_set[bit]]] = 1;
        self->message[bit] = growth->first_old_input + code_message_positions(self->code)[bit];
    }
    for (int input = 0, count = 0; count < self->bits; ++input)
        if (self->is_info[input])
            self->info_set[count++] = input;
}

// The parities are random. A search for them gains nothing, since most of the code is settled.
static bool choose_parities(struct extension *self) {
    struct precoding precoding = usual_precoding(&self->growth->plan);
    precoding.paths = 0;
    return choose_constraints(&self->growth->plan, self->is_info, &precoding, &self->parities);
}

static void add_constraint(struct extension *self, int position, int **next, int count) {
    self->constraints[self->constraint_count++] = (mkp_constraint){position, count, *next};
    *next += count;
}

static size_t count_sources(const struct constraints *constraints) {
    size_t total = 0;
    for (int i = 0; i < constraints->count; ++i)
        total += constraint_sources(constraints, i, NULL, NULL);
    return total;
}

// Returns the sources of the parity on that input, if it has one, that a bit which left it may add.
// They are bits that stay, so that the message still decides every input.
static int add_parity(const struct extension *self, int input, int *sources) {
    const int index = constraints_from(&self->parities, input);
    if (index == self->parities.count || self->parities.each[index].position != input)
        return 0;
    int count = 0;
    for (int i = 0, all = constraint_sources(&self->parities, index, self->info_set, sources);
         i < all; ++i)
        if (!self->growth->is_free[sources[i]])
            sources[count++] = sources[i];
    return count;
}

static bool list_constraints(struct extension *self) {
    const mkp_code *code = self->code;
    const struct constraints *old = &code->constraints;
    const int offset = self->growth->first_old_input;
    self->constraints =
        calloc(old->count + self->bits + self->parities.count, sizeof *self->constraints);
    int *next = self->sources =
        calloc(count_sources(old) + self->bits + count_sources(&self->parities), sizeof *next);
    if (!self->constraints || !next)
        return false;
    for (int i = 0; i < old->count; ++i) {
        const int count = constraint_sources(old, i, code->info_set, next);
        for (int source = 0; source < count; ++source)
            next[source] += offset;
        add_constraint(self, offset + old->each[i].position, &next, count);
    }
    for (int bit = 0; bit < self->bits; ++bit) {
        const int input = offset + code->info_set[bit];
        *next = self->new_inputs[code->info_set[bit]];
        if (*next != input)
            add_constraint(self, input, &next, 1 + add_parity(self, input, next + 1));
    }
    for (int i = 0; i < self->parities.count; ++i)
        if (self->growth->is_free[self->parities.each[i].position])
            add_constraint(self, self->parities.each[i].position, &next,
                           constraint_sources(&self->parities, i, self->info_set, next));
    return true;
}

static mkp_status create_code(const struct extension *self, mkp_code **extended, mkp_error *error) {
    const struct transform *transform = &self->growth->plan.transform;
    const mkp_code_settings *old = &self->code->plan.settings;
    const int added = transform->stages - old->kernel_count;
    mkp_kernel kernels[MAX_STAGES];
    for (int stage = 0; stage < transform->stages; ++stage)
        kernels[stage] = stage < added ? (mkp_kernel){.size = transform->kernel[stage].size}
                                       : old->kernels[stage - added];
    mkp_code_settings settings = self->growth->plan.settings;
    settings.estimator = MKP_ESTIMATOR_AUTO;
    settings.kernels = kernels;
    settings.kernel_count = transform->stages;
    settings.info_set = self->info_set;
    settings.info_count = self->bits;
    settings.message_positions = self->message;
    settings.constraints = self->constraints;
    settings.constraint_count = self->constraint_count;
    settings.systematic = old->systematic;
    settings.systematic_positions = mkp_code_systematic_positions(self->code);
    return mkp_code_create(&settings, extended, error);
}

mkp_status create_extended(const mkp_code *code, const struct growth *growth, uint8_t *is_info,
                           mkp_code **extended, mkp_error *error) {
    const int bits = plan_info_count(&code->plan);
    struct extension self = {.code = code,
                             .growth = growth,
                             .is_info = is_info,
                             .bits = bits,
                             .new_inputs = calloc(code->plan.transform.length, sizeof(int)),
                             .info_set = calloc(bits, sizeof(int)),
                             .message = calloc(bits, sizeof(int))};
    bool ready = self.new_inputs && self.info_set && self.message;
    if (ready)
        move_bits(&self);
    ready = ready && choose_parities(&self) && list_constraints(&self);
    const mkp_status status = ready ? create_code(&self, extended, error) : NO_MEMORY(error);
    constraints_free(&self.parities);
    free(self.new_inputs);
    free(self.info_set);
    free(self.message);
    free(self.constraints);
    free(self.sources);
    return status;
}
