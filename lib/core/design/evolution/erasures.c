// SPDX-License-Identifier: GPL-3.0-or-later
// Chances are held as nats, -ln z, and formed so that neither z nor 1 - z loses its digits.
#include "design/evolution/erasures.h"

#include "support/bits.h"
#include "support/stable_math.h"

#include <math.h>

static const double NEGLIGIBLE_NATS = 40, LEAST_CHANCE = 1e-300;

// Returns the nats of the opposite event.
static double opposite(double nats) {
    if (nats > M_LN2)
        return nats < 700 ? -stable_log1p(-stable_exp(-nats)) : 0;
    return nats > 0 ? -stable_log(fmax(-stable_expm1(-nats), LEAST_CHANCE)) : INFINITY;
}

static double either_erased(double a, double b) {
    const double weak = fmin(a, b);
    const double strong = fmax(a, b);
    if (weak == 0 || strong - weak > NEGLIGIBLE_NATS || isinf(strong))
        return weak;
    const double known = -stable_expm1(-weak);
    if (weak > 1)
        return weak - stable_log1p(stable_exp(weak - strong) * known);
    return fmax(-stable_log1p(known * stable_expm1(-strong)), LEAST_CHANCE);
}

// Returns the nats of the patterns whose flag is `wanted`, together.
static double total_nats(const double *nats, const bool *flags, int count, bool wanted) {
    double least = INFINITY;
    for (int i = 0; i < count; ++i)
        least = flags[i] == wanted ? fmin(least, nats[i]) : least;
    double sum = 0;
    for (int i = 0; i < count; ++i)
        if (flags[i] == wanted && nats[i] < least + NEGLIGIBLE_NATS)
            sum += stable_exp(least - nats[i]);
    return isinf(least) ? least : least - stable_log(sum);
}

// The input is erased if all the ones of some word are.
static double core_erased(const struct core *core, const double *bits) {
    double nats[1 << MAX_KERNEL] = {0};
    bool is_open[1 << MAX_KERNEL] = {false};
    for (int i = 0; i < core->word_count; ++i)
        is_open[core->words[i]] = true;
    const int count = 1 << core->size;
    for (int bit = 0; bit < core->size; ++bit) {
        const double known = opposite(bits[bit]);
        for (int pattern = 0; pattern < 1 << bit; ++pattern) {
            nats[pattern | 1 << bit] = nats[pattern] + bits[bit];
            nats[pattern] += known;
        }
        for (int pattern = 0; pattern < count; ++pattern)
            is_open[pattern | 1 << bit] |= is_open[pattern];
    }
    const double erased = total_nats(nats, is_open, count, true);
    return erased > M_LN2 ? erased : opposite(total_nats(nats, is_open, count, false));
}

static double input_erased(const struct equation *equation, const double *columns) {
    double stack[MAX_KERNEL] = {0};
    int top = -1;
    for (int i = 0; i < equation->term_count; ++i) {
        const struct equation_term term = equation->terms[i];
        if (term.kind <= BOXPLUS_COLUMN)
            stack[++top] = columns[term.column];
        top -= term_operands(equation, term) - 1;
        ASSUME(top >= 0 && top < MAX_KERNEL);
        if (term.kind == MARGINALISE_CORE)
            stack[top] = core_erased(&equation->core, stack + top);
        else if (term.kind == ADD_COLUMN || term.kind == ADD_POPPED)
            stack[top] += stack[top + 1];
        else if (term.kind != TAKE_COLUMN)
            stack[top] = either_erased(stack[top], stack[top + 1]);
    }
    return stack[0];
}

void evolve_erasures(const struct transform *transform, const struct kernel_equations *equations,
                     int first_stage, int end_stage, double *means) {
    const ptrdiff_t length = transform_tail(transform, first_stage).length;
    ptrdiff_t stride = length;
    for (int stage = first_stage; stage < end_stage; ++stage) {
        const int size = transform->kernel[stage].size;
        stride /= size;
        double in[MAX_KERNEL] = {-1};
        double out[MAX_KERNEL] = {0};
        for (ptrdiff_t block = 0; block < length; block += stride * size)
            for (double *first = means + block; first < means + block + stride; ++first) {
                bool changed = false; // Neighbours nearly always have the same chances.
                for (int i = 0; i < size; ++i) {
                    changed |= in[i] != first[i * stride] / 4;
                    in[i] = first[i * stride] / 4;
                }
                for (int i = 0; i < size; ++i) {
                    out[i] = changed ? input_erased(&equations[stage].of[i], in) : out[i];
                    first[i * stride] = 4 * out[i];
                }
            }
    }
}
