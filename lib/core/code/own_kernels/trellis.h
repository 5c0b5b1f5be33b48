// SPDX-License-Identifier: GPL-3.0-or-later
// Builds the recursive trellis of an equation's core [Fujiwara98].
#pragma once

#include "code/own_kernels/derivation.h"

// Fills in the trellis from the core's size and words.
void build_trellis(struct core *core);
