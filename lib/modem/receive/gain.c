// SPDX-License-Identifier: GPL-3.0-or-later
// Tracks the channel's complex gain h, its level and carrier phase, through a burst. It takes the
// measurements y[g] = h[g] + noise, one for each group g of 16 data symbols and a pilot.
// demodulator.c measures from the pilots, and refinement.c from soft decisions too. A bank of
// Kalman filters runs forwards, one for each model of how h moves, and a smoother follows.
//
// One filter. It holds h as a magnitude m and a unit phasor d, and turns d by a rotation r in each
// group, which is the carrier offset. In that turning frame h = d (x_radial + j x_tangential), so
// the radial axis is the level and the tangential one the phase. Each axis has a Kalman filter on
// its value x and slope s:
//
//   predict  x += s;  P = F P F' + p [q_x + q_s / 3, q_s / 2; q_s / 2, q_s],  F = [1, 1; 0, 1]
//   update   e = (that part of y conj(d)) - x;  S = P_xx + R;  (x, s) += e (P_xx, P_xs) / S
//   recentre d and m move to the new estimate, and r takes over the tangential slope
//
// Here p is the gain's power, R is the measurement's variance, and q_x and q_s are a model's
// process noises, from gain_models.h. Recentring keeps the phase small, so that the linear model
// holds.
//
// The bank. Each model's filter adds (ln S + e^2 / S) / 2 over both axes to its metric, which is
// thus minus its log-likelihood. The channel may change from one model to another at the price
// SWITCH_COST: a filter that falls further behind takes a copy of the best one's state. That is
// Viterbi's algorithm over the models, with a filter for each survivor [Raheli95].
//
// The smoother. Once the burst is complete, a traceback gives the likeliest model of each group.
// One filter runs through that sequence again, and a backward pass brings in the later measurements
// [Rauch65].
#include "modem/receive/gain.h"

#include <math.h>
#include <stdlib.h>

_Static_assert((int)MODELS == (int)LANES, "the bank is one vector, and a set of models 16 bits");

#define LEVEL(name, motion, level, rate, phase, frequency, jump, rough) level,
#define RATE(name, motion, level, rate, phase, frequency, jump, rough) rate,
#define PHASE(name, motion, level, rate, phase, frequency, jump, rough) phase,
#define FREQUENCY(name, motion, level, rate, phase, frequency, jump, rough) frequency,
#define IS_FADING(name, motion, level, rate, phase, frequency, jump, rough) (motion) == FADES,
#define JUMP_SIZE(name, motion, level, rate, phase, frequency, jump, rough) jump,
#define IS_ROUGH(name, motion, level, rate, phase, frequency, jump, rough) rough,

const struct gain_models GAIN_MODELS = {
    .value_noise = {[RADIAL] = {EACH_GAIN_MODEL(LEVEL)}, [TANGENTIAL] = {EACH_GAIN_MODEL(PHASE)}},
    .slope_noise =
        {[RADIAL] = {EACH_GAIN_MODEL(RATE)}, [TANGENTIAL] = {EACH_GAIN_MODEL(FREQUENCY)}},
    .fades = {EACH_GAIN_MODEL(IS_FADING)},
    .jump = {EACH_GAIN_MODEL(JUMP_SIZE)},
    .rough = {EACH_GAIN_MODEL(IS_ROUGH)}};

// The metrics are compared once in so many groups, and at once when the gain seems to have jumped.
enum { COMPARE_EVERY = 4 };

// These are in nats. The second is the prior against all but the two calmest models.
static const float SWITCH_COST = 8, PRIOR_COST = 2.5F;

// Beyond this e^2 / S, a measurement's variance is taken to be larger, so that it does little harm.
static const float OUTLIER_DISTANCE = 14;

// What the forward pass leaves of one group for the smoother. Arrays are by axis unless marked.
struct filtered {
    float direction[2]; // I and Q
    float magnitude;
    float recentred[2]; // the unit phasor by which the update turned the direction
    float variance[2];
    float covariance[2];
    float kalman_gains[2][2];   // [axis][value, slope]
    float scaled_innovation[2]; // e / S
};

struct step {
    uint16_t switched; // the set of models that took the best one's state after this group
    uint8_t best;
    uint8_t model; // on the likeliest path
    struct filtered filtered;
};

bool gain_tracker_init(struct gain_tracker *self, int most_groups) {
    self->models = &GAIN_MODELS;
    self->room = most_groups;
    self->measurements = calloc(most_groups, sizeof *self->measurements);
    self->steps = calloc(most_groups, sizeof *self->steps);
    return self->measurements && self->steps;
}

