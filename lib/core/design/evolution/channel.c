// SPDX-License-Identifier: GPL-3.0-or-later
// Integrates over the noise on one axis of a symbol, and over the fading gain. Data are random, so
// each LLR is counted with the sign that it has when its bit is 0.
#include "design/evolution/channel.h"

#include "design/reliability.h"
#include "support/stable_math.h"

#include <math.h>

// Fades run down from a power gain of 16, by steps of this much in its logarithm.
static const double MOST_GAIN = 16, FADE_STEP = 0.4;

// The noise reaches this many deviations. Beyond the other limit, in fading, no LLR matters.
static const double NOISE_REACH = 7, FADED_LLR_REACH = 48;

// The amplitude is at most this many deviations of the noise, where no error rate is left.
static const double MOST_AMPLITUDE = 300;

struct integral {
    int levels;
    double points[MOST_LEVELS]; // by label, for an axis of unit power
    double noise_step;          // in deviations
    double total;
    double bhattacharyya;       // summed over the levels
    double equivocation;        // likewise, in nats
    struct wide_density *wides; // [level], or NULL where only those two are wanted
    double unit;                // of their grid
};

static double bit_esn0(const mkp_code_settings *settings) {
    return channel_mean(settings, settings->design_ebn0) / 4;
}

// Returns an axis's power over that of its noise.
static double axis_snr(const mkp_code_settings *settings) {
    const int bits = settings->design_bits_per_symbol;
    return bit_esn0(settings) * (bits < 2 ? 2 : (double)settings->n / ceil_div(settings->n, bits));
}

static void add_llr(const struct integral *self, const double *chances, double weight,
                    struct wide_density *wide) {
    const double likelier = fmax(chances[0], chances[1]);
    const double other = fmin(chances[0], chances[1]);
    const double steps =
        other > 1e-290 ? stable_log(likelier / other) / self->unit : (double)WIDE_REACH;
    if (steps >= WIDE_REACH) {
        wide->certain += weight * likelier;
        return;
    }
    const int x = (int)steps;
    double *mass = wide->mass + WIDE_REACH;
    for (int above = 0; above < 2; ++above) {
        const double share = weight * (above ? steps - x : 1 - (steps - x));
        mass[x + above] += share * likelier;
        mass[-x - above] += share * other;
    }
}

// Returns the entropy of a bit with these two chances, times their sum.
static double entropy(double zero, double one) {
    const double least = fmin(zero, one);
    const double ratio = least > 1e-290 ? least / fmax(zero, one) : 0;
    return ratio > 0 ? (zero + one) * stable_log1p(ratio) - least * stable_log(ratio) : 0;
}

// The axis is symmetric, so its positive half stands for both.
static void integrate_noise(struct integral *self, double snr, double weight) {
    const int labels = 1 << self->levels;
    const double amplitude = fmin(sqrt(snr), MOST_AMPLITUDE);
    const int count =
        (int)((amplitude * self->points[labels - 1] + NOISE_REACH) / self->noise_step);
    for (int i = 0; i < count; ++i) {
        double chances[MOST_AXIS_BITS][2] = {{0}};
        for (int label = 0; label < labels; ++label) {
            const double noise = (i + 0.5) * self->noise_step - amplitude * self->points[label];
            const double chance = fabs(noise) < 36 ? stable_exp(-noise * noise / 2) : 0;
            for (int level = 0; level < self->levels; ++level)
                chances[level][label >> level & 1] += chance;
        }
        self->total += weight * (chances[0][0] + chances[0][1]);
        for (int level = 0; level < self->levels; ++level) {
            self->bhattacharyya += 2 * weight * sqrt(chances[level][0]) * sqrt(chances[level][1]);
            if (self->wides)
                add_llr(self, chances[level], weight, &self->wides[level]);
            else
                self->equivocation += weight * entropy(chances[level][0], chances[level][1]);
        }
    }
}

static void integrate(struct integral *self, const mkp_code_settings *settings) {
    self->levels = level_count(settings);
    for (int label = 0; label < 1 << self->levels; ++label)
        self->points[label] = axis_level(self->levels, label) * M_SQRT2;
    const double snr = axis_snr(settings);
    if (settings->design_channel == MKP_CHANNEL_AWGN) {
        integrate_noise(self, snr, 1);
        return;
    }
    const double least_gain = 1e-4 / fmax(1, snr);
    double gain = MOST_GAIN;
    while (gain > least_gain) {
        integrate_noise(self, snr * gain, gain * stable_exp(-gain));
        gain *= stable_exp(-FADE_STEP);
    }
}

static double flip_probability(const mkp_code_settings *settings) {
    return normal_tail(sqrt(2 * bit_esn0(settings)));
}

