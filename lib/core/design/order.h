// SPDX-License-Identifier: GPL-3.0-or-later
// Orders of a code's kernels.
#pragma once

#include "code/code.h"

// Reorders the plan's kernels for the largest sum of the means of its best usable bits, the
// paper's metric. Every order is tried where that takes about a second; otherwise neighbours are
// swapped while that helps. False when out of memory.
bool order_search(struct plan *plan);
