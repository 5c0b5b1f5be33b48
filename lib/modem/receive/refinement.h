// SPDX-License-Identifier: GPL-3.0-or-later
// Once a burst is complete, its gain and noise are estimated from both sides of each symbol: first
// from the known symbols, which cannot slip a cycle, and then by turns with the guessed ones.
#pragma once

#include "modem/receive/demodulator.h"

// With `tones`, it also cancels those that showed only once the guessed signal was taken away.
void refine_burst(struct demodulator *demodulator, int rounds, bool tones);

// Fills the header's or the payload's part of soft[code bits] with LLRs, positive for 1.
void gather_soft_values(const struct demodulator *demodulator, bool payload, bool mirrored,
                        float *soft);

// Writes the payload's first symbols at unit size, and returns how many.
int gather_symbols(const struct demodulator *demodulator, bool mirrored, int most,
                   float complex *symbols);
