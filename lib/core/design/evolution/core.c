// SPDX-License-Identifier: GPL-3.0-or-later
// The density of the LLR that a core gives. Its terms share bits, so no convolution finds it. It is
// integrated over a fixed lattice of points instead, with two devices that keep rare errors and
// faint channels accurate with a few hundred points.
//
// Importance sampling: half the points first pick a word that makes the input 1. They draw its bits
// from sqrt(P(x) P(-x)), which is where that word is about as likely as the right one.
//
// Symmetry: flipping the signs along any word keeps the LLR's magnitude. So each point stands for
// all those flips, and is shared between the two signs in their exact proportion.
#include "design/evolution/density.h"

#include "support/bits.h"

#include <math.h>

enum { VALUES = 2 * REACH + 2, GUIDE_BITS = 7, HALF = MAX_KERNEL / 2 };
enum { CERTAIN_STEPS = 1 << 24, MOST_WORDS = 1 << (MAX_KERNEL - 2) };

// The square of a product of eight is still a double.
static const double MOST_RATIO = 1e18;

// Each coordinate advances by the fraction of the root of a prime, times 2^32.
static const uint32_t STRIDES[MAX_KERNEL] = {0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A,
                                             0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19};

// It draws a value's index by inverting the cumulative distribution.
struct sampler {
    uint32_t last_of[VALUES]; // the greatest coordinate that gives each index
    uint8_t guide[1 << GUIDE_BITS];
};

// The last value of a bit is certainty.
struct bit {
    int steps[VALUES];
    double ratios[VALUES]; // sqrt(P(-x) / P(x))
    struct sampler plain;
    struct sampler tilted;
};

static void sampler_init(struct sampler *self, const double *chances, int count) {
    double total = 0;
    for (int i = 0; i < count; ++i)
        total += chances[i];
    double sum = 0;
    for (int i = 0, cell = 0; i < count; ++i) {
        sum += chances[i];
        self->last_of[i] = sum < total ? (uint32_t)(sum / total * UINT32_MAX) : UINT32_MAX;
        for (; cell <= (int)(self->last_of[i] >> (32 - GUIDE_BITS)); ++cell)
            self->guide[cell] = i;
    }
}

static int draw(const struct sampler *self, uint32_t coordinate) {
    int index = self->guide[coordinate >> (32 - GUIDE_BITS)];
    while (coordinate > self->last_of[index])
        ++index;
    return index;
}

static void bit_init(struct bit *self, const struct density *density, int exponent) {
    const int count = 2 * density->reach + 1;
    double plain[VALUES];
    double tilted[VALUES];
    for (int i = 0; i < count; ++i) {
        const int x = i - density->reach;
        plain[i] = masses(density)[x];
        tilted[i] = sqrt(plain[i] * masses(density)[-x]);
        self->steps[i] = x ? x * (1 << (density->exponent - exponent)) : 0;
        self->ratios[i] = tilted[i] < MOST_RATIO * plain[i] ? tilted[i] / plain[i] : MOST_RATIO;
    }
    plain[count] = density->certain;
    tilted[count] = self->ratios[count] = 0;
    self->steps[count] = CERTAIN_STEPS;
    sampler_init(&self->plain, plain, count + 1);
    sampler_init(&self->tilted, tilted, count + 1);
}

// Returns the exponent of a grid that suits all the bits.
static int common_exponent(int size, struct density *bits) {
    int least = INT16_MAX;
    int most = 0;
    for (int i = 0; i < size; ++i)
        if (bits[i].reach) {
            least = min_int(least, bits[i].exponent);
            most = max_int(most, bits[i].exponent);
        }
    const int exponent = max_int(min_int(least, most), most - (MOST_GAP - 1));
    for (int i = 0; i < size; ++i)
        density_coarsen(&bits[i], exponent);
    return exponent;
}

// For each half of the bits, the sum of the LLRs and the product of the ratios over every subset.
struct point {
    int sums[2][1 << HALF];
    double products[2][1 << HALF];
};

