// SPDX-License-Identifier: GPL-3.0-or-later
// Cuts a band out of some samples, with a windowed sinc, and keeps it at a lower rate.
#pragma once

#include "modem/survey/excerpts.h"

// The band is 1 / `factor` of the rate wide, and its centre, in cycles a sample, moves to 0. One
// sample in `step` is kept. The values are to be freed, and are NULL when out of memory.
struct samples subband(struct samples in, double centre, int factor, int step);
