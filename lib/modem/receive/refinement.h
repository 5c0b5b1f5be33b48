// SPDX-License-Identifier: GPL-3.0-or-later
// Once a burst is complete, its gain and noise are estimated from both sides of each symbol. The
// first estimate uses only the known symbols, which cannot slip a cycle. Further rounds take turns,
// as expectation-maximisation does, between soft decisions on all symbols and the gain and noise
// that those imply.
#pragma once

#include "modem/receive/demodulator.h"

// Runs that many further rounds. With `tones`, each also cancels the tones that show only once the
// decided signal is taken away.
void refine_burst(struct demodulator *demodulator, int rounds, bool tones);

// Fills the payload's part of soft[code bits] with LLRs, positive for 1, or the header's if the
// burst's shape has no payload yet.
void gather_soft_values(const struct demodulator *demodulator, bool mirrored, float *soft);

// Writes the payload's first symbols, divided by their gain, and returns how many.
int gather_symbols(const struct demodulator *demodulator, bool mirrored, int most,
                   float complex *symbols);
