// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

// The "auto" design: settles the plan's design, psi and design Eb/N0 for list decoding, and with
// `free_kernels` its kernels and rate matching too. False when out of memory.
// Two radios must agree, so nothing that this depends on may change.
bool design_automatically(struct plan *plan, bool free_kernels);
