// SPDX-License-Identifier: GPL-3.0-or-later
// Min-sum density evolution [Kern14]: a sum's density is a convolution, and a box-plus takes the
// smaller magnitude and the product of the signs.
#include "design/evolution/density.h"

#include "support/bits.h"

#include <math.h>

// An LLR of x or -x takes part in later errors in proportion to sqrt(P(x) P(-x)). The tails hold
// this share of that.
static const double TAIL_SHARE = 1e-4;

void density_set_erased(struct density *density) {
    *density = (struct density){.bhattacharyya = 1, .mass[REACH] = 1};
}

void density_set_certain(struct density *density, bool is_known) {
    *density = (struct density){.certain = 1, .is_known = is_known};
}

// An odd point goes half to each neighbour, which keeps the mean. Returns the new reach.
static int halve(double *mass, int reach) {
    const int halved = (reach + 1) / 2;
    const double centre = mass[0] + (reach ? (mass[-1] + mass[1]) / 2 : 0);
    for (ptrdiff_t side = -1; side <= 1; side += 2)
        for (ptrdiff_t x = 1; x <= halved; ++x) {
            const double even = 2 * x <= reach ? mass[side * 2 * x] : 0;
            const double above = 2 * x < reach ? mass[side * (2 * x + 1)] : 0;
            mass[side * x] = even + (mass[side * (2 * x - 1)] + above) / 2;
        }
    mass[0] = centre;
    return halved;
}

static double bhattacharyya(const double *mass, int reach) {
    double sum = 0;
    for (int x = 1; x <= reach; ++x)
        sum += sqrt(mass[x] * mass[-x]);
    return mass[0] + 2 * sum;
}

void density_coarsen(struct density *density, int exponent) {
    for (; density->exponent < exponent; ++density->exponent)
        density->reach = halve(density->mass + REACH, density->reach);
    density->bhattacharyya = bhattacharyya(masses(density), density->reach);
}

// On a weak channel even the largest LLR is soon overruled, so its tail is clipped.
static void drop_tails(struct wide_density *wide, double whole, bool is_weak) {
    double *mass = wide->mass + WIDE_REACH;
    for (double left = TAIL_SHARE / 2 * whole; wide->reach > is_weak; --wide->reach) {
        const int x = wide->reach;
        left -= sqrt(mass[x] * mass[-x]);
        if (left < 0)
            break;
        *(is_weak ? &mass[x - 1] : &wide->certain) += mass[x];
        mass[1 - x] += mass[-x];
    }
}

void density_trim(struct wide_density *wide, struct density *result) {
    double *mass = wide->mass + WIDE_REACH;
    double total = wide->certain;
    for (int x = -wide->reach; x <= wide->reach; ++x)
        total += mass[x];
    const double whole = bhattacharyya(mass, wide->reach);
    if (whole < LEAST_BHATTACHARYYA * total) {
        density_set_certain(result, false);
        return;
    }
    drop_tails(wide, whole, whole > total / 2);
    for (; wide->reach > REACH; ++wide->exponent)
        wide->reach = halve(mass, wide->reach);
    const double scale = 1 / total;
    result->exponent = wide->exponent;
    result->reach = wide->reach;
    result->certain = wide->certain * scale;
    result->is_known = false;
    for (int x = -wide->reach; x <= wide->reach; ++x)
        result->mass[REACH + x] = mass[x] * scale;
    result->bhattacharyya = bhattacharyya(masses(result), result->reach);
}

struct pair {
    struct density fine;
    const struct density *coarse;
    int gap; // between their exponents
};

// A density without reach fits any grid.
static void align(const struct density *a, const struct density *b, struct pair *pair) {
    const bool is_a_finer = !b->reach || (a->reach && a->exponent <= b->exponent);
    pair->fine = is_a_finer ? *a : *b;
    pair->coarse = is_a_finer ? b : a;
    pair->gap = pair->coarse->reach ? pair->coarse->exponent - pair->fine.exponent : 0;
    if (pair->gap > MOST_GAP) {
        density_coarsen(&pair->fine, pair->coarse->exponent - MOST_GAP);
        pair->gap = MOST_GAP;
    }
}

