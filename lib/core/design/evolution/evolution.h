// SPDX-License-Identifier: GPL-3.0-or-later
// Density evolution [MoriTanaka09] for any kernels, rate matching and channel.
#pragma once

#include "code/code.h"

// Fills means[mother length] as estimate_means does. After all the kernels, each is the mean of a
// Gaussian LLR that errs as often. Before that it is the mean with the same Bhattacharyya
// parameter, which adds up along a word on every channel. Returns false when out of memory.
bool evolve_densities(const struct plan *plan, int stages, double *means);
