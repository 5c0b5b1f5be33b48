// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/leftovers.h"

#include <math.h>
#include <stdlib.h>

// Echoes are sought up to FURTHEST_ECHO symbols either side. Only the burst's start is examined,
// since the preamble and the header are known.
enum { FURTHEST_ECHO = 96, EXAMINED = 640, BINS = 1024 };

// Noise gives a lag or a bin this many times its mean power about once in a million.
static const float BEYOND_CHANCE = 14;

static float far_echo_power(struct signal sent, struct signal left, int count) {
    PLANES(2 * FURTHEST_ECHO) sums = {0};
    correlate(sent, left, count, 2 * FURTHEST_ECHO, SIGNAL(sums));
    float most = 0;
    for (int i = 0; i < 2 * FURTHEST_ECHO; ++i)
        if (abs(i - FURTHEST_ECHO) >= ECHO_REACH - 2)
            most = greater(squared(value_at(SIGNAL(sums), i)), most);
    return most;
}

// It spoils `left`.
static float tone_power(struct fft *fft, struct signal left) {
    fft_run(fft, left, BINS);
    float most = 0;
    for (int bin = 0; bin < BINS; ++bin)
        most = greater(squared(value_at(left, bin)), most);
    return most;
}

// Noise at the edge of the band changes its sign from one symbol to the next.
static bool alternates(struct signal left, int count) {
    float product = 0, energy = 0;
    for (int i = 1; i < count; ++i) {
        const float complex own = value_at(left, i), before = value_at(left, i - 1);
        product += crealf(own * conjf(before));
        energy += before != 0 ? squared(own) : 0;
    }
    return product < -0.25F * energy;
}

struct leftovers examine_leftovers(const struct demodulator *self) {
    const struct symbols *symbols = &self->symbols;
    const int count = min_int(symbols->count, EXAMINED);
    PLANES(EXAMINED + 2 * FURTHEST_ECHO) sent = {0};
    PLANES(BINS) left = {0};
    float energy = 0, known = 0;
    for (int i = LEAD_SYMBOLS; i < count; ++i) {
        const float complex own = self->gains[i / GROUP_SYMBOLS] * value_at(symbols->known, i);
        if (own == 0)
            continue;
        const float complex rest =
            (value_at(symbols->received, i) - own) / sqrtf(symbols->noise[i]);
        set_at(SIGNAL(sent), FURTHEST_ECHO + i, own / sqrtf(squared(own) + 1e-20F));
        set_at(SIGNAL(left), i, rest);
        energy += squared(rest);
        known += 1;
    }
    struct leftovers found = {.has_band_edge = alternates(SIGNAL(left), count)};
    found.has_far_echo = far_echo_power(SIGNAL(sent), SIGNAL(left), count) >
                         greater(BEYOND_CHANCE, 0.06F * known) * energy;
    found.has_tone = tone_power(&self->dsp->fft, SIGNAL(left)) > BEYOND_CHANCE * energy;
    return found;
}
