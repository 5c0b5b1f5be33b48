// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition.h"

#include <volk/volk.h>

// The share of the power that must be preamble. Noise gets there about once in a million
// positions; a burst at Es/N0 = -4 dB has 0.28.
static const float LEAST_MATCH = 0.11F;

static const double MIDDLE = (PREAMBLE_SYMBOLS - 1) / 2.;
static const double BIN = M_PI / (2 * PREAMBLE_SYMBOLS); // a quarter of the main lobe

// The preamble's symbols with their mean and modulation taken off.
struct reading {
    float complex symbols[PREAMBLE_SYMBOLS];
    float complex mean;
    float power;
};

static float squared(float complex z) { return crealf(z) * crealf(z) + cimagf(z) * cimagf(z); }

static void strip(struct reading *reading) {
    float complex sum = 0;
    float energy = 0;
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
        sum += reading->symbols[i];
    reading->mean = sum / PREAMBLE_SYMBOLS;
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i) {
        reading->symbols[i] = (reading->symbols[i] - reading->mean) * preamble_symbol(i);
        energy += squared(reading->symbols[i]);
    }
    reading->power = energy / PREAMBLE_SYMBOLS;
}

void carrier_bins_init(struct carrier_bins *bins) {
    for (int bin = 0; bin <= 2 * SIDE_BINS; ++bin)
        for (int i = 0; i < SUMS; ++i)
            bins->turns[bin][i] =
                cexpf(-I * (float)((bin - SIDE_BINS) * BIN * SUMMED * i)) / PREAMBLE_SYMBOLS;
}

bool confirm_preamble(const struct carrier_bins *bins, const float complex *half_symbols,
                      double *frequency) {
    struct reading reading;
    for (ptrdiff_t i = 0; i < PREAMBLE_SYMBOLS; ++i)
        reading.symbols[i] = half_symbols[2 * i];
    strip(&reading);
    float complex sums[SUMS] = {0};
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
        sums[i / SUMMED] += reading.symbols[i];
    float complex gains[2 * SIDE_BINS + 1];
    for (int bin = 0; bin <= 2 * SIDE_BINS; ++bin)
        volk_32fc_x2_dot_prod_32fc_u(gains + bin, sums, bins->turns[bin], SUMS);
    int best = 0;
    for (int bin = 1; bin <= 2 * SIDE_BINS; ++bin)
        best = squared(gains[bin]) > squared(gains[best]) ? bin : best;
    *frequency = (best - SIDE_BINS) * BIN;
    return squared(gains[best]) > LEAST_MATCH * reading.power;
}

// The mean of the values once turned back by `step` radians each, about their middle.
static float complex coherent_mean(const float complex *values, int count, double step) {
    float complex turned[PREAMBLE_SYMBOLS];
    float complex phase = cexpf(I * (float)(step * (count - 1) / 2));
    volk_32fc_s32fc_x2_rotator_32fc_u(turned, values, cexpf(-I * (float)step), &phase, count);
    float complex sum = 0;
    for (int i = 0; i < count; ++i)
        sum += turned[i];
    return sum / (float)count;
}

// The top of the parabola through the neighbouring frequencies.
static double refine_frequency(const struct reading *reading, double frequency) {
    float size[3];
    for (int i = 0; i < 3; ++i)
        size[i] =
            cabsf(coherent_mean(reading->symbols, PREAMBLE_SYMBOLS, frequency + (i - 1) * BIN));
    const float bend = 2 * size[1] - size[0] - size[2];
    return bend > 0 ? frequency + BIN * clamp((size[2] - size[0]) / (2 * bend), 1) : frequency;
}

// A Newton step towards the correlation's peak, in symbols.
static double timing_step(const struct matched_filter *filter, struct window window,
                          struct instants instants, double frequency, float complex gain) {
    float complex slopes[PREAMBLE_SYMBOLS];
    matched_slopes(filter, window, instants, slopes);
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
        slopes[i] *= preamble_symbol(i);
    const float complex slope = coherent_mean(slopes, PREAMBLE_SYMBOLS, frequency);
    return clamp(crealf(slope * conjf(gain)) / (squared(gain) * PULSE_CURVATURE), 0.35);
}

bool acquire(const struct matched_filter *filter, struct window window, double start,
             double frequency, struct acquisition *result) {
    struct instants instants = {start, filter->samples_per_symbol, PREAMBLE_SYMBOLS};
    struct reading reading;
    float complex gain;
    for (int round = 0;; ++round) {
        matched_values(filter, window, instants, reading.symbols);
        strip(&reading);
        if (round > 0)
            frequency = refine_frequency(&reading, frequency);
        gain = coherent_mean(reading.symbols, PREAMBLE_SYMBOLS, frequency);
        if (!(squared(gain) > LEAST_MATCH / 2 * reading.power + 1e-30F))
            return false;
        if (round == 2)
            break;
        instants.first += instants.step * timing_step(filter, window, instants, frequency, gain);
    }
    *result = (struct acquisition){instants.first + MIDDLE * filter->samples_per_symbol,
                                   cargf(gain),
                                   frequency,
                                   cabsf(gain),
                                   fmaxf(reading.power - squared(gain), 0),
                                   reading.mean};
    return true;
}
