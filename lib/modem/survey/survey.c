// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/survey/survey.h"

#include "modem/dsp/fft.h"
#include "modem/survey/excerpts.h"

#include <math.h>
#include <stdlib.h>

static const float LARGEST_VALUE = 1e12F;

struct survey {
    struct fft fft;
    struct levels levels;
    struct excerpts *excerpts;
    float window[SURVEY_BINS];
    PLANES(SURVEY_BINS) frame;
    int held;            // samples in the frame
    uint64_t frames;     // so far
    uint64_t row_frames; // doubles whenever the rows run out
    float powers[SURVEY_ROWS][SURVEY_BINS];
};

struct survey *survey_create(void) {
    struct survey *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    fft_init(&self->fft);
    self->levels.step = INFINITY;
    self->row_frames = 1;
    for (int i = 0; i < SURVEY_BINS; ++i) // This is Hann's window, at unit power.
        self->window[i] = (float)((1 - cos(2 * M_PI * i / SURVEY_BINS)) / sqrt(1.5) / SURVEY_BINS);
    return self;
}

struct survey *survey_create_with_excerpts(void) {
    struct survey *self = survey_create();
    if (self)
        self->excerpts = calloc(1, sizeof *self->excerpts);
    if (self && self->excerpts)
        return self;
    free(self);
    return NULL;
}

void survey_destroy(struct survey *self) {
    if (self)
        free(self->excerpts);
    free(self);
}

static VECTORISED(void, measure_levels, (const float *values, struct levels *levels),
                  (values, levels)) {
    float power = 0;
    float peak = levels->peak;
    float step = levels->step;
#pragma omp simd reduction(+ : power) reduction(max : peak)
    for (int i = 0; i < SURVEY_BINS; ++i) {
        power += values[i] * values[i];
        peak = greater(peak, fabsf(values[i]));
    }
    int at_peak = 0;
#pragma omp simd reduction(+ : at_peak) reduction(min : step)
    for (int i = 0; i < SURVEY_BINS; ++i) {
        const float change = fabsf(values[i] - values[(i + 1) % SURVEY_BINS]);
        at_peak += fabsf(values[i]) == peak;
        step = lesser(step, change > 0 ? change : INFINITY);
    }
    // Signed integers reach one step further down than up.
    levels->at_peak = at_peak + (peak > 1.01F * levels->peak ? 0 : levels->at_peak);
    levels->power += power;
    levels->peak = peak;
    levels->step = step;
}

static void halve_rows(struct survey *self) {
    for (ptrdiff_t row = 0; row < SURVEY_ROWS / 2; ++row)
        for (int bin = 0; bin < SURVEY_BINS; ++bin)
            self->powers[row][bin] =
                (self->powers[2 * row][bin] + self->powers[2 * row + 1][bin]) / 2;
    memset(self->powers[SURVEY_ROWS / 2], 0, sizeof self->powers / 2);
    self->row_frames *= 2;
}

static VECTORISED(void, add_frame, (struct survey * self), (self)) {
    const struct signal frame = SIGNAL(self->frame);
    measure_levels(frame.re, &self->levels);
    measure_levels(frame.im, &self->levels);
    self->levels.samples += SURVEY_BINS;
    if (self->excerpts) {
        float complex *kept = excerpts_next_frame(self->excerpts);
        for (int i = 0; i < SURVEY_BINS; ++i)
            kept[i] = value_at(frame, i);
    }
    for (int i = 0; i < SURVEY_BINS; ++i) {
        frame.re[i] *= self->window[i];
        frame.im[i] *= self->window[i];
    }
    fft_run(&self->fft, frame, SURVEY_BINS);
    if (self->frames == self->row_frames * SURVEY_ROWS)
        halve_rows(self);
    ASSERT(self->frames / self->row_frames < SURVEY_ROWS);
    float *row = self->powers[self->frames++ / self->row_frames];
    const float share = 1 / (float)self->row_frames;
    float powers[SURVEY_BINS];
    for (int i = 0; i < SURVEY_BINS / 2; ++i) {
        powers[i] = squared(value_at(frame, i + SURVEY_BINS / 2));
        powers[i + SURVEY_BINS / 2] = squared(value_at(frame, i));
    }
    for (int bin = 0; bin < SURVEY_BINS; ++bin)
        row[bin] += share * powers[bin];
    if (self->excerpts)
        excerpts_add_powers(self->excerpts, powers);
}

VECTORISED(void, survey_write, (struct survey * self, const float *samples, size_t count),
           (self, samples, count)) {
    while (count) {
        const size_t room = SURVEY_BINS - self->held;
        const ptrdiff_t taken = (ptrdiff_t)(count < room ? count : room);
        const struct signal out = from(SIGNAL(self->frame), self->held);
        int invalid = 0;
        for (ptrdiff_t i = 0; i < taken; ++i) { // NaN fails the test too.
            const bool valid = (fabsf(samples[2 * i]) <= LARGEST_VALUE) &
                               (fabsf(samples[2 * i + 1]) <= LARGEST_VALUE);
            out.re[i] = valid ? samples[2 * i] : 0;
            out.im[i] = valid ? samples[2 * i + 1] : 0;
            invalid += !valid;
        }
        self->levels.invalid += invalid;
        self->held = (self->held + (int)taken) % SURVEY_BINS;
        if (self->held == 0)
            add_frame(self);
        samples += 2 * taken;
        count -= taken;
    }
}

struct levels survey_levels(const struct survey *self) {
    return self->levels;
}

const struct excerpts *survey_excerpts(const struct survey *self) { return self->excerpts; }

struct spectrogram survey_spectrogram(const struct survey *self) {
    return (struct spectrogram){self->powers[0], (int)(self->frames / self->row_frames),
                                self->row_frames * SURVEY_BINS};
}