void gain_tracker_free(struct gain_tracker *self) {
    free(self->measurements);
    free(self->steps);
}

static void start_bank(const struct gain_start *start, struct bank *bank) {
    *bank = (struct bank){0};
    const float power = start->magnitude * start->magnitude;
    for (int i = 0; i < MODELS; ++i) {
        bank->direction[0][i] = bank->rotation[0][i] = 1;
        bank->magnitude[i] = start->magnitude;
        bank->axes[RADIAL].variance[i] = bank->axes[TANGENTIAL].variance[i] = power / 4;
        bank->axes[RADIAL].slope_variance[i] = 1e-3F * power;
        bank->axes[TANGENTIAL].slope_variance[i] = start->frequency_variance * power;
        bank->mean_power[i] = power;
        bank->noise[i] = start->noise;
        bank->metric[i] = i <= MODEL_PHASE_NOISE_1 ? 0 : PRIOR_COST;
    }
}

void gain_restart(struct gain_tracker *self, bool learns_noise) {
    start_bank(&self->start, &self->bank);
    self->learns_noise = learns_noise;
    self->best = self->count = 0;
}

// Returns the noise in a group that was received with `power`. What lies well above the `expected`
// signal and the `steady` noise is taken for a pulse of interference.
ALWAYS_INLINE float noise_in(float steady, float expected, float power) {
    return lesser(steady, power) + 1.5F * greater(power - 1.7F * (expected + steady), 0) + 1e-9F;
}

// Turns a unit phasor by another. One step of Newton's method keeps its magnitude at 1.
ALWAYS_INLINE void turn_by(float *re, float *im, float cosine, float sine) {
    const float turned[] = {*re * cosine - *im * sine, *re * sine + *im * cosine};
    const float scale = 1.5F - 0.5F * (turned[0] * turned[0] + turned[1] * turned[1]);
    *re = turned[0] * scale;
    *im = turned[1] * scale;
}

