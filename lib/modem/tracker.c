// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracker.h"

#include <math.h>

// How fast each loop's value and rate may wander, as variance a symbol. The carrier's allow for an
// oscillator's phase noise and drift; more would cost coding gain with QPSK.
static const double CARRIER_WANDER[2] = {1.5e-5, 1e-11};
static const double TIMING_WANDER[2] = {1e-7, 1e-14};

static const double CLOCK_SPREAD = 1e-4; // expected; the limit is MAX_CLOCK_OFFSET
static const double MAX_CLOCK_OFFSET = 2e-3;
static const double DC_MEMORY = 2048; // symbols
static const double MAX_SNR = 1e5;

// Neighbouring symbols add this much noise to the timing error, relative to the signal.
static const double TIMING_SELF_NOISE = 0.3;

static void loop_advance(struct loop *loop, double symbols, const double *wander) {
    double *p = loop->covariance;
    loop->value += symbols * loop->rate;
    p[0] += symbols * (2 * p[1] + symbols * p[2] + wander[0]);
    p[1] += symbols * p[2];
    p[2] += symbols * wander[1];
}

// `error` measures how far the value falls short, with the given variance.
static void loop_correct(struct loop *loop, double error, double variance, double largest_step) {
    double *p = loop->covariance;
    const double gains[2] = {p[0] / (p[0] + variance), p[1] / (p[0] + variance)};
    error = clamp(error, largest_step / gains[0]);
    loop->value += gains[0] * error;
    loop->rate += gains[1] * error;
    p[2] -= gains[1] * p[1];
    p[1] -= gains[0] * p[1];
    p[0] -= gains[0] * p[0];
}

static void advance(struct tracker *self, double symbols) {
    loop_advance(&self->timing, symbols, TIMING_WANDER);
    loop_advance(&self->carrier, symbols, CARRIER_WANDER);
    self->carrier.value = remainder(self->carrier.value, 2 * M_PI);
}

double tracker_snr(const struct tracker *self) {
    const double signal = self->in_phase * self->in_phase / self->known;
    return fmax(0.05, fmin(MAX_SNR, signal / fmax(self->energy - signal, 1e-300)));
}

struct tracker tracker_start(const struct matched_filter *filter, const struct acquisition *from) {
    const double count = PREAMBLE_SYMBOLS;
    struct tracker self = {.filter = filter,
                           .dc = from->dc,
                           .symbols = count / 4, // the preamble's mean is a rough estimate
                           .known = count,
                           .in_phase = count * from->amplitude,
                           .energy =
                               count * ((double)from->amplitude * from->amplitude + from->noise)};
    // The Cramer-Rao bounds for the preamble.
    const double variance = 1 / (2 * tracker_snr(&self) * count);
    self.carrier =
        (struct loop){from->phase, from->frequency, {variance, 0, 12 * variance / (count * count)}};
    self.timing =
        (struct loop){from->time / filter->samples_per_symbol,
                      1,
                      {variance / PULSE_CURVATURE + 1e-4, 0, CLOCK_SPREAD * CLOCK_SPREAD}};
    advance(&self, (count + GROUP_SYMBOLS) / 2);
    return self;
}

int64_t tracker_end_sample(const struct tracker *self) {
    return (int64_t)((self->timing.value + GROUP_SYMBOLS / 2. + PULSE_REACH + 1) *
                     self->filter->samples_per_symbol);
}

// Pade's approximation of tanh.
static float soft_sign(float x) {
    x = copysignf(fabsf(x) < 3 ? fabsf(x) : 3, x);
    return x * (27 + x * x) / (27 + 9 * x * x);
}

// The expected symbol, given what was received.
static float complex soft_decision(float complex symbol, int bits_per_symbol, float snr) {
    if (bits_per_symbol == 1)
        return soft_sign(2 * snr * crealf(symbol));
    const float size = (float)M_SQRT1_2;
    return size * (soft_sign(2 * size * snr * crealf(symbol)) +
                   I * soft_sign(2 * size * snr * cimagf(symbol)));
}

// The weights are what a soft decision tells beside a known symbol: fits to the Cramer-Rao bounds.
static void correct(struct tracker *self, int bits_per_symbol, int known_count, double snr,
                    float phase_score, float timing_score) {
    const int unknown = GROUP_SYMBOLS - known_count;
    const double bit_weight = 1 - exp(-1.4 * snr / bits_per_symbol);
    const double phase_weight = bits_per_symbol == 1 ? bit_weight : pow(1 - exp(-0.42 * snr), 2.4);
    const double for_phase = known_count + unknown * phase_weight;
    const double for_timing = PULSE_CURVATURE * (known_count + unknown * bit_weight);
    loop_correct(&self->carrier, phase_score / for_phase, 1 / (2 * snr * for_phase), 1);
    loop_correct(&self->timing, timing_score / for_timing,
                 (1 / (2 * snr) + TIMING_SELF_NOISE) / for_timing, 0.125);
    self->timing.rate = 1 + clamp(self->timing.rate - 1, MAX_CLOCK_OFFSET);
    self->carrier.rate = clamp(self->carrier.rate, 4 * M_PI * MAX_CARRIER_OFFSET);
}

void tracker_read_group(struct tracker *self, struct window window, int bits_per_symbol,
                        const float complex *known, int known_count, float complex *symbols) {
    const double middle = (GROUP_SYMBOLS - 1) / 2.;
    const double snr = tracker_snr(self);
    const float amplitude = (float)fmax(self->in_phase / self->known, 1e-16);
    const float complex step = cexpf(-I * (float)self->carrier.rate);
    float complex back = cexpf(-I * (float)(self->carrier.value - middle * self->carrier.rate));
    const double rate = self->timing.rate * self->filter->samples_per_symbol;
    const struct instants instants = {
        self->timing.value * self->filter->samples_per_symbol - middle * rate, rate, GROUP_SYMBOLS};
    float complex values[GROUP_SYMBOLS];
    float complex slopes[GROUP_SYMBOLS];
    matched_values(self->filter, window, instants, values);
    matched_slopes(self->filter, window, instants, slopes);
    const float scale = 1 / amplitude;
    float phase_score = 0;
    float timing_score = 0;
    float complex dc_error = 0;
    float complex leakage_error = 0;
    for (int i = 0; i < GROUP_SYMBOLS; ++i, back *= step) {
        const float complex value = (values[i] - self->dc) * back - self->leakage;
        const float complex slope = slopes[i] * back * scale;
        symbols[i] = value * scale;
        const float complex sent =
            i < known_count ? known[i] : soft_decision(symbols[i], bits_per_symbol, (float)snr);
        phase_score += cimagf(symbols[i] * conjf(sent));
        timing_score += crealf(slope * conjf(sent));
        leakage_error += value - amplitude * sent;
        dc_error += (value - amplitude * sent) * conjf(back);
        if (i < known_count) {
            self->in_phase += crealf(value * conjf(sent));
            self->energy += crealf(value * conjf(value));
        }
    }
    self->known += known_count;
    self->symbols += GROUP_SYMBOLS;
    const float memory = (float)fmin(self->symbols, DC_MEMORY);
    self->dc += dc_error / memory;
    self->leakage += leakage_error / memory;
    correct(self, bits_per_symbol, known_count, snr, phase_score, timing_score);
    advance(self, GROUP_SYMBOLS);
}
