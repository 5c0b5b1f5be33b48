// SPDX-License-Identifier: GPL-3.0-or-later
// Orders of a code's kernels.
#pragma once

#include "code/code.h"

// Puts the kernels in their first order, smallest first.
void order_first(struct transform *transform);

// Steps to the next distinct order; false after the last.
bool order_next(struct transform *transform);

// Reorders the plan's kernels for the largest sum of the means of its best usable bits, the
// paper's metric. Every order is tried where that takes about a second; otherwise neighbours are
// swapped while that helps. False when out of memory.
bool order_search(struct plan *plan);
