// SPDX-License-Identifier: GPL-3.0-or-later
// A drifting carrier makes the steps a tone, whose frequency is the periodogram's peak. Phase noise
// scatters them more across their mean than along it, where added noise does both alike.
#include "modem/receive/pilots.h"

#include <math.h>

// A longer burst is judged by half as many steps at its start, and half as many at its end.
enum { MOST_STEPS = LONGEST_FFT, FIRST_STEP = 2, LEAST_STEPS = 5 };

struct steps {
    int count;
    float complex values[MOST_STEPS];
    float complex plain[MOST_STEPS]; // from the pilots alone, which no carrier offset can blur
    float signals[MOST_STEPS];       // what each would be with a steady carrier
    float powers[MOST_STEPS];        // of signal and noise together
    float usual;                     // the signal's power in the preamble
};

struct preamble_powers measure_preamble(const struct symbols *symbols) {
    float power = 0;
    float complex product = 0;
    for (int i = LEAD_SYMBOLS + 1; i < FIRST_PILOT; ++i) {
        const float complex own = value_at(symbols->received, i) * symbols->known.re[i];
        const float complex last = value_at(symbols->received, i - 1) * symbols->known.re[i - 1];
        power += (squared(own) + squared(last)) / 2;
        product += own * conjf(last);
    }
    const float signal = cabsf(product) / (PREAMBLE_SYMBOLS - 1) + 1e-9F;
    return (struct preamble_powers){
        signal, greater(power / (PREAMBLE_SYMBOLS - 1) - signal, 1e-6F * signal)};
}

// Returns the mean of the group's known symbols, once their modulation is taken off. In the header
// most symbols are known, and later only the pilot. `noise_share` gets one over their count.
static float complex known_mean(const struct symbols *symbols, int group, float *noise_share) {
    float re = 0, im = 0, count = 1e-6F;
    const struct signal got = from(symbols->received, (ptrdiff_t)group * GROUP_SYMBOLS);
    const struct signal known = from(symbols->known, (ptrdiff_t)group * GROUP_SYMBOLS);
#pragma omp simd reduction(+ : re, im, count)
    for (int i = 0; i < GROUP_SYMBOLS; ++i) {
        re += got.re[i] * known.re[i] + got.im[i] * known.im[i];
        im += got.im[i] * known.re[i] - got.re[i] * known.im[i];
        count += known.re[i] * known.re[i] + known.im[i] * known.im[i];
    }
    *noise_share = 1 / greater(count, 1);
    return CMPLXF(re, im) * *noise_share;
}

static float complex pilot_of(const struct symbols *symbols, int group) {
    const int place = group * GROUP_SYMBOLS + GROUP_DATA / 2;
    return value_at(symbols->received, place) * symbols->known.re[place];
}

// A step that is stronger than the preamble is scaled down, lest a pulse outvote the rest.
static void find_steps(const struct demodulator *self, int groups, struct preamble_powers preamble,
                       struct steps *steps) {
    const struct measurement *measurements = self->tracker.measurements;
    const float usual = preamble.signal + preamble.noise;
    steps->usual = preamble.signal;
    steps->count = min_int(groups - FIRST_STEP, MOST_STEPS);
    for (int i = 0; i < steps->count; ++i) {
        const int group = i < MOST_STEPS / 2 ? FIRST_STEP + i : groups - steps->count + i;
        const float power = (measurements[group].power + measurements[group - 1].power) / 2;
        const float scale = lesser(1.5F * usual / (power + 1e-20F), 1);
        float share, share_before;
        const float complex own = known_mean(&self->symbols, group, &share);
        const float complex before = known_mean(&self->symbols, group - 1, &share_before);
        steps->values[i] = scale * own * conjf(before * measurements[group].turn);
        steps->plain[i] = scale * pilot_of(&self->symbols, group) *
                          conjf(pilot_of(&self->symbols, group - 1) * measurements[group].turn);
        steps->signals[i] = scale * (scale < 1 ? preamble.signal : power - preamble.noise);
        steps->powers[i] =
            steps->signals[i] + (scale * power - steps->signals[i]) * greater(share, share_before);
    }
}

static float complex turned_sum(const float complex *values, int count, float rate) {
    const float complex each = phasor(-rate);
    float complex sum = 0, turn = 1;
    for (int i = 0; i < count; ++i, turn *= each)
        sum += values[i] * turn;
    return sum;
}

// Returns the frequency at which the values' periodogram peaks, in radians a step.
static float strongest_rate(struct fft *fft, const float complex *values, int count) {
    float powers[LONGEST_FFT];
    int size = SHORTEST_FFT;
    while (size < 4 * count && size < LONGEST_FFT)
        size *= 2;
    memset(fft->in, 0, 2 * sizeof(float) * size);
    memcpy(fft->in, values, count * sizeof *values);
    fft_powers(fft, size, powers);
    int best = 0;
    for (int bin = 1; bin < size; ++bin)
        best = powers[bin] > powers[best] ? bin : best;
    const float below = powers[(best + size - 1) % size], above = powers[(best + 1) % size];
    const float bin = (float)(best < size / 2 ? best : best - size) +
                      (above - below) / (2 * (2 * powers[best] - above - below) + 1e-30F);
    return 2 * (float)M_PI * bin / (float)size;
}

