// SPDX-License-Identifier: GPL-3.0-or-later
// The cause of damage is the impairment that costs the most decibels. Each cost is the difference
// between two signal-to-noise ratios: before and after the equaliser for echoes, and between the
// mean and the steady ratio of the same capacity for fading and interference.
#include "modem/receive/diagnosis.h"

#include "modem/receive/causes.h"

#include <math.h>

enum { LATEST_GROUPS = 128, HEAD_GROUPS = FIRST_PILOT / GROUP_SYMBOLS };

static const float MAX_SNR = 1e5F, MIN_SNR = 0.05F;

static double decibels(double ratio) { return 10 * log10(fmax(MIN_SNR, fmin(MAX_SNR, ratio))); }

// Signal-to-noise ratios after the equaliser. `faded` is the steady one with the capacity that the
// gain's changes leave, and `disturbed` allows for the noise's changes too.
struct ratios {
    float mean;
    float head; // in the preamble
    float faded;
    float disturbed;
    int pulsed; // groups
};

static struct ratios measure_ratios(const struct demodulator *self) {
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

// After lost samples the signal is as strong as before, but its pilots are not where they belong.
static bool has_lost_samples(const struct demodulator *self) {
    const struct symbols *symbols = &self->symbols;
    const float size = self->tracker.start.magnitude;
    const float usual = size * size + self->tracker.start.noise;
    float along = 0;
    float power = 0;
    for (int group = symbols->groups - 2, count = 1; group > HEAD_GROUPS; --group, ++count) {
        const int pilot = group * GROUP_SYMBOLS + GROUP_DATA / 2;
        const float complex gain = self->gains[group];
        along += crealf(value_at(symbols->received, pilot) *
                        conjf(gain * value_at(symbols->known, pilot))) /
                 (sqrtf(squared(gain)) + 1e-9F);
        power += self->tracker.measurements[group].power;
        const float missing = size * (float)count - along;
        if (along < 0.35F * size * (float)count &&
            power > (usual - size * size / 2) * (float)count && power < 2 * usual * (float)count &&
            missing * missing > 16 * power)
            return true;
    }
    return false;
}

// Returns Shannon's limit, plus about how far a good code of this size stays from it.
static double needed_snr_db(const struct shape *shape, int k) {
    const double bits = (double)shape->bits_per_symbol * k / shape->n;
    const double limit = shape->bits_per_symbol == 1 ? (exp2(2 * bits) - 1) / 2 : exp2(bits) - 1;
    return 10 * log10(limit) + 0.4 + 0.35 * bits + 14 / sqrt(k) + (double)k / shape->n;
}

static const char *old_cause(const struct demodulator *self, struct ratios ratios,
                             const struct conditions *conditions, int k) {
    const double needed = needed_snr_db(&self->symbols.shape, k);
    const struct {
        const char *name;
        double loss;
    } causes[] = {
        {"echoes", conditions->snr_db - decibels(ratios.mean)},
        {"fading", decibels(ratios.mean) - decibels(ratios.faded)},
        {"interference", conditions->interference
                             ? 1 + fmax(0, decibels(ratios.faded) - decibels(ratios.disturbed))
                             : 0},
        {"phase noise", 1.5 * self->phase_noise},
    };
    const char *cause = "weak signal";
    if (has_lost_samples(self))
        return "lost samples";
    if (conditions->snr_db < needed - 1 && !conditions->interference &&
        decibels(ratios.head) < needed && self->phase_noise < 0.5F) // More would lower the ratios.
        return cause;
    double worst = 0.7;
    for (size_t i = 0; i < sizeof causes / sizeof *causes; ++i) {
        cause = causes[i].loss > worst ? causes[i].name : cause;
        worst = fmax(worst, causes[i].loss);
    }
    return worst <= 0.7 && fmax(conditions->snr_db, decibels(ratios.head) - 1) > needed + 2
               ? "distortion"
               : cause;
}

struct conditions diagnose(const struct demodulator *self) {
    const struct ratios ratios = measure_ratios(self);
    const float tone = self->tone_power * self->sampler.scale * self->sampler.scale;
    struct conditions conditions = {
        .snr_db = decibels(1 / noise_before(&self->equaliser, 1, 1 / greater(ratios.mean, 1e-6F))),
        .steady_snr_db = decibels(ratios.disturbed),
        .frequency_offset = final_frequency(self),
        .delay_spread = delay_spread(&self->echoes),
        .interference = (tone > 0.02F ? TONES : 0) | (ratios.pulsed >= 3 ? PULSES : 0)};
    return conditions;
}

const char *find_cause(const struct demodulator *self, int k, struct circumstances circumstances) {
    const struct conditions conditions = diagnose(self);
    return circumstances.ending == ENDED_WHOLE
               ? old_cause(self, measure_ratios(self), &conditions, k)
               : "lost samples";
}
