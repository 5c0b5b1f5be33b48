// SPDX-License-Identifier: GPL-3.0-or-later
// What a damaged burst's pilots show without the gain tracker, which may have lost the carrier. The
// product of each pilot with the conjugate of the one before is a *step*. Its angle is how far the
// carrier has turned in that group, and its mean size is the signal's power.
#pragma once

#include "modem/receive/demodulator.h"

// Powers after the equaliser.
struct preamble_powers {
    float signal;
    float noise;
};

// It compares neighbouring symbols, so that a restless carrier hardly counts as noise.
struct preamble_powers measure_preamble(const struct symbols *symbols);

struct pilot_evidence {
    bool are_lost; // From some group on, the signal is there but its pilots are not.
    float drift;   // cycles a symbol, in each symbol; 0 unless it is beyond chance
    bool has_phase_noise;
    float snr;   // the signal's mean power over the preamble's noise
    float swing; // the variance of that power from group to group, over its square
};

// Examines the groups that end before that symbol.
struct pilot_evidence examine_pilots(const struct demodulator *demodulator, int end);