// Takes the filter in lane i of the bank through one group, under the given model. It is one
// function without branches so that the compiler can run all the lanes as a vector; `fades` and
// `learning` are 0 or 1, and choose by multiplication. `memory` is this group's weight in the mean
// power, and `out` may be NULL.
ALWAYS_INLINE void advance(struct bank *restrict bank, int i,
                           const struct gain_models *restrict models, int model,
                           const struct measurement *measurement, float learning, float memory,
                           struct filtered *out) {
    // Predict. A gain that does not fade has no radial slope.
    const float fades = models->fades[model];
    float *const re = &bank->direction[0][i];
    float *const im = &bank->direction[1][i];
    turn_by(re, im, bank->rotation[0][i], bank->rotation[1][i]);
    turn_by(re, im, crealf(measurement->turn), cimagf(measurement->turn));
    const float own_power =
        bank->magnitude[i] * bank->magnitude[i] + bank->axes[RADIAL].variance[i];
    const float power = fades * bank->mean_power[i] + (1 - fades) * own_power;
    enum { XX, XS, SS };
    float values[2], slopes[2], p[2][3];
#pragma GCC unroll 2
    for (int axis = 0; axis < 2; ++axis) {
        const struct axis *own = &bank->axes[axis];
        const float sloped = axis == RADIAL ? fades : 1;
        const float slope_noise = models->slope_noise[axis][model] * power;
        slopes[axis] = sloped * own->slope[i];
        values[axis] = (axis == RADIAL ? bank->magnitude[i] : 0) + slopes[axis];
        p[axis][XX] = own->variance[i] +
                      sloped * (2 * own->covariance[i] + own->slope_variance[i]) +
                      models->value_noise[axis][model] * power + slope_noise * (1.F / 3) +
                      models->jump[model] * measurement->power;
        p[axis][XS] = sloped * (own->covariance[i] + own->slope_variance[i]) + slope_noise / 2;
        p[axis][SS] = sloped * own->slope_variance[i] + slope_noise;
    }

    // Find the innovations e, their variances S, and what they add to the metric.
    const float expected = values[0] * values[0] + values[1] * values[1] + p[0][XX] + p[1][XX];
    const float noise =
        learning * noise_in(bank->noise[i], expected, measurement->power) + (1 - learning);
    const float complex y = measurement->value;
    const float innovations[] = {crealf(y) * *re + cimagf(y) * *im - values[RADIAL],
                                 cimagf(y) * *re - crealf(y) * *im - values[TANGENTIAL]};
    const float noises[] = {noise * (0.5F / measurement->radial_weight),
                            noise * (0.5F / measurement->phase_weight)};
    const float variances[] = {p[0][XX] + noises[0], p[1][XX] + noises[1]};
    const float inverses[] = {1 / variances[0], 1 / variances[1]};
    const float distance = innovations[0] * innovations[0] * inverses[0] +
                           innovations[1] * innovations[1] * inverses[1];
    const float inflation = greater(distance * (1 / OUTLIER_DISTANCE), 1);
    const float deflation = 1 / inflation;
    bank->metric[i] += (quick_log(variances[0] * inflation * variances[1] * inflation + 1e-30F) +
                        distance * deflation) /
                       2;

    // The distance is 2 on average if the noise's power is right, so that power moves slowly
    // towards what would make it so. A pulse, or an innovation that is mostly the gain's own,
    // teaches little.
    const float noise_share = noise < 2 * bank->noise[i] ? noises[0] * inverses[0] : 0;
    bank->noise[i] *= 1 + learning * noise_share * (lesser(distance / 2, 6) - 1) * (1.F / 24);
    bank->noise[i] = greater(bank->noise[i], 1e-9F);

    // Update. `kept` is 1 less the value's Kalman gain, in a form that rounding cannot make
    // negative.
#pragma GCC unroll 2
    for (int axis = 0; axis < 2; ++axis) {
        struct axis *own = &bank->axes[axis];
        const float inverse = inverses[axis] * deflation;
        const float kalman_gains[] = {p[axis][XX] * inverse, p[axis][XS] * inverse};
        const float kept = (noises[axis] + variances[axis] * (inflation - 1)) * inverse;
        values[axis] += kalman_gains[0] * innovations[axis];
        slopes[axis] += kalman_gains[1] * innovations[axis];
        own->variance[i] = kept * p[axis][XX];
        own->covariance[i] = kept * p[axis][XS];
        own->slope_variance[i] = greater(p[axis][SS] - kalman_gains[1] * p[axis][XS], 0);
        if (out) {
            out->variance[axis] = own->variance[i];
            out->covariance[axis] = own->covariance[i];
            out->kalman_gains[axis][0] = kalman_gains[0];
            out->kalman_gains[axis][1] = kalman_gains[1];
            out->scaled_innovation[axis] = innovations[axis] * inverse;
        }
    }

    // Recentre. A fading gain keeps its course as the frame turns, so its slopes turn back, and the
    // rotation takes only a tenth of its tangential slope, which is mostly no carrier offset.
    // A gain that only turns grows a little here. That has a cost, which docs/constants.md shows,
    // but without it strong phase noise loses many more packets.
    values[0] += 1e-9F;
    const float magnitude = sqrtf(values[0] * values[0] + values[1] * values[1] + 1e-30F);
    const float cosine = values[0] / magnitude, sine = values[1] / magnitude;
    turn_by(re, im, cosine, sine);
    const float radial = fades * (slopes[0] * cosine + slopes[1] * sine);
    const float tangential =
        fades * (slopes[1] * cosine - slopes[0] * sine) + (1 - fades) * slopes[1];
    const float reference =
        magnitude * magnitude + bank->axes[TANGENTIAL].variance[i] + fades * bank->mean_power[i];
    const float angle =
        limited((1 - 0.9F * fades) * tangential * magnitude / (reference + 1e-20F), 0.4F);
    turn_by(&bank->rotation[0][i], &bank->rotation[1][i], 1 - angle * angle / 2, angle);
    bank->magnitude[i] = magnitude;
    bank->axes[RADIAL].slope[i] = limited(radial, 1e4F);
    bank->axes[TANGENTIAL].slope[i] = limited(tangential - angle * magnitude, 1e4F);
    bank->mean_power[i] += (magnitude * magnitude - bank->mean_power[i]) * memory;
    if (out) {
        out->direction[0] = *re;
        out->direction[1] = *im;
        out->magnitude = magnitude;
        out->recentred[0] = cosine;
        out->recentred[1] = sine;
    }
}

// The mean power is a plain mean at first, in which the preamble counts as eight groups.
static float memory_at(int group) { return 1 / (float)min_int(group + 8, 100); }

// This is the select step of Viterbi's algorithm. It returns the set of models that switched, and
// leaves the metrics relative to the best.
ALWAYS_INLINE unsigned select_survivors(struct bank *bank, int best) {
    float lags[MODELS];
    unsigned switched = 0;
    for (int i = 0; i < MODELS; ++i) {
        lags[i] = bank->metric[i] - bank->metric[best];
        switched |= (unsigned)!(lags[i] <= SWITCH_COST) << i;
    }
    float(*rows)[MODELS] = (float(*)[MODELS])bank;
    for (size_t row = 0; row < sizeof *bank / sizeof *rows; ++row) {
        const float own = rows[row][best];
#pragma omp simd
        for (int i = 0; i < MODELS; ++i)
            rows[row][i] = lags[i] <= SWITCH_COST ? rows[row][i] : own;
    }
    for (int i = 0; i < MODELS; ++i)
        bank->metric[i] = lesser(lags[i], SWITCH_COST);
    return switched;
}

