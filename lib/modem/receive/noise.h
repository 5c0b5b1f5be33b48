// SPDX-License-Identifier: GPL-3.0-or-later
// Each symbol's noise, from the misfits around it. The widest window is the most exact, so a
// narrower one is believed only where it differs by more than chance.
#pragma once

#include "modem/receive/symbols.h"

// `sums` has room for a number a group, and one more.
void estimate_noise(struct symbols *symbols, double *sums);
