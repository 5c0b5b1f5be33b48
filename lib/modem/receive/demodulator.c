// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/demodulator.h"

#include "modem/receive/noise.h"

#include <math.h>
#include <stdlib.h>

_Static_assert(BLOCK + 2 * (ECHO_REACH + MOST_EQUALISER_REACH) <= MOST_SAMPLED,
               "a block is read with its margins");

enum {
    TRAINING_START = FIRST_PILOT - BLOCK,
    TRAINING_ROUNDS = 4,
    KEPT_DECISIONS = 2 * ECHO_REACH, // from the block before
};

// The sampler is retuned once the gain turns by more than RETUNE radians a group, but not beyond
// MAX_FREQUENCY radians a symbol, or SPARE_FREQUENCY beyond a preamble that was further out.
static const float RETUNE = 0.08F;
static const double MAX_FREQUENCY = 0.7 * M_PI, SPARE_FREQUENCY = 0.15 * M_PI;

void shared_dsp_init(struct shared_dsp *self) {
    fft_init(&self->fft);
    matched_filter_init(&self->filter);
    self->tones.fft = &self->fft;
}

bool demodulator_init(struct demodulator *self, struct shared_dsp *dsp, int most_symbols) {
    const int groups = most_symbols / GROUP_SYMBOLS + 2;
    self->dsp = dsp;
    // The sender's clock may be slow by up to a 500th, which is the sampler's limit.
    self->room = 2 * ((int64_t)most_symbols + most_symbols / 400) + 4 * (int64_t)BURST_LEAD_IN;
    self->gains = calloc(groups, sizeof *self->gains);
    self->sums = calloc(noise_sum_count(groups), sizeof *self->sums);
    echoes_init(&self->echoes);
    equaliser_init(&self->equaliser, &dsp->fft);
    return self->gains && self->sums &&
           signal_init(&self->cleaned.samples, self->room, TONE_CELL) &&
           gain_tracker_init(&self->tracker, groups) && symbols_init(&self->symbols, most_symbols);
}

void demodulator_free(struct demodulator *self) {
    signal_free(self->cleaned.samples, TONE_CELL);
    gain_tracker_free(&self->tracker);
    symbols_free(&self->symbols);
    free(self->gains);
    free(self->sums);
}

void demodulator_begin(struct demodulator *self, const struct detection *detection) {
    self->detection = *detection;
    self->cleaned.start = self->cleaned.end = (int64_t)floor(detection->time) - BURST_LEAD_IN;
    self->complete = false;
    self->tone_power = 0;
    self->sampler = sampler_start(&self->dsp->filter, detection);
}

int64_t demodulator_end(const struct demodulator *self) {
    const int64_t end = (int64_t)sampler_time(&self->sampler, self->symbols.count + END_MARGIN);
    const int64_t most = self->cleaned.start + self->room;
    return end < self->cleaned.end ? self->cleaned.end : end < most ? end : most;
}

// Steps are as long as the tone canceller allows. The last two are equal, since a short one would
// hide its tones.
int64_t demodulator_due(const struct demodulator *self) {
    const int64_t left = demodulator_end(self) - self->cleaned.end;
    return self->cleaned.end + (left <= LONGEST_FFT               ? left
                                : left < 2 * (int64_t)LONGEST_FFT ? left / 2
                                                                  : LONGEST_FFT);
}

struct sampled {
    PLANES(MOST_SAMPLED + STRIP) planes[2];
    struct signal phases[2]; // from the block's first symbol on
};

static void sample_block(const struct demodulator *self, int first, int margin,
                         struct sampled *out) {
    const int count = BLOCK + 2 * margin;
    for (int half = 0; half < 2; ++half) {
        out->phases[half] = SIGNAL(out->planes[half]);
        signal_clear(from(out->phases[half], count), 2 * (ptrdiff_t)STRIP);
    }
    sampler_read(&self->sampler, self->cleaned, first - margin, count, out->phases);
    for (int half = 0; half < 2; ++half)
        out->phases[half] = from(out->phases[half], margin);
}

// Replaces each power by its group's mean, and raises the quiet groups to one level, so that only a
// group with clearly more noise is trusted less.
static void spread_noise(float *powers) {
    float means[BLOCK_GROUPS];
    float inverses = 0;
    for (ptrdiff_t group = 0; group < BLOCK_GROUPS; ++group) {
        means[group] = group_sum(powers + group * GROUP_SYMBOLS) / GROUP_SYMBOLS + 1e-9F;
        inverses += 1 / means[group];
    }
    for (int i = 0; i < BLOCK; ++i)
        powers[i] = greater(means[i / GROUP_SYMBOLS], 1.5F * BLOCK_GROUPS / inverses);
}