static void draw_point(const struct bit *bits, int size, unsigned tilted, uint32_t number,
                       struct point *point) {
    for (int i = 0; i < size; ++i) {
        const struct bit *bit = &bits[i];
        const int index = draw(tilted >> i & 1 ? &bit->tilted : &bit->plain,
                               (number * STRIDES[i] + INT32_MAX) | 1);
        int *sums = point->sums[i % 2];
        double *products = point->products[i % 2];
        for (int subset = 0, own = 1 << i / 2; subset < own; ++subset) {
            sums[own + subset] = sums[subset] + bit->steps[index];
            products[own + subset] = products[subset] * bit->ratios[index];
        }
    }
}

// A word's even and odd bits, by the input that it gives.
struct halves {
    uint8_t of[2][MOST_WORDS][2];
};

static struct halves halves_of(const struct core *core) {
    struct halves halves = {{{{0}}}};
    for (int input = 0; input < 2; ++input)
        for (int i = 0; i < core->word_count; ++i) {
            const unsigned word = input ? core->words[i] : core->words[i] ^ core->words[0];
            for (int bit = 0; bit < core->size; ++bit)
                halves.of[input][i][bit % 2] |= (word >> bit & 1) << bit / 2;
        }
    return halves;
}

static void add_point(const struct halves *halves, int word_count, const struct point *point,
                      double union_bound, struct wide_density *wide) {
    int least[2] = {INT32_MAX, INT32_MAX};
    double chances[2] = {0, 0};
    double tilts[2] = {0, 0};
    for (int input = 0; input < 2; ++input)
        for (int i = 0; i < word_count; ++i) {
            const uint8_t *word = halves->of[input][i];
            const double ratio = point->products[0][word[0]] * point->products[1][word[1]];
            least[input] = min_int(least[input], point->sums[0][word[0]] + point->sums[1][word[1]]);
            chances[input] += ratio * ratio;
            tilts[input] += ratio;
        }
    const double weight = union_bound / (union_bound + tilts[1]);
    const int llr = least[1] - least[0];
    if (llr > CERTAIN_STEPS / 2) {
        wide->certain += weight;
        return;
    }
    const int x = max_int(-wide->reach, min_int(llr, wide->reach));
    const double share = 1 / (chances[0] + chances[1]);
    wide->mass[WIDE_REACH + x] += weight * (chances[0] * share);
    wide->mass[WIDE_REACH - x] += weight * (chances[1] * share);
}

void density_marginalise(const struct core *core, int samples, struct density *bits) {
    const int exponent = common_exponent(core->size, bits);
    double bounds[MOST_WORDS]; // the running sum of the words' Bhattacharyya parameters
    double union_bound = 0;
    bool is_known = true;
    for (int i = 0; i < core->word_count; ++i) {
        double product = 1;
        bool is_barred = false;
        for (unsigned rest = core->words[i]; rest; rest &= rest - 1) {
            product *= bits[__builtin_ctz(rest)].bhattacharyya;
            is_barred |= bits[__builtin_ctz(rest)].is_known;
        }
        bounds[i] = union_bound += product;
        is_known &= is_barred;
    }
    if (union_bound < LEAST_BHATTACHARYYA) {
        density_set_certain(bits, is_known);
        return;
    }
    struct bit tables[MAX_KERNEL];
    int reach = 0;
    for (int i = 0; i < core->size; ++i) {
        bit_init(&tables[i], &bits[i], exponent);
        reach -= tables[i].steps[0];
    }
    struct wide_density wide;
    begin_wide(&wide, exponent, min_int(reach, WIDE_REACH));
    const struct halves halves = halves_of(core);
    struct point point = {.products = {{1}, {1}}};
    const int half = samples / 2;
    for (int number = 0, word = 0; number < 2 * half; ++number) {
        while (number < half && word + 1 < core->word_count &&
               bounds[word] * half < (number + 0.5) * union_bound)
            ++word;
        draw_point(tables, core->size, number < half ? core->words[word] : 0, number, &point);
        add_point(&halves, core->word_count, &point, union_bound, &wide);
    }
    density_trim(&wide, bits);
}
