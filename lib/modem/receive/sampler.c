// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/sampler.h"

#include <math.h>

// These are the variances that the timing and the clock's rate gain in each symbol.
static const double TIMING_PROCESS_NOISE = 5e-8, CLOCK_PROCESS_NOISE = 1e-14;
static const double CLOCK_SPREAD = 1e-4, MAX_CLOCK_OFFSET = 2e-3, LARGEST_STEP = 0.125;

// Samples are clipped at this many times the preamble's amplitude. Nothing of use is larger, and
// sums of squares then stay in range.
static const float LARGEST_SAMPLE = 1e4F;

enum { STRETCH = 2 * STRIP, MARGIN = FILTER_BEFORE + 3 }; // samples

struct sampler sampler_start(const struct matched_filter *filter,
                             const struct detection *detection) {
    // The timing starts with the Cramer-Rao bound, at the signal-to-noise ratio that the
    // correlation implies.
    const double variance =
        (1 - detection->correlation / PREAMBLE_SYMBOLS) / (7 * detection->correlation) + 1e-4;
    return (struct sampler){.filter = filter,
                            .timing = {detection->time / 2 - LEAD_SYMBOLS,
                                       1,
                                       {variance, 0, CLOCK_SPREAD * CLOCK_SPREAD}},
                            .frequency = detection->frequency,
                            .scale = 1 / greater(detection->amplitude, 1e-16F)};
}

double sampler_time(const struct sampler *self, int symbol) {
    return 2 * (self->timing.value + self->timing.rate * (symbol - self->symbol));
}

static VECTORISED(void, clip, (struct signal signal, int count), (signal, count)) {
#pragma omp simd
    for (int i = 0; i < count; ++i) {
        signal.re[i] = limited(signal.re[i], LARGEST_SAMPLE);
        signal.im[i] = limited(signal.im[i], LARGEST_SAMPLE);
    }
}

void sampler_read(const struct sampler *self, struct window window, int first, int count,
                  const struct signal *phases) {
    PLANES(2 * MOST_SAMPLED + 2 * MARGIN + STRETCH) samples;
    PLANES(2 * MOST_SAMPLED + STRETCH) filtered;
    ASSERT(count <= MOST_SAMPLED);
    const int stretches = ceil_div(2 * count, STRETCH);
    const int span = stretches * STRETCH + 2 * MARGIN;
    const double start = floor(sampler_time(self, first)) - MARGIN;
    window_read(window, (int64_t)start, ceil_div(span, STRIP) * STRIP, SIGNAL(samples));
    const double phase = self->phase + self->frequency * (start / 2 - self->timing.value);
    rotate(SIGNAL(samples), self->scale * phasor(-phase), -self->frequency / 2, span,
           SIGNAL(samples));
    clip(SIGNAL(samples), span);
    // One phase of the filter serves a whole stretch, which is exactly on time in its middle.
    for (int done = 0; done < stretches * STRETCH; done += STRETCH)
        matched_values(self->filter, SIGNAL(samples),
                       sampler_time(self, first + (done + STRETCH / 2) / 2) - STRETCH / 2. - start,
                       STRETCH, from(SIGNAL(filtered), done));
    split_phases(SIGNAL(filtered), count, phases[0], phases[1]);
}

static void move_on(struct sampler *self, double time) {
    self->timing.value += time;
    self->phase = remainder(self->phase + self->frequency * time, 2 * M_PI);
}

void sampler_advance(struct sampler *self, int symbols) {
    self->symbol += symbols;
    move_on(self, self->timing.rate * symbols);
    covariance_predict(&self->timing.covariance, symbols, TIMING_PROCESS_NOISE,
                       CLOCK_PROCESS_NOISE);
}

void sampler_correct(struct sampler *self, double delay, double variance) {
    double gains[2];
    covariance_update(&self->timing.covariance, variance, gains);
    delay = limited((float)delay, (float)fmin(1, LARGEST_STEP / (gains[0] + 1e-9)));
    move_on(self, gains[0] * delay);
    self->timing.rate =
        1 + limited((float)(self->timing.rate - 1 + gains[1] * delay), (float)MAX_CLOCK_OFFSET);
}
