// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/refinement.h"

#include "modem/receive/noise.h"

#include <math.h>

enum { TONE_BLOCKS = 15 };

static int block_size(const struct symbols *symbols, int first) {
    return min_int(BLOCK, symbols->groups * GROUP_SYMBOLS - first);
}

// Gives each symbol of a block its gain, on straight lines between the middles of the groups.
static VECTORISED(void, interpolate_gains,
                  (const struct demodulator *self, int first, struct soft_decisions *decisions),
                  (self, first, decisions)) {
    const int last = self->symbols.groups - 1;
    for (int group = first / GROUP_SYMBOLS, i = 0; i < BLOCK && group <= last;
         ++group, i += GROUP_SYMBOLS) {
        const float complex own = self->gains[group];
        const float complex before = own - self->gains[max_int(group - 1, 0)];
        const float complex after = self->gains[min_int(group + 1, last)] - own;
        const struct signal early = from(SIGNAL(decisions->gains), i);
        const struct signal late = from(early, GROUP_DATA / 2 + 1);
#pragma omp simd
        for (int place = 0; place < GROUP_DATA / 2; ++place) {
            const float until = (GROUP_DATA / 2.F - (float)place) / GROUP_SYMBOLS;
            const float since = (1 + (float)place) / GROUP_SYMBOLS;
            early.re[place] = crealf(own) - until * crealf(before);
            early.im[place] = cimagf(own) - until * cimagf(before);
            late.re[place] = crealf(own) + since * crealf(after);
            late.im[place] = cimagf(own) + since * cimagf(after);
        }
        set_at(early, GROUP_DATA / 2, own);
    }
}

// Measures each group's gain by one step of Fisher's scoring from its last estimate: the step is
// the score, which is the log-likelihood's slope, over the Fisher information. An unknown symbol's
// information is the mean square of its score, which holds for any modulation and noise.
static VECTORISED(void, measure_from_decisions,
                  (struct demodulator * self, int first, int count,
                   const struct soft_decisions *decisions),
                  (self, first, count, decisions)) {
    enum { RADIAL_SQUARED = TANGENTIAL + 1, TANGENTIAL_SQUARED, KNOWN, UNKNOWN, PARTS };
    const struct signal received = from(self->symbols.received, first);
    const struct signal known = from(self->symbols.known, first);
    const float *noise = self->symbols.noise + first;
    float parts[PARTS][BLOCK];
#pragma omp simd
    for (int i = 0; i < count; ++i) {
        const float weight = 1 / noise[i];
        const float gain[] = {decisions->gains.re[i] + 1e-9F, decisions->gains.im[i]};
        const float size = sqrtf(gain[0] * gain[0] + gain[1] * gain[1]) + 1e-15F;
        const float product[] = {
            received.re[i] * decisions->means.re[i] + received.im[i] * decisions->means.im[i],
            received.im[i] * decisions->means.re[i] - received.re[i] * decisions->means.im[i]};
        const float unknown = ((known.re[i] == 0) & (known.im[i] == 0)) ? 1.F : 0.F;
        parts[RADIAL][i] = weight * ((product[0] * gain[0] + product[1] * gain[1]) / size -
                                     size * decisions->energies[i]);
        parts[TANGENTIAL][i] = weight * (product[1] * gain[0] - product[0] * gain[1]) / size;
        parts[RADIAL_SQUARED][i] = 2 * unknown * parts[RADIAL][i] * parts[RADIAL][i];
        parts[TANGENTIAL_SQUARED][i] = 2 * unknown * parts[TANGENTIAL][i] * parts[TANGENTIAL][i];
        parts[KNOWN][i] = (1 - unknown) * weight * decisions->energies[i];
        parts[UNKNOWN][i] = unknown * weight * decisions->energies[i];
    }
    float sums[BLOCK_GROUPS][PARTS];
    float totals[PARTS] = {[UNKNOWN] = 1e-20F};
    for (ptrdiff_t group = 0; group < count / GROUP_SYMBOLS; ++group)
        for (int part = 0; part < PARTS; ++part)
            totals[part] += sums[group][part] = group_sum(parts[part] + group * GROUP_SYMBOLS);
    for (int group = 0; group < count / GROUP_SYMBOLS; ++group) {
        const float *own = sums[group];
        float weights[2];
        // One group's squares scatter too much, so they are averaged with the block's.
        for (int axis = 0; axis < 2; ++axis) {
            const float usual = own[UNKNOWN] * totals[RADIAL_SQUARED + axis] / totals[UNKNOWN];
            weights[axis] =
                own[KNOWN] + lesser((own[RADIAL_SQUARED + axis] + usual) / 2, own[UNKNOWN]) + 1e-9F;
        }
        struct measurement *measurement =
            &self->tracker.measurements[first / GROUP_SYMBOLS + group];
        const float complex gain = self->gains[first / GROUP_SYMBOLS + group] + 1e-9F;
        const float complex step = CMPLXF(limited(own[RADIAL] / weights[RADIAL], 1e5F),
                                          limited(own[TANGENTIAL] / weights[TANGENTIAL], 1e5F));
        measurement->value = gain + step * gain / (sqrtf(squared(gain)) + 1e-15F);
        measurement->radial_weight = weights[RADIAL];
        measurement->phase_weight = weights[TANGENTIAL];
    }
}

