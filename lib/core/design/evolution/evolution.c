// SPDX-License-Identifier: GPL-3.0-or-later
// Walks the decoding tree as an SC decoder does that is told every earlier bit, with a density in
// place of each LLR. The kernels' derived equations say what to do with them. Positions are taken
// to be independent, which leaves out only that the bits of one symbol share its noise and gain.
#include "design/evolution/evolution.h"

#include "design/evolution/channel.h"
#include "design/evolution/classes.h"
#include "design/evolution/erasures.h"
#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

// A stage spreads this many points over the integrals of each core. Early stages have few
// integrals, and later ones magnify their errors.
enum { STAGE_POINTS = 1 << 19, FEWEST_POINTS = 256, MOST_POINTS = 1 << 15 };

// A node is settled if each of its means is above the first of these, or their sum is below the
// second. All its inputs are then good or useless, and evolve_erasures is enough to rank them.
static const double SURE_MEAN = 120, USELESS_SUM = 0.25;

struct evolution {
    const struct transform *transform;
    int stages;
    struct kernel_equations *equations;
    struct classes classes[MAX_STAGES + 1];
    struct density *densities[MAX_STAGES + 1]; // [depth][class], of the node at hand
    double *class_means;
    int points[MAX_STAGES];
};

// Returns the mean of a Gaussian LLR that errs with the chance exp(-nats).
static double mean_for_error(double nats, double advantage) {
    if (advantage < 1e-4)
        return advantage > 0 ? M_PI * advantage * advantage : 0;
    double x = sqrt(2 * nats);
    if (nats < 12)
        x = normal_tail_inverse(stable_exp(-nats));
    for (int i = 0; i < 8 && nats >= 12; ++i) { // by Laplace's continued fraction for the tail
        double fraction = x;
        for (int j = 12; j > 0; --j)
            fraction = x + j / fraction;
        x = sqrt(2 * (nats - stable_log(fraction / 0.3989422804014327)));
    }
    return 2 * x * x;
}

// An erased bit is guessed, and so is wrong half the time.
static double mean_for_erasures(double mean) {
    return isinf(mean) ? mean : mean_for_error(mean / 4 + M_LN2, -stable_expm1(-mean / 4));
}

static double mean_of(const struct density *density, bool by_errors) {
    if (density->is_known)
        return INFINITY;
    if (!by_errors || density->bhattacharyya == 0)
        return fmax(0, -4 * stable_log(fmax(density->bhattacharyya, LEAST_BHATTACHARYYA)));
    double advantage = 0;
    const double errors = density_error_rate(density, &advantage);
    return mean_for_error(-stable_log(errors), advantage);
}

// The columns are those of the parent's positions from `position` on, a child's length apart.
static void evolve_input(const struct evolution *self, int depth, int input, int position,
                         struct density *result) {
    const struct equation *equation = &self->equations[depth].of[input];
    const int *classes = self->classes[depth].of_position + position;
    const ptrdiff_t stride = self->classes[depth + 1].length;
    struct density stack[MAX_KERNEL];
    int top = -1;
    for (int i = 0; i < equation->term_count; ++i) {
        const struct equation_term term = equation->terms[i];
        if (term.kind <= BOXPLUS_COLUMN)
            stack[++top] = self->densities[depth][classes[term.column * stride]];
        top -= term_operands(equation, term) - 1;
        ASSUME(top >= 0 && top < MAX_KERNEL);
        if (term.kind == MARGINALISE_CORE)
            density_marginalise(&equation->core, self->points[depth], stack + top);
        else if (term.kind == ADD_COLUMN || term.kind == ADD_POPPED)
            density_add(&stack[top], &stack[top + 1]);
        else if (term.kind != TAKE_COLUMN)
            density_boxplus(&stack[top], &stack[top + 1]);
    }
    *result = stack[0];
}