VECTORISED(struct gain_estimate, gain_step, (struct gain_tracker * self), (self)) {
    ASSERT(self->count < self->room);
    struct bank *bank = &self->bank;
    const struct gain_models *models = self->models;
    const struct measurement measurement = self->measurements[self->count];
    struct step *step = &self->steps[self->count];
    const float learning = self->learns_noise;
    const float memory = memory_at(self->count);
#pragma omp simd simdlen(MODELS)
    for (int i = 0; i < MODELS; ++i)
        advance(bank, i, models, i, &measurement, learning, memory, NULL);
    step->switched = 0;
    if (++self->count % COMPARE_EVERY == 0 || bank->metric[MODEL_JUMP] < bank->metric[self->best]) {
        for (int i = 0; i < MODELS; ++i)
            self->best = bank->metric[i] < bank->metric[self->best] ? i : self->best;
        step->switched = select_survivors(bank, self->best);
    }
    const int best = step->best = self->best;
    const float magnitude = bank->magnitude[best];
    return (struct gain_estimate){
        magnitude * CMPLXF(bank->direction[0][best], bank->direction[1][best]),
        noise_in(bank->noise[best], magnitude * magnitude, measurement.power), bank->noise[best],
        CMPLXF(bank->rotation[0][best], bank->rotation[1][best])};
}

// Returns one group's smoothed gain, and takes the adjoint a, by [axis][value, slope], back to the
// group before. This is the modified Bryson-Frazier form, which needs no inverse. With H = [1, 0]
// and the Kalman gains K, the smoothed state is x + P a, and then a = F' (H' e / S + (I - K H)' a).
ALWAYS_INLINE float complex smooth_step(const struct filtered *filtered, bool fades,
                                        float adjoint[2][2]) {
    float shifts[2];
    for (int axis = 0; axis < 2; ++axis)
        shifts[axis] = filtered->variance[axis] * adjoint[axis][0] +
                       filtered->covariance[axis] * adjoint[axis][1];
    for (int order = 0; fades && order < 2; ++order) { // This undoes the recentring.
        const float complex turned = CMPLXF(adjoint[RADIAL][order], adjoint[TANGENTIAL][order]) *
                                     CMPLXF(filtered->recentred[0], filtered->recentred[1]);
        adjoint[RADIAL][order] = crealf(turned);
        adjoint[TANGENTIAL][order] = cimagf(turned);
    }
    for (int axis = 0; axis < 2; ++axis) {
        float *own = adjoint[axis];
        own[0] += filtered->scaled_innovation[axis] - filtered->kalman_gains[axis][0] * own[0] -
                  filtered->kalman_gains[axis][1] * own[1];
        own[1] = axis == RADIAL && !fades ? 0 : own[0] + own[1];
    }
    float complex gain = CMPLXF(limited(filtered->magnitude + shifts[RADIAL], 1e5F),
                                limited(shifts[TANGENTIAL], 1e5F));
    if (!fades) // A tangential shift only turns such a gain.
        gain *= fabsf(crealf(gain)) / sqrtf(squared(gain) + 1e-30F);
    return gain * CMPLXF(filtered->direction[0], filtered->direction[1]);
}

VECTORISED(float, gain_smooth, (struct gain_tracker * self, float complex *gains), (self, gains)) {
    ASSERT(self->count > 0);
    const struct gain_models *models = self->models;
    int model = 0;
    for (int i = 1; i < MODELS; ++i)
        model = self->bank.metric[i] < self->bank.metric[model] ? i : model;
    int rough = 0;
    for (struct step *step = self->steps + self->count; step-- > self->steps;) {
        step->model = model = step->switched >> model & 1 ? step->best : model;
        rough += models->rough[model] > 0;
    }
    struct bank bank;
    start_bank(&self->start, &bank);
    for (int group = 0; group < self->count; ++group)
        advance(&bank, 0, models, self->steps[group].model, &self->measurements[group],
                self->learns_noise, memory_at(group), &self->steps[group].filtered);
    float adjoint[2][2] = {{0}};
    for (int group = self->count - 1; group >= 0; --group)
        gains[group] = smooth_step(&self->steps[group].filtered,
                                   models->fades[self->steps[group].model] > 0, adjoint);
    return (float)rough / (float)self->count;
}