// Four rows of the convolution at a time spare most loads and stores.
static void convolve(const struct pair *pair, double *restrict sum) {
    const ptrdiff_t reach = pair->fine.reach;
    const ptrdiff_t last = pair->coarse->reach;
    const double *coarse = masses(pair->coarse);
    enum { PAD = 3 };
    double padded[2 * (REACH + PAD) + 1] = {0};
    double *fine = padded + REACH + PAD;
    memcpy(fine - reach, masses(&pair->fine) - reach, (2 * reach + 1) * sizeof *fine);
    ptrdiff_t y = -last;
    for (; pair->gap == 0 && y + PAD <= last; y += PAD + 1)
        for (ptrdiff_t x = -reach; x <= reach + PAD; ++x)
            sum[x + y] += (coarse[y] * fine[x] + coarse[y + 1] * fine[x - 1]) +
                          (coarse[y + 2] * fine[x - 2] + coarse[y + 3] * fine[x - 3]);
    for (; y <= last; ++y)
        for (ptrdiff_t x = -reach; x <= reach; ++x)
            sum[x + y * (1 << pair->gap)] += coarse[y] * fine[x];
}

void density_add(struct density *a, const struct density *b) {
    if (a->bhattacharyya == 0 || b->bhattacharyya == 0) {
        density_set_certain(a, a->is_known || b->is_known);
        return;
    }
    struct pair pair;
    struct wide_density wide;
    align(a, b, &pair);
    convolve(&pair, begin_wide(&wide, pair.fine.exponent,
                               pair.fine.reach + (pair.coarse->reach << pair.gap)));
    wide.certain = a->certain + b->certain * (1 - a->certain);
    density_trim(&wide, a);
}

// The masses of the two signs, at one magnitude or above it.
struct signs {
    double right;
    double wrong;
};

static struct signs signs_at(const struct density *density, int magnitude, int gap) {
    const int x = magnitude >> gap;
    return x << gap == magnitude && x <= density->reach
               ? (struct signs){masses(density)[x], masses(density)[-x]}
               : (struct signs){0, 0};
}

void density_boxplus(struct density *a, const struct density *b) {
    if (b->bhattacharyya == 0) {
        a->is_known &= b->is_known;
        return;
    }
    if (a->bhattacharyya == 0) {
        *a = *b;
        return;
    }
    struct pair pair;
    struct wide_density wide;
    align(a, b, &pair);
    double *mass = begin_wide(&wide, pair.fine.exponent,
                              max_int(pair.fine.reach, pair.coarse->reach << pair.gap));
    struct signs fine = {pair.fine.certain, 0};
    struct signs coarse = {pair.coarse->certain, 0};
    wide.certain = fine.right * coarse.right;
    for (int x = wide.reach; x > 0; --x) {
        const struct signs own = signs_at(&pair.fine, x, 0);
        const struct signs other = signs_at(pair.coarse, x, pair.gap);
        coarse = (struct signs){coarse.right + other.right, coarse.wrong + other.wrong};
        mass[x] = own.right * coarse.right + own.wrong * coarse.wrong +
                  (other.right * fine.right + other.wrong * fine.wrong);
        mass[-x] = own.right * coarse.wrong + own.wrong * coarse.right +
                   (other.right * fine.wrong + other.wrong * fine.right);
        fine = (struct signs){fine.right + own.right, fine.wrong + own.wrong};
    }
    mass[0] = masses(&pair.fine)[0] + masses(pair.coarse)[0] * (fine.right + fine.wrong);
    density_trim(&wide, a);
}

double density_error_rate(const struct density *density, double *advantage) {
    const double *mass = masses(density);
    double wrong = 0;
    *advantage = density->certain;
    for (int x = density->reach; x > 0; --x) {
        wrong += mass[-x];
        *advantage += mass[x] - mass[-x];
    }
    return wrong + mass[0] / 2;
}