static void cancel_hidden_tones(struct demodulator *self) {
    struct symbols *symbols = &self->symbols;
    const int total = symbols->groups * GROUP_SYMBOLS;
    for (int start = 0; start < total; start += TONE_BLOCKS * BLOCK) {
        PLANES(TONE_BLOCKS * BLOCK) rest, explained = {0};
        const int count = min_int(TONE_BLOCKS * BLOCK, total - start);
        for (int done = 0; done < count; done += BLOCK) {
            struct soft_decisions decisions;
            interpolate_gains(self, start + done, &decisions);
            decide_symbols(symbols, start + done, block_size(symbols, start + done), &decisions);
            for (int i = 0; i < block_size(symbols, start + done); ++i)
                set_at(SIGNAL(explained), done + i,
                       value_at(SIGNAL(decisions.gains), i) * value_at(SIGNAL(decisions.means), i));
        }
        const struct signal received = from(symbols->received, start);
        for (int i = 0; i < count; ++i)
            set_at(SIGNAL(rest), i, value_at(received, i) - value_at(SIGNAL(explained), i));
        cancel_tones(&self->dsp->tones, SIGNAL(rest), count);
        for (int i = 0; i < count; ++i)
            set_at(received, i, value_at(SIGNAL(rest), i) + value_at(SIGNAL(explained), i));
    }
}

void refine_burst(struct demodulator *self, int rounds, bool tones) {
    struct symbols *symbols = &self->symbols;
    if (!self->smoothed) {
        self->phase_noise = gain_smooth(&self->tracker, self->gains);
        estimate_noise(symbols, self->sums);
    }
    self->smoothed = true;
    for (int round = 0; round < rounds; ++round) {
        if (tones)
            cancel_hidden_tones(self);
        gain_restart(&self->tracker, false);
        for (int first = 0; first < symbols->groups * GROUP_SYMBOLS; first += BLOCK) {
            struct soft_decisions decisions;
            interpolate_gains(self, first, &decisions);
            decide_symbols(symbols, first, block_size(symbols, first), &decisions);
            measure_from_decisions(self, first, block_size(symbols, first), &decisions);
        }
        while (self->tracker.count < symbols->groups)
            gain_step(&self->tracker);
        self->phase_noise = gain_smooth(&self->tracker, self->gains);
        estimate_noise(symbols, self->sums);
    }
}

// Adds each bit's LLR to its place, unscrambled. A mirrored spectrum inverts each symbol's second
// bit.
ALWAYS_INLINE void scatter_llrs(const uint32_t *bits, int stride, int count,
                                float llrs[MOST_SYMBOL_BITS][BLOCK], bool mirrored, float *soft) {
    for (int i = 0; i < count; ++i)
#pragma GCC unroll 6
        for (int bit = 0; bit < stride; ++bit, ++bits) {
            const uint32_t sign = (*bits ^ (bit == 1 && mirrored)) << 31;
            soft[*bits >> 1] += bits_to_float(float_to_bits(llrs[bit][i]) ^ (int32_t)sign);
        }
}

void gather_soft_values(const struct demodulator *self, bool mirrored, float *soft) {
    const struct symbols *symbols = &self->symbols;
    const struct layout *layout = &symbols->layout;
    const struct shape *shape = &symbols->shape;
    memset(soft, 0, (PAYLOAD_START + (size_t)shape->codewords * shape->n) * sizeof *soft);
    for (int first = BLOCK; first < symbols->count; first += BLOCK) {
        _Static_assert((int)BLOCK <= (int)FIRST_PILOT, "the first block carries no bits");
        const int count = min_int(BLOCK, symbols->count - first);
        const uint32_t *bits = layout->bits + (ptrdiff_t)first * layout->stride;
        struct soft_decisions decisions;
        float llrs[MOST_SYMBOL_BITS][BLOCK];
        interpolate_gains(self, first, &decisions);
        find_llrs(symbols, first, count, &decisions, llrs);
        for (int i = 0; !shape->codewords && i < count; ++i)
            llrs[0][i] = llrs[layout->kinds[first + i] == SLOT_IMAGINARY][i];
        if (layout->stride == 1)
            scatter_llrs(bits, 1, count, llrs, mirrored, soft);
        else if (layout->stride == 2)
            scatter_llrs(bits, 2, count, llrs, mirrored, soft);
        else if (layout->stride == 4)
            scatter_llrs(bits, 4, count, llrs, mirrored, soft);
        else
            scatter_llrs(bits, MOST_SYMBOL_BITS, count, llrs, mirrored, soft);
    }
}

int gather_symbols(const struct demodulator *self, bool mirrored, int most, float complex *out) {
    struct slot_cursor cursor = slot_cursor_start(&self->symbols.shape);
    struct soft_decisions decisions = {0};
    int count = 0;
    for (int i = 0; i < self->symbols.count && count < most; ++i) {
        struct slot slot;
        next_slot(&cursor, &slot);
        if (i % BLOCK == 0)
            interpolate_gains(self, i, &decisions);
        if (!slot.is_payload)
            continue;
        const float complex gain = value_at(SIGNAL(decisions.gains), i % BLOCK);
        const float complex symbol =
            value_at(self->symbols.received, i) * conjf(gain) / (squared(gain) + 1e-12F);
        out[count++] = mirrored ? conjf(symbol) : symbol;
    }
    return count;
}