// Trains the echoes, the equaliser and the gain on the preamble. Each round explains more of it,
// and so finds weaker paths.
static void train(struct demodulator *self) {
    static const float no_variance[BLOCK] = {0};
    struct sampled sampled;
    float noise[BLOCK];
    sample_block(self, TRAINING_START, 0, &sampled);
    find_powers(sampled.phases[0], BLOCK, noise);
    const struct observation observation = {{sampled.phases[0], sampled.phases[1]},
                                            from(self->symbols.known, TRAINING_START),
                                            noise,
                                            no_variance,
                                            BLOCK};
    self->echoes.response = (struct response){0};
    struct sounding sounding;
    for (int round = 0, paths = -1; round < TRAINING_ROUNDS; ++round) {
        spread_noise(noise);
        sounding = sound_echoes(&self->echoes, &observation, noise);
        echoes_restart(&self->echoes, &sounding);
        if (paths == self->echoes.path_count)
            break;
        paths = self->echoes.path_count;
    }
    self->preamble_paths = self->echoes.path_count;
    const float factor = equaliser_design(&self->equaliser, &self->echoes, sounding.noise);
    echoes_scale(&self->echoes, 1 / factor, false);
    echoes_scale(&self->echoes, factor, true);
    const float size = lesser(1 / factor, 1e3F);
    const float phase_variance = sounding.variance * factor * factor;
    self->tracker.start =
        (struct gain_start){size,
                            sounding.noise * self->equaliser.noise_gain +
                                size * size * self->equaliser.residual_isi + 1e-9F,
                            lesser(0.3F * phase_variance + 1e-5F, 0.1F)};
    gain_restart(&self->tracker, true);
    self->smoothed = false;
    signal_clear(SIGNAL(self->sent), KEPT_DECISIONS);
    memset(self->sent_variances, 0, sizeof self->sent_variances);
}

// Measures each group's gain by least squares, as the sum of y conj(a) over the sum of |a|^2 of its
// known symbols.
static VECTORISED(void, measure_from_known,
                  (const struct symbols *symbols, int first, int groups,
                   struct measurement *measurements),
                  (symbols, first, groups, measurements)) {
    const struct signal received = from(symbols->received, first);
    const struct signal known = from(symbols->known, first);
    float parts[4][BLOCK];
#pragma omp simd
    for (int i = 0; i < groups * GROUP_SYMBOLS; ++i) {
        parts[0][i] = received.re[i] * known.re[i] + received.im[i] * known.im[i];
        parts[1][i] = received.im[i] * known.re[i] - received.re[i] * known.im[i];
        parts[2][i] = known.re[i] * known.re[i] + known.im[i] * known.im[i];
        parts[3][i] = received.re[i] * received.re[i] + received.im[i] * received.im[i];
    }
    for (ptrdiff_t group = 0, i = 0; group < groups; ++group, i += GROUP_SYMBOLS) {
        const float weight = group_sum(parts[2] + i) + 1e-3F;
        measurements[group].value =
            CMPLXF(group_sum(parts[0] + i), group_sum(parts[1] + i)) / weight;
        measurements[group].radial_weight = measurements[group].phase_weight = weight;
        measurements[group].power = group_sum(parts[3] + i) / GROUP_SYMBOLS;
    }
}

// Tracks the gain through a block, and returns the estimate for its last group.
static struct gain_estimate track_gain(struct demodulator *self, int first, int groups,
                                       struct soft_decisions *decisions) {
    struct measurement *measurements = self->tracker.measurements + self->tracker.count;
    const double retuned = (self->sampler.frequency - self->detection.frequency) * GROUP_SYMBOLS;
    const float complex turn = phasor(-retuned);
    ASSERT(groups <= BLOCK_GROUPS && self->tracker.count + groups <= self->tracker.room);
    measure_from_known(&self->symbols, first, groups, measurements);
    struct gain_estimate estimate = {0};
    for (int group = 0; group < groups; ++group) {
        // The sampler retunes halfway between the middles of two groups.
        measurements[group].turn =
            group || !first ? turn : turn * csqrtf(measurements[-1].turn * conjf(turn));
        estimate = gain_step(&self->tracker);
        const int own = group * GROUP_SYMBOLS;
        fill_group(decisions->gains.re + own, crealf(estimate.gain));
        fill_group(decisions->gains.im + own, cimagf(estimate.gain));
        fill_group(self->symbols.noise + first + own, estimate.noise);
    }
    estimate.rotation *= turn;
    return estimate;
}

