// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/symbols.h"

#include <stdlib.h>

bool symbols_init(struct symbols *self, int most) {
    struct signal both = {0};
    self->room = most;
    most += GROUP_SYMBOLS;
    self->kinds = calloc(most + STRIP, 1);
    const bool ready = signal_init(&self->received, most, SYMBOL_MARGIN) &&
                       signal_init(&self->known, most, SYMBOL_MARGIN) &&
                       signal_init(&both, most, SYMBOL_MARGIN);
    self->noise = both.re;
    self->residuals = both.im;
    return ready && self->kinds && layout_init(&self->layout, most);
}

void symbols_free(struct symbols *self) {
    signal_free(self->received, SYMBOL_MARGIN);
    signal_free(self->known, SYMBOL_MARGIN);
    signal_free((struct signal){self->noise, self->residuals}, SYMBOL_MARGIN);
    free(self->kinds);
    layout_free(&self->layout);
}

void symbols_expect(struct symbols *self, const struct shape *shape, const uint8_t *code_bits,
                    bool mirrored) {
    self->shape = *shape;
    self->count = shape_symbols(shape);
    self->groups = ceil_div(self->count, GROUP_SYMBOLS);
    ASSERT(self->count <= self->room);
    layout_set(&self->layout, shape);
    memcpy(self->kinds, self->layout.kinds, self->count);
    signal_clear(self->known, self->count + STRIP);
    const uint32_t *bits = self->layout.bits;
    for (int i = 0, count = self->count, stride = self->layout.stride; i < count;
         ++i, bits += stride) {
        if (code_bits[*bits >> 1] == UNKNOWN_BIT)
            continue;
        if (self->kinds[i] == SLOT_REAL) { // Most known symbols are, so they go the short way.
            self->known.re[i] = (float)(2 * (code_bits[*bits >> 1] ^ (int)(*bits & 1)) - 1);
            self->kinds[i] = SLOT_KNOWN;
            continue;
        }
        if (self->kinds[i] == SLOT_OPAQUE)
            continue;
        const struct slot slot = layout_slot(&self->layout, i);
        float complex symbol;
        if (slot_symbol(&slot, code_bits, &symbol))
            self->kinds[i] = SLOT_KNOWN;
        set_at(self->known, i, mirrored ? conjf(symbol) : symbol);
    }
    memset(self->kinds + self->count, shape->codewords ? SLOT_KNOWN : SLOT_OPAQUE, GROUP_SYMBOLS);
}

struct evidence {
    float matched[2][BLOCK];
    float snrs[BLOCK];
};

ALWAYS_INLINE void match_symbols(const struct symbols *self, int first, int count,
                                 const struct soft_decisions *decisions,
                                 struct evidence *evidence) {
    ASSERT(count <= BLOCK && first + count <= self->groups * GROUP_SYMBOLS);
    const struct signal received = from(self->received, first);
    const float *noise = self->noise + first;
#pragma omp simd
    for (int i = 0; i < count; ++i) {
        const float weight = 1 / noise[i];
        const float re = decisions->gains.re[i], im = decisions->gains.im[i];
        evidence->matched[0][i] = (received.re[i] * re + received.im[i] * im) * weight;
        evidence->matched[1][i] = (received.im[i] * re - received.re[i] * im) * weight;
        evidence->snrs[i] = (re * re + im * im) * weight;
    }
}

ALWAYS_INLINE void decide_axis(int axis_bits, const struct evidence *evidence, int axis, int count,
                               float *restrict means, float *restrict energies) {
    for (int i = 0; i < count; ++i) {
        float likelihoods[MOST_LEVELS];
        axis_likelihoods(axis_bits,
                         (struct axis_evidence){evidence->matched[axis][i], evidence->snrs[i]},
                         likelihoods);
        float sums[3] = {0, 0, 0};
#pragma GCC unroll 8
        for (int label = 0; label < 1 << axis_bits; ++label) {
            const float level = axis_level(axis_bits, label);
            sums[0] += likelihoods[label];
            sums[1] += likelihoods[label] * level;
            sums[2] += likelihoods[label] * level * level;
        }
        means[i] = sums[1] / sums[0];
        energies[i] += sums[2] / sums[0];
    }
}

