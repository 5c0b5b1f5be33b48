// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the noise's power at each symbol as the mean of the residuals in a window around it.
// The widest window is the most exact, so a narrower one is believed only where it differs by more
// than chance. Windows run from 401 groups down to the symbol alone, which follows both steady
// noise and pulses.
#pragma once

#include "modem/receive/symbols.h"

// `sums` is room for noise_sum_count() numbers.
size_t noise_sum_count(int groups);
void estimate_noise(struct symbols *symbols, double *sums);
