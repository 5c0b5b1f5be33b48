// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/diagnosis.h"

#include "modem/receive/false_lock.h"

#include <math.h>

enum { LATEST_GROUPS = 128, HEAD_GROUPS = FIRST_PILOT / GROUP_SYMBOLS };

static const float MAX_SNR = 1e5F, MIN_SNR = 0.05F;

double decibels(double ratio) { return 10 * log10(fmax(MIN_SNR, fmin(MAX_SNR, ratio))); }

struct ratios measure_ratios(const struct demodulator *self) {
    const struct symbols *symbols = &self->symbols;
    const int groups = symbols->groups - 2; // The first and last are partly silent.
    double quiet = 0;
    double head = 0;
    for (int group = 1; group <= groups; ++group) {
        quiet += 1 / symbols->noise[group * GROUP_SYMBOLS + GROUP_DATA / 2] / (float)groups;
        head += group < HEAD_GROUPS
                    ? squared(self->gains[group]) / symbols->noise[(ptrdiff_t)group * GROUP_SYMBOLS]
                    : 0;
    }
    double sums[4] = {0};
    for (ptrdiff_t group = 1; group <= groups; ++group) {
        const float signal = squared(self->gains[group]);
        const float noise = group_sum(symbols->noise + group * GROUP_SYMBOLS) / GROUP_SYMBOLS;
        sums[0] += signal / noise;
        sums[1] += quick_log(1 + signal * (float)quiet);
        sums[2] += quick_log(1 + signal / noise);
        sums[3] += noise * quiet > 3 && noise > 0.3F * signal &&
                   self->tracker.measurements[group].power > 1.5F * (signal + 1 / quiet);
    }
    return (struct ratios){(float)(sums[0] / groups), (float)(head / (HEAD_GROUPS - 1)),
                           (float)expm1(sums[1] / groups), (float)expm1(sums[2] / groups),
                           (int)sums[3]};
}

static double final_frequency(const struct demodulator *self) {
    const int last = self->symbols.groups - 2;
    const float complex now = self->tracker.measurements[last].turn;
    float complex sum = 0;
    for (int group = last; group > max_int(1, last - LATEST_GROUPS); --group)
        sum += self->gains[group] *
               conjf(self->gains[group - 1] * self->tracker.measurements[group].turn) * now;
    const double retuned = (self->sampler.frequency - self->detection.frequency) * GROUP_SYMBOLS;
    const double rest = cargf(sum * conjf(now) * phasor(-retuned));
    return (self->sampler.frequency + rest / GROUP_SYMBOLS) / (2 * M_PI);
}

struct conditions diagnose(const struct demodulator *self) {
    const struct ratios ratios = measure_ratios(self);
    const float tone = self->tone_power * self->sampler.scale * self->sampler.scale;
    struct conditions conditions = {
        .snr_db = decibels(1 / noise_before(&self->equaliser, 1, 1 / greater(ratios.mean, 1e-6F))),
        .steady_snr_db = decibels(ratios.disturbed),
        .frequency_offset = final_frequency(self) + false_lock_offset(self),
        .delay_spread = delay_spread(&self->echoes),
        .interference = (tone > 0.02F ? TONES : 0) | (ratios.pulsed >= 3 ? PULSES : 0)};
    return conditions;
}