void channel_densities(const mkp_code_settings *settings, struct density *levels) {
    struct wide_density wides[MOST_AXIS_BITS];
    if (settings->design_channel == MKP_CHANNEL_BINARY_SYMMETRIC) {
        double *mass = begin_wide(wides, 0, 1);
        mass[-1] = flip_probability(settings);
        mass[1] = 1 - mass[-1];
        density_trim(wides, levels);
        return;
    }
    const bool fades = settings->design_channel == MKP_CHANNEL_RAYLEIGH;
    const double reach = 2 * NOISE_REACH * sqrt(axis_snr(settings) * (fades ? MOST_GAIN : 1));
    struct integral integral = {.noise_step = fades ? 1. / 16 : 1. / 64,
                                .wides = wides,
                                .unit =
                                    (fades ? fmin(reach, FADED_LLR_REACH) : reach) / WIDE_REACH};
    for (int level = 0; level < level_count(settings); ++level)
        begin_wide(&wides[level], 0, WIDE_REACH);
    integrate(&integral, settings);
    for (int level = 0; level < level_count(settings); ++level)
        density_trim(&wides[level], &levels[level]);
}

double equivalent_esn0(const mkp_code_settings *settings) {
    if (is_for_white_noise(settings) || settings->design_channel == MKP_CHANNEL_ERASURE)
        return bit_esn0(settings);
    double bhattacharyya;
    if (settings->design_channel == MKP_CHANNEL_BINARY_SYMMETRIC) {
        const double flip = flip_probability(settings);
        bhattacharyya = 2 * sqrt(flip * (1 - flip));
    } else {
        struct integral integral = {.noise_step = 0.5};
        integrate(&integral, settings);
        bhattacharyya = integral.bhattacharyya / integral.total / integral.levels;
    }
    return fmax(1e-12, -stable_log(fmax(bhattacharyya, LEAST_BHATTACHARYYA)));
}

static double ebn0_of_esn0(int n, int k, double esn0) { return to_decibels(esn0 * n / k); }

struct plan white_noise_plan(const struct plan *plan) {
    struct plan white = *plan;
    mkp_code_settings *settings = &white.settings;
    if (!is_for_white_noise(settings))
        settings->design_ebn0 = ebn0_of_esn0(settings->n, settings->k, equivalent_esn0(settings));
    settings->estimator = MKP_ESTIMATOR_GAUSSIAN;
    settings->design_channel = MKP_CHANNEL_AWGN;
    settings->design_bits_per_symbol = 0;
    return white;
}

void restore_channel(struct plan *plan, const mkp_code_settings *given) {
    mkp_code_settings *settings = &plan->settings;
    settings->estimator = given->estimator;
    settings->design_channel = given->design_channel;
    settings->design_bits_per_symbol = given->design_bits_per_symbol;
    if (!is_for_white_noise(given))
        settings->design_ebn0 = given->has_design_ebn0
                                    ? given->design_ebn0
                                    : ebn0_on_channel(settings, settings->design_ebn0);
}

// Returns a sent bit's capacity less 1, which keeps its digits where the channel is good.
static double capacity_gap(const mkp_code_settings *settings) {
    if (settings->design_channel == MKP_CHANNEL_ERASURE)
        return -stable_exp(-bit_esn0(settings));
    if (settings->design_channel == MKP_CHANNEL_BINARY_SYMMETRIC)
        return -entropy(flip_probability(settings), 1 - flip_probability(settings)) / M_LN2;
    struct integral integral = {.noise_step = 0.5};
    integrate(&integral, settings);
    return -integral.equivocation / integral.total / integral.levels / M_LN2;
}

// Returns the level, in hundredths of a decibel, at which the channel is as good as white noise.
static int matching_level(const mkp_code_settings *settings, double white_ebn0,
                          double (*quality)(const mkp_code_settings *)) {
    const double wanted = quality(
        &(mkp_code_settings){.n = settings->n, .k = settings->k, .design_ebn0 = white_ebn0});
    mkp_code_settings trial = *settings;
    int low = -5000;
    for (int high = 5000; low < high;) {
        const int middle = low + (high - low) / 2;
        trial.design_ebn0 = middle / 100.;
        if (quality(&trial) < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// The Bhattacharyya parameter decides the errors to light codewords, and the capacity whether the
// list keeps the right path. A design for too much noise costs far more than one for too little.
double ebn0_on_channel(const mkp_code_settings *settings, double white_ebn0) {
    if (is_for_white_noise(settings))
        return white_ebn0;
    const int by_words = matching_level(settings, white_ebn0, equivalent_esn0);
    const int by_capacity = matching_level(settings, white_ebn0, capacity_gap);
    const int level = by_words + max_int(0, by_capacity - by_words) / 2;
    return level / 100.;
}

double ebn0_of_probability(mkp_channel channel, int n, int k, double probability) {
    if (channel == MKP_CHANNEL_ERASURE)
        return ebn0_of_esn0(n, k, -stable_log(probability));
    const double deviations = normal_tail_inverse(probability);
    return ebn0_of_esn0(n, k, deviations * deviations / 2);
}
