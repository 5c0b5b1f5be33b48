// SPDX-License-Identifier: GPL-3.0-or-later
// Measures a signal's symbol rate. The two edges of its spectrum carry the same data, one symbol
// rate apart, so the one times the other's conjugate has a spectral line there [Godard78]. That
// holds for any linear modulation, and whatever the carrier or the echoes do.
#pragma once

#include "modem/survey/excerpts.h"

// All three count cycles a sample. The width may be wrong by a factor of two. Returns 0 if no line
// stands out, and -1 when out of memory.
double measure_symbol_rate(struct samples samples, double centre, double width);