struct step_sums {
    float complex values;
    float signals;
    float squares; // of the powers
    float signal_squares;
};

// Only a step around which the signal is on the air is added.
static void add_step(const struct steps *steps, int i, struct step_sums *sums) {
    float around = 0;
    for (int near = i - 2; near <= i + 2; ++near)
        around += steps->signals[min_int(max_int(near, 0), steps->count - 1)] / 5;
    if (around < steps->usual / 2)
        return;
    sums->values += steps->values[i];
    sums->signals += steps->signals[i];
    sums->squares += steps->powers[i] * steps->powers[i];
    sums->signal_squares += steps->signals[i] * steps->signals[i];
}

// Returns the step from which the pilots are most surely missing, or 0 if none is sure. The later
// steps must fall far short of what the earlier ones promise, by five standard deviations.
static int find_break(const struct steps *steps) {
    struct step_sums all = {0}, early = {0};
    for (int i = 0; i < steps->count; ++i)
        add_step(steps, i, &all);
    int surest = 0;
    float most = 25;
    for (int i = 0; i < steps->count - LEAST_STEPS; ++i) {
        add_step(steps, i, &early);
        const float share = lesser(sqrtf(squared(early.values)) / (early.signals + 1e-20F), 1);
        const float promised = share * (all.signals - early.signals);
        const float found = sqrtf(squared(all.values - early.values));
        // A step's scatter is the part of its power that is not steady.
        const float steady = 0.9F * share * share;
        const float late_scatter =
            all.squares - early.squares - steady * (all.signal_squares - early.signal_squares);
        const float early_scatter = early.squares - steady * early.signal_squares;
        const float doubt = promised * promised / (squared(early.values) + 1e-20F);
        const float variance = (late_scatter + doubt * early_scatter) / 2;
        const float score = (promised - found) * (promised - found) / (variance + 1e-20F);
        if (i >= 2 * LEAST_STEPS && share > 0.65F && found < 0.5F * promised && score > most) {
            most = score;
            surest = i + 1;
        }
    }
    return surest;
}

// A carrier that has run away leaves the pilots in place, and their steps still form a line.
static bool are_pilots_lost(struct fft *fft, const struct steps *steps) {
    const int first = find_break(steps);
    if (!first)
        return false;
    const int count = min_int(steps->count - first, 128);
    const float complex *values = steps->plain + first;
    const float complex sum = turned_sum(values, count, strongest_rate(fft, values, count));
    float energy = 0, signals = 0;
    for (int i = first; i < first + count; ++i) {
        energy += squared(steps->plain[i]);
        signals += steps->signals[i];
    }
    return cabsf(sum) < 0.45F * signals ||
           squared(sum) < lesser(logf((float)count) + 6, 0.75F * (float)count) * energy;
}

static void examine_carrier(struct fft *fft, const struct steps *steps,
                            struct pilot_evidence *evidence) {
    const int count = steps->count < MOST_STEPS ? steps->count : MOST_STEPS / 2;
    const float rate = strongest_rate(fft, steps->values, count);
    const float complex sum = turned_sum(steps->values, count, rate);
    const float size = cabsf(sum) / (float)count + 1e-15F;
    const float complex each = phasor(-rate);
    float complex turn = conjf(sum) / (size * (float)count);
    float along = 1e-20F, across = 1e-20F;
    for (int i = 0; i < count; ++i, turn *= each) {
        const float complex rest = steps->values[i] * turn - size;
        along += crealf(rest) * crealf(rest);
        across += cimagf(rest) * cimagf(rest);
    }
    // Both tests are at five standard deviations.
    if (squared(sum) - squared(turned_sum(steps->values, count, 0)) > 25 * across)
        evidence->drift = rate / (2 * (float)M_PI * GROUP_SYMBOLS * GROUP_SYMBOLS);
    evidence->has_phase_noise = logf(across / along) * sqrtf((float)count) > 2 * 5;
}

// The scatter that noise gives each group's power drops out of the product of two groups.
static void examine_level(const struct demodulator *self, int groups, float noise,
                          struct pilot_evidence *evidence) {
    const struct measurement *measurements = self->tracker.measurements;
    double sum = 0, products = 0;
    for (int group = FIRST_STEP; group < groups; ++group) {
        sum += measurements[group].power - noise;
        products +=
            (double)(measurements[group].power - noise) * (measurements[group - 1].power - noise);
    }
    const double signal = fmax(sum / (groups - FIRST_STEP), 0.05 * noise);
    evidence->snr = (float)(signal / noise);
    evidence->swing = (float)(products / (groups - FIRST_STEP) / (signal * signal) - 1);
}

struct pilot_evidence examine_pilots(const struct demodulator *self, int end) {
    const int groups = min_int(end, self->symbols.count) / GROUP_SYMBOLS;
    struct pilot_evidence evidence = {0};
    if (groups < FIRST_STEP + 3 * LEAST_STEPS)
        return evidence;
    const struct preamble_powers preamble = measure_preamble(&self->symbols);
    struct steps steps;
    find_steps(self, groups, preamble, &steps);
    evidence.are_lost = are_pilots_lost(&self->dsp->fft, &steps);
    examine_carrier(&self->dsp->fft, &steps, &evidence);
    examine_level(self, groups, preamble.noise, &evidence);
    return evidence;
}
