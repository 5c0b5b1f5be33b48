// SPDX-License-Identifier: GPL-3.0-or-later
// The channel that a design is for, as the simulator has it.
#pragma once

#include "code/code.h"
#include "code/modulation.h"
#include "design/evolution/density.h"

// Tells whether the design is for BPSK in white noise.
static inline bool is_for_white_noise(const mkp_code_settings *settings) {
    return settings->design_channel == MKP_CHANNEL_AWGN && settings->design_bits_per_symbol < 2;
}

// The bits of a QAM symbol differ in strength by their place on an axis, their level.
static inline int level_count(const mkp_code_settings *settings) {
    return max_int(1, settings->design_bits_per_symbol / 2);
}

// Fills levels[level_count] with the LLR densities at the design Eb/N0. It is not for erasures.
void channel_densities(const mkp_code_settings *settings, struct density *levels);

// The searches among kernels and designs have models for BPSK in white noise alone. For them,
// another channel stands as the white noise with the same Bhattacharyya parameter, exp(-Es/N0).
// This returns that Es/N0, and the next function the plan for it, with the Gaussian estimator.
double equivalent_esn0(const mkp_code_settings *settings);
struct plan white_noise_plan(const struct plan *plan);

// Gives a plan that a search has chosen the estimator and channel of `given` again, and its design
// Eb/N0 if it has one.
void restore_channel(struct plan *plan, const mkp_code_settings *given);

// Returns the Eb/N0 at which the design channel is like white noise at `white_ebn0`.
double ebn0_on_channel(const mkp_code_settings *settings, double white_ebn0);

// The inverse of mkp_channel_probability.
double ebn0_of_probability(mkp_channel channel, int n, int k, double probability);
