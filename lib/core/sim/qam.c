// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/qam.h"

#include "code/modulation.h"

#include <math.h>
#include <stdlib.h>

bool qam_init(struct qam_channel *self, int n, int bits_per_symbol) {
    *self =
        (struct qam_channel){n, bits_per_symbol, ceil_div(n, bits_per_symbol), NULL, NULL, NULL};
    self->interleaver = calloc(n, sizeof *self->interleaver);
    self->normals = calloc(4 * (size_t)self->symbols + RANDOM_BLOCK, sizeof *self->normals);
    self->llrs = calloc((size_t)self->bits * self->symbols, sizeof *self->llrs);
    if (self->interleaver)
        fill_interleaver(n, self->interleaver);
    return self->interleaver && self->normals && self->llrs;
}

void qam_free(struct qam_channel *self) {
    free(self->interleaver);
    free(self->normals);
    free(self->llrs);
}

// Leaves the evidence for that axis in place of its noise.
ALWAYS_INLINE void send_axis(const struct qam_channel *self, int axis_bits, int axis,
                             const float *snrs, const uint8_t *codeword) {
    float levels[MOST_LEVELS];
    for (int label = 0; label < 1 << axis_bits; ++label)
        levels[label] = axis_level(axis_bits, label);
    float *matched = self->normals + (ptrdiff_t)axis * self->symbols;
    for (int symbol = 0; symbol < self->symbols; ++symbol) {
        unsigned label = 0;
        for (int bit = 0, place = symbol * self->bits + axis; bit < axis_bits; ++bit, place += 2)
            label |= (place < self->n ? codeword[self->interleaver[place]] : 0U) << bit;
        matched[symbol] = snrs[symbol] * levels[label] + sqrtf(snrs[symbol] / 2) * matched[symbol];
    }
}

ALWAYS_INLINE void pass_axes(const struct qam_channel *self, int axis_bits, const float *snrs,
                             const uint8_t *codeword) {
    const ptrdiff_t symbols = self->symbols;
    for (int axis = 0; axis < 2; ++axis) {
        send_axis(self, axis_bits, axis, snrs, codeword);
        const float *matched = self->normals + axis * symbols;
        for (ptrdiff_t i = 0; i < symbols; ++i) {
            float likelihoods[MOST_LEVELS];
            axis_likelihoods(axis_bits, (struct axis_evidence){matched[i], snrs[i]}, likelihoods);
#pragma GCC unroll 3
            for (int bit = 0; bit < axis_bits; ++bit)
                self->llrs[(2 * bit + axis) * symbols + i] = axis_llr(axis_bits, likelihoods, bit);
        }
    }
}

void qam_pass(const struct qam_channel *self, struct random *random, float snr, bool fades,
              const uint8_t *codeword, float *soft) {
    const ptrdiff_t symbols = self->symbols;
    random_normals(random, self->normals, (fades ? 4 : 2) * symbols);
    float *snrs = self->normals + 2 * symbols;
    snr *= (float)self->n / (float)symbols;
    for (ptrdiff_t i = 0; i < symbols; ++i)
        snrs[i] =
            fades ? snr * (snrs[i] * snrs[i] + snrs[symbols + i] * snrs[symbols + i]) / 2 : snr;
    if (self->bits == 6)
        pass_axes(self, 3, snrs, codeword);
    else if (self->bits == 4)
        pass_axes(self, 2, snrs, codeword);
    else
        pass_axes(self, 1, snrs, codeword);
    for (int symbol = 0, place = 0; symbol < symbols; ++symbol)
        for (int bit = 0; bit < self->bits && place < self->n; ++bit)
            soft[self->interleaver[place++]] = self->llrs[bit * symbols + symbol];
}
