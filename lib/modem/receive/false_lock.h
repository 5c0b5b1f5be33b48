// SPDX-License-Identifier: GPL-3.0-or-later
// A carrier that is one symbol rate off tune turns each symbol by a whole cycle. The edge of such a
// burst's spectrum passes the matched filter, and shows the preamble as if the burst were on tune.
#pragma once

#include "modem/receive/demodulator.h"

// Returns how many symbol rates the true carrier lies above the one that the demodulator has
// followed: -1, 0 or 1.
int false_lock_offset(const struct demodulator *demodulator);
