// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a burst's complex gain from one reading a group.
//
// A bank of Kalman filters runs side by side, one for each way in which the gain may move: a steady
// carrier, phase noise, drift, fading, a jump. One that falls behind in likelihood starts again
// from the best, as in Viterbi's algorithm. The likeliest chain of them is then smoothed from both
// sides.
#pragma once

#include "modem/dsp/signal.h"

enum { MODELS = LANES };

// Weights are one over the variance of a complex value that is as sure as that part.
struct reading {
    float complex value;
    float radial_weight;
    float phase_weight;
    float power;        // of the group's symbols, noise included
    float complex turn; // what the sampler's retuning has turned it by since the last group
};

// The state along the gain, and across it.
struct axis {
    float slope[MODELS];
    float variance[MODELS];
    float covariance[MODELS];
    float slope_variance[MODELS];
};

struct bank {
    float direction[2][MODELS];
    float rotation[2][MODELS]; // a group
    float size[MODELS];
    struct axis axes[2];
    float mean_power[MODELS];
    float noise[MODELS];
    float cost[MODELS];
};

struct gain_start {
    float size;
    float noise;
    float frequency_variance; // radians a group, squared
};

struct gain_tracker {
    struct gain_start start;
    bool learns_noise; // the readings' weights then count symbols
    struct bank bank;
    int best;
    int count;
    struct reading *readings;
    struct step *steps;
};

// False when out of memory; it is to be freed either way.
bool gain_tracker_init(struct gain_tracker *tracker, int most_groups);
void gain_tracker_free(struct gain_tracker *tracker);

void gain_restart(struct gain_tracker *tracker, bool learns_noise);

// As far as the readings so far tell.
struct gain_guess {
    float complex gain;
    float noise;            // in this group
    float steady_noise;     // without a pulse
    float complex rotation; // a group
};

// Takes in the next of `readings`.
struct gain_guess gain_step(struct gain_tracker *tracker);

// Fills gains[count], and returns the share of them with much phase noise.
float gain_smooth(struct gain_tracker *tracker, float complex *gains);
