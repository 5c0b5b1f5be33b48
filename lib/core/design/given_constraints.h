// SPDX-License-Identifier: GPL-3.0-or-later
// Constraints that the user gave: a list of them, or a PAC code's convolution.
#pragma once

#include "code/code.h"

// `constraints` starts zeroed, and is to be freed whatever the status.
mkp_status read_constraints(const struct plan *plan, const uint8_t *is_info,
                            struct constraints *constraints, mkp_error *error);
