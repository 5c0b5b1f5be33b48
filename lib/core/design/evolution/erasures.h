// SPDX-License-Identifier: GPL-3.0-or-later
// Density evolution on the erasure channel, where it is exact [Arikan09].
#pragma once

#include "code/own_kernels/derivation.h"

// Returns how many values a term replaces by one, once any column that it reads is on the stack
// too.
static inline int term_operands(const struct equation *equation, struct equation_term term) {
    return term.kind == MARGINALISE_CORE ? equation->core.size : term.kind == TAKE_COLUMN ? 1 : 2;
}

// Takes the chance z that each of a node's bits is erased through the kernels from `first_stage` up
// to `end_stage`, in place. It is held as -4 ln z, the mean of a Gaussian LLR with the same
// Bhattacharyya parameter.
void evolve_erasures(const struct transform *transform, const struct kernel_equations *equations,
                     int first_stage, int end_stage, double *means);
