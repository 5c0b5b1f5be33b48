// SPDX-License-Identifier: GPL-3.0-or-later
// The root-raised-cosine pulse. Times count symbols, and frequencies symbol rates.
#pragma once

#include <mkpolar/status.h>

enum { PULSE_REACH = 6 };

// It has unit energy, and is 0 beyond PULSE_REACH.
double pulse_at(double time);

// Of the pulse after a matched filter.
double matched_spectrum(double frequency);
double matched_pulse_at(double time);

mkp_status check_samples_per_symbol(double samples_per_symbol, mkp_error *error);