static VECTORISED(void, note_decisions,
                  (struct demodulator * self, const struct soft_decisions *decisions),
                  (self, decisions)) {
    for (int i = 0; i < BLOCK; ++i) {
        const float gain[] = {decisions->gains.re[i], decisions->gains.im[i]};
        const float mean[] = {decisions->means.re[i], decisions->means.im[i]};
        self->sent.re[KEPT_DECISIONS + i] = gain[0] * mean[0] - gain[1] * mean[1];
        self->sent.im[KEPT_DECISIONS + i] = gain[0] * mean[1] + gain[1] * mean[0];
        self->sent_variances[KEPT_DECISIONS + i] =
            (gain[0] * gain[0] + gain[1] * gain[1]) *
            greater(decisions->energies[i] - mean[0] * mean[0] - mean[1] * mean[1], 0);
    }
}

// Sounds the channel, and corrects the timing, the echoes and the equaliser. The sounding ends
// ECHO_REACH before the block does, so that every symbol that reaches into it has been decided.
static void track_channel(struct demodulator *self, int first, const struct sampled *sampled,
                          struct gain_estimate estimate) {
    const struct observation observation = {
        {from(sampled->phases[0], -ECHO_REACH), from(sampled->phases[1], -ECHO_REACH)},
        from(SIGNAL(self->sent), ECHO_REACH),
        self->symbols.noise + first - ECHO_REACH,
        self->sent_variances + ECHO_REACH,
        BLOCK};
    struct sounding sounding = sound_echoes(&self->echoes, &observation, NULL);
    correct_sounding(&self->equaliser, &self->echoes, &sounding);
    double variance;
    const double delay = sounding_delay(&self->echoes, &sounding, &variance);
    sampler_correct(&self->sampler, delay, variance);
    echoes_track(&self->echoes, &sounding);
    const float signal = squared(estimate.gain) + 1e-12F;
    equaliser_design(&self->equaliser, &self->echoes,
                     noise_before(&self->equaliser, signal, estimate.steady_noise) / signal);
}

static void demodulate_block(struct demodulator *self) {
    const int first = self->sampler.symbol;
    const int groups = min_int(BLOCK_GROUPS, self->symbols.groups - self->tracker.count);
    struct sampled sampled;
    struct soft_decisions decisions;
    sample_block(self, first, ECHO_REACH + self->equaliser.reach, &sampled);
    equalise(&self->equaliser, &self->echoes, sampled.phases, groups * GROUP_SYMBOLS,
             from(self->symbols.received, first));
    const struct gain_estimate estimate = track_gain(self, first, groups, &decisions);
    decide_symbols(&self->symbols, first, groups * GROUP_SYMBOLS, &decisions);
    if (self->tracker.count == self->symbols.groups)
        return;
    note_decisions(self, &decisions);
    if (first > 0) // Training has seen the first block.
        track_channel(self, first, &sampled, estimate);
    signal_copy(from(SIGNAL(self->sent), BLOCK), KEPT_DECISIONS, SIGNAL(self->sent));
    memcpy(self->sent_variances, self->sent_variances + BLOCK,
           KEPT_DECISIONS * sizeof *self->sent_variances);
    sampler_advance(&self->sampler, BLOCK);
    const float off_tune = cargf(estimate.rotation);
    const double most = fmax(MAX_FREQUENCY, fabs(self->detection.frequency) + SPARE_FREQUENCY);
    if (fabsf(off_tune) > RETUNE)
        self->sampler.frequency =
            fmax(-most, fmin(most, self->sampler.frequency + 0.7 * off_tune / GROUP_SYMBOLS));
}

static void demodulate(struct demodulator *self) {
    if (self->sampler.symbol == 0)
        train(self);
    const int ahead = BLOCK + ECHO_REACH + MOST_EQUALISER_REACH + PULSE_REACH + 2;
    while (self->tracker.count < self->symbols.groups &&
           (self->complete ||
            sampler_time(&self->sampler, self->sampler.symbol + ahead) < (double)self->cleaned.end))
        demodulate_block(self);
}

void demodulator_step(struct demodulator *self, struct window window) {
    const int64_t due = demodulator_due(self);
    const int count = (int)(due - self->cleaned.end);
    const struct signal fresh =
        from(self->cleaned.samples, self->cleaned.end - self->cleaned.start);
    ASSERT(count >= 0 && due - self->cleaned.start <= self->room);
    self->complete = due == demodulator_end(self);
    window_read(window, self->cleaned.end, count, fresh);
    self->tone_power = greater(cancel_tones(&self->dsp->tones, fresh, count), self->tone_power);
    self->cleaned.end = due;
    demodulate(self);
}

void demodulator_repeat(struct demodulator *self) {
    const double clock = self->sampler.timing.rate;
    self->sampler = sampler_start(&self->dsp->filter, &self->detection);
    self->sampler.timing.rate = clock;
    demodulate(self);
}
