// SPDX-License-Identifier: GPL-3.0-or-later
// Checks of a code's settings, each with a message that says what would work.
#pragma once

#include "code/code.h"

// Copies the caller's settings, and checks those that do not depend on the kernels.
mkp_status read_code_settings(mkp_code_settings *settings, const mkp_code_settings *given,
                              mkp_error *error);

// Checks the rest, once the plan has its kernels.
mkp_status check_plan(const struct plan *plan, mkp_error *error);

mkp_status check_ebn0(const char *name, double ebn0, mkp_error *error);

// `prefix` stands before the names of the two settings.
mkp_status check_modulation(const char *prefix, mkp_channel channel, int bits_per_symbol,
                            mkp_error *error);
