// SPDX-License-Identifier: GPL-3.0-or-later
// What is left of a burst's known symbols once they are taken away. That is white noise, unless
// something has got past the equaliser or the tone canceller.
#pragma once

#include "modem/receive/demodulator.h"

// Each is set only if it is beyond chance, and large enough to matter.
struct leftovers {
    bool has_far_echo; // beyond the equaliser's reach
    bool has_tone;
    bool has_band_edge; // The noise crowds at the edge of the band, as a neighbour's does.
};

// Takes a complete and refined burst.
struct leftovers examine_leftovers(const struct demodulator *demodulator);
