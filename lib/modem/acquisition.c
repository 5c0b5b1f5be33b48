// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition.h"

#include "modem/burst.h"

#include <volk/volk.h>

#include <math.h>

enum { SUMMED = 4, SUMS = PREAMBLE_SYMBOLS / SUMMED };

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

static void read_preamble(const struct matched_filter *filter, struct window window, double start,
                          struct reading *reading) {
    reading->mean = 0;
    reading->power = 0;
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i) {
        reading->symbols[i] = matched_value(filter, window, start + i * filter->samples_per_symbol);
        reading->mean += reading->symbols[i] / PREAMBLE_SYMBOLS;
    }
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i) {
        reading->symbols[i] = (reading->symbols[i] - reading->mean) * preamble_symbol(i);
        reading->power += squared(reading->symbols[i]) / PREAMBLE_SYMBOLS;
    }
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

static double search_frequency(const struct reading *reading) {
    float complex sums[SUMS] = {0};
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
        sums[i / SUMMED] += reading->symbols[i];
    const int bins = (int)ceil(2 * M_PI * MAX_CARRIER_OFFSET / BIN);
    double best = 0;
    float most = -1;
    for (int bin = -bins; bin <= bins; ++bin) {
        const float power = squared(coherent_mean(sums, SUMS, bin * BIN * SUMMED));
        if (power > most) {
            most = power;
            best = bin * BIN;
        }
    }
    return best;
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
static double timing_step(const struct matched_filter *filter, struct window window, double start,
                          double frequency, float complex gain) {
    float complex slopes[PREAMBLE_SYMBOLS];
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
        slopes[i] = preamble_symbol(i) *
                    matched_slope(filter, window, start + i * filter->samples_per_symbol);
    const float complex slope = coherent_mean(slopes, PREAMBLE_SYMBOLS, frequency);
    return clamp(crealf(slope * conjf(gain)) / (squared(gain) * PULSE_CURVATURE), 0.35);
}

bool acquire(const struct matched_filter *filter, struct window window, double start,
             struct acquisition *result) {
    struct reading reading;
    read_preamble(filter, window, start, &reading);
    double frequency = search_frequency(&reading);
    float complex gain;
    for (int round = 0;; ++round) {
        gain = coherent_mean(reading.symbols, PREAMBLE_SYMBOLS, frequency);
        if (!(squared(gain) > LEAST_MATCH * reading.power + 1e-30F))
            return false;
        if (round == 2)
            break;
        start += filter->samples_per_symbol * timing_step(filter, window, start, frequency, gain);
        read_preamble(filter, window, start, &reading);
        frequency = refine_frequency(&reading, frequency);
    }
    *result = (struct acquisition){
        start + MIDDLE * filter->samples_per_symbol, cargf(gain), frequency, cabsf(gain),
        fmaxf(reading.power - squared(gain), 0),     reading.mean};
    return true;
}