// Writes the node's own means, and tells whether it is settled.
static bool write_means(const struct evolution *self, int depth, double *means) {
    const struct classes *classes = &self->classes[depth];
    bool is_sure = true;
    for (int i = 0; i < classes->count; ++i) {
        self->class_means[i] = mean_of(&self->densities[depth][i], classes->length == 1);
        is_sure &= self->class_means[i] > SURE_MEAN;
    }
    double sum = 0;
    for (int i = 0; i < classes->length; ++i)
        sum += means[i] = self->class_means[classes->of_position[i]];
    return is_sure || sum < USELESS_SUM;
}

static void evolve_node(const struct evolution *self, int depth, double *means) {
    if (write_means(self, depth, means) || depth == self->stages) {
        evolve_erasures(self->transform, self->equations, depth, self->stages, means);
        return;
    }
    const struct classes *child = &self->classes[depth + 1];
    for (int input = 0; input < self->transform->kernel[depth].size; ++input) {
        for (int i = 0; i < child->count; ++i)
            evolve_input(self, depth, input, child->example[i], &self->densities[depth + 1][i]);
        evolve_node(self, depth + 1, means + (ptrdiff_t)input * child->length);
    }
}

// The receiver adds the LLRs of a bit's copies.
static void receive(const struct density *levels, struct sending sending, struct density *result) {
    if (sending.is_shortened) {
        density_set_certain(result, true);
        return;
    }
    density_set_erased(result);
    for (int level = 0; level < MOST_AXIS_BITS; ++level) {
        struct density doubled = levels[level];
        for (int left = sending.copies[level]; left; left /= 2) {
            if (left % 2)
                density_add(result, &doubled);
            if (left > 1)
                density_add(&doubled, &doubled);
        }
    }
}

static bool allocate(struct evolution *self) {
    int most = 1;
    for (int depth = 0; depth <= self->stages; ++depth) {
        const struct classes *own = &self->classes[depth];
        self->densities[depth] = calloc(own->count, sizeof(struct density));
        if (!self->densities[depth])
            return false;
        most = max_int(most, own->count);
        if (depth == 0)
            continue;
        const int integrals = self->transform->length / own[-1].length * own->count;
        self->points[depth - 1] =
            max_int(FEWEST_POINTS, min_int(STAGE_POINTS / integrals, MOST_POINTS));
    }
    self->class_means = calloc(most, sizeof *self->class_means);
    return self->class_means;
}

static bool evolve_tree(struct evolution *self, const struct plan *plan, double *means) {
    struct sending *sendings = calloc(plan->transform.length, sizeof *sendings);
    const bool ready =
        sendings && find_classes(plan, self->stages, sendings, self->classes) && allocate(self);
    if (ready) {
        struct density levels[MOST_AXIS_BITS] = {{0}};
        channel_densities(&plan->settings, levels);
        for (int i = 0; i < self->classes[0].count; ++i)
            receive(levels, sendings[self->classes[0].example[i]], &self->densities[0][i]);
        evolve_node(self, 0, means);
    }
    for (int depth = 0; depth <= self->stages; ++depth) {
        classes_free(&self->classes[depth]);
        free(self->densities[depth]);
    }
    free(self->class_means);
    free(sendings);
    return ready;
}

static bool evolve_on_erasure_channel(const struct evolution *self, const struct plan *plan,
                                      double *means) {
    if (!channel_means(plan, means))
        return false;
    evolve_erasures(self->transform, self->equations, 0, self->stages, means);
    for (int i = 0; self->stages == self->transform->stages && i < self->transform->length; ++i)
        means[i] = mean_for_erasures(means[i]);
    return true;
}

bool evolve_densities(const struct plan *plan, int stages, double *means) {
    struct evolution self = {.transform = &plan->transform,
                             .stages = stages,
                             .equations = derive_all_equations(&plan->transform)};
    const bool done = self.equations && (plan->settings.design_channel == MKP_CHANNEL_ERASURE
                                             ? evolve_on_erasure_channel(&self, plan, means)
                                             : evolve_tree(&self, plan, means));
    free(self.equations);
    return done;
}