ALWAYS_INLINE void decide_squares(int axis_bits, const struct evidence *evidence, int count,
                                  struct soft_decisions *decisions) {
    memset(decisions->energies, 0, sizeof decisions->energies);
    decide_axis(axis_bits, evidence, 0, count, decisions->means.re, decisions->energies);
    decide_axis(axis_bits, evidence, 1, count, decisions->means.im, decisions->energies);
}

VECTORISED(void, decide_symbols,
           (struct symbols * self, int first, int count, struct soft_decisions *decisions),
           (self, first, count, decisions)) {
    struct evidence evidence;
    match_symbols(self, first, count, decisions, &evidence);
    if (self->shape.bits_per_symbol == 6)
        decide_squares(3, &evidence, count, decisions);
    else if (self->shape.bits_per_symbol == 4)
        decide_squares(2, &evidence, count, decisions);
    else
        decide_squares(1, &evidence, count, decisions);
    const struct signal received = from(self->received, first);
    const struct signal known = from(self->known, first);
    float *residuals = self->residuals + first;
    int kinds[BLOCK];
    for (int i = 0; i < count; ++i)
        kinds[i] = self->kinds[first + i];
#pragma omp simd
    for (int i = 0; i < count; ++i) {
        const int kind = kinds[i];
        const float along = evidence.matched[0][i], across = evidence.matched[1][i];
        const float sign = quick_tanh(2 * (kind == SLOT_REAL ? along : across));
        // A symbol of an unknown modulation is taken to be Gaussian.
        const float spread = kind == SLOT_OPAQUE ? 1 / (1 + evidence.snrs[i]) : 0;
        const float square[] = {decisions->means.re[i], decisions->means.im[i],
                                decisions->energies[i]};
        const float re = known.re[i] + spread * along + (kind == SLOT_REAL ? sign : 0) +
                         (kind == SLOT_SQUARE ? square[0] : 0);
        const float im = known.im[i] + spread * across + (kind == SLOT_IMAGINARY ? sign : 0) +
                         (kind == SLOT_SQUARE ? square[1] : 0);
        const float size = re * re + im * im;
        const bool is_binary = (kind == SLOT_REAL) | (kind == SLOT_IMAGINARY);
        const float energy = kind == SLOT_SQUARE ? square[2] : is_binary ? 1 : size + spread;
        const float gain[] = {decisions->gains.re[i], decisions->gains.im[i]};
        const float left[] = {received.re[i] - gain[0] * re + gain[1] * im,
                              received.im[i] - gain[0] * im - gain[1] * re};
        decisions->means.re[i] = re;
        decisions->means.im[i] = im;
        decisions->energies[i] = energy;
        residuals[i] = left[0] * left[0] + left[1] * left[1] +
                       (gain[0] * gain[0] + gain[1] * gain[1]) * greater(energy - size, 0);
    }
}

ALWAYS_INLINE void find_square_llrs(int axis_bits, const struct evidence *evidence, int count,
                                    float llrs[restrict MOST_SYMBOL_BITS][BLOCK]) {
    for (int axis = 0; axis < 2; ++axis)
        for (int i = 0; i < count; ++i) {
            float likelihoods[MOST_LEVELS];
            axis_likelihoods(axis_bits,
                             (struct axis_evidence){evidence->matched[axis][i], evidence->snrs[i]},
                             likelihoods);
#pragma GCC unroll 3
            for (int bit = 0; bit < axis_bits; ++bit)
                llrs[2 * bit + axis][i] = axis_llr(axis_bits, likelihoods, bit);
        }
}

VECTORISED(void, find_llrs,
           (const struct symbols *self, int first, int count,
            const struct soft_decisions *decisions, float llrs[MOST_SYMBOL_BITS][BLOCK]),
           (self, first, count, decisions, llrs)) {
    struct evidence evidence;
    match_symbols(self, first, count, decisions, &evidence);
    const int bits = self->shape.bits_per_symbol;
    if (bits == 6)
        find_square_llrs(3, &evidence, count, llrs);
    else if (bits == 4)
        find_square_llrs(2, &evidence, count, llrs);
    // Beyond this size, the noise is not Gaussian enough for an LLR to be true.
    const float surest = 80;
    for (int axis = 0; axis < 2 && bits <= 2; ++axis)
        for (int i = 0; i < count; ++i)
            llrs[axis][i] =
                limited(evidence.matched[axis][i] * (bits == 2 ? 2.828427F : 4), surest);
}
