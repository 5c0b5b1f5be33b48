// SPDX-License-Identifier: GPL-3.0-or-later
// The distribution of a min-sum decoder's LLR when the bit is 0, on a grid whose step doubles as
// the distribution widens. Only + - * / and roots are used, so every machine gets the same numbers.
#pragma once

#include "code/own_kernels/derivation.h"

#include <string.h>

// A result is worked out on the finer grid of its operands, which may be 2^MOST_GAP times finer.
enum { REACH = 64, MOST_GAP = 4, WIDE_REACH = REACH * ((1 << MOST_GAP) + 1) };

// A Bhattacharyya parameter below this counts as 0, so that no product leaves the range of doubles.
static const double LEAST_BHATTACHARYYA = 1e-100;

struct density {
    int exponent;         // The step is 2^exponent units. Min-sum needs no other scale.
    int reach;            // The LLR is at most this many steps from 0, unless it is certain.
    double certain;       // the chance that it is too large ever to be overruled
    double bhattacharyya; // the sum of sqrt(P(x) P(-x))
    bool is_known;        // whether shortening fixes the bit
    double mass[2 * REACH + 1];
};

// A result before it is trimmed to size.
struct wide_density {
    int exponent;
    int reach;
    double certain;
    double mass[2 * WIDE_REACH + 1];
};

// These return the mass at an LLR of 0, which the others stand around.
static inline const double *masses(const struct density *density) { return density->mass + REACH; }

static inline double *begin_wide(struct wide_density *wide, int exponent, int reach) {
    wide->exponent = exponent;
    wide->reach = reach;
    wide->certain = 0;
    memset(wide->mass + WIDE_REACH - reach, 0, (2 * (size_t)reach + 1) * sizeof *wide->mass);
    return wide->mass + WIDE_REACH;
}

// Scales the total to 1, drops the tails that cannot matter, and doubles the step until it fits.
void density_trim(struct wide_density *wide, struct density *result);

void density_set_erased(struct density *density);
void density_set_certain(struct density *density, bool is_known);

// Doubles the step until it has at least that exponent.
void density_coarsen(struct density *density, int exponent);

// Each replaces `a` by the result for two independent LLRs.
void density_add(struct density *a, const struct density *b);
void density_boxplus(struct density *a, const struct density *b);

// Replaces bits[0] by the density that the core makes of bits[core size], and may coarsen the rest.
void density_marginalise(const struct core *core, int samples, struct density *bits);

// Returns the chance of a wrong decision, and sets `advantage` to 1 less twice that.
double density_error_rate(const struct density *density, double *advantage);
