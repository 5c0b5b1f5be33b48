// SPDX-License-Identifier: GPL-3.0-or-later
// What the library chooses where the settings are silent. Two radios must agree, so once released
// none of these rules may change.
#pragma once

#include "code/code.h"

enum { USUAL_DESIGN_LIST = 32, LONGEST_DESIGN_LIST = 1024 };

// Built-in kernels and rate matching for settings without kernels.
void choose_kernels(struct plan *plan);

// The design Eb/N0, psi, list size and estimator.
void fill_defaults(struct plan *plan);

// The shortest product of built-in kernels that is at least `length`, smallest kernels first.
struct transform smooth_transform(int length);
struct transform power_of_two_transform(int length);

// Roughly where a good code of this size loses one block in a thousand, in dB.
double working_ebn0(int n, int k);
