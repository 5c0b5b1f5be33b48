// SPDX-License-Identifier: GPL-3.0-or-later
// What each mode and each of its extensions carries, and the Es/N0 that it needs.
#pragma once

#include "modem/format/header.h"

// Frames without data go in this mode.
enum { STURDIEST_MODE = 1 };

// A frame's first burst has the mode's parts from 0 to `last_part`.
struct rate {
    int mode;
    int last_part;
};

// Returns the Es/N0 at which a tenth of the full frames fail in white noise.
double rate_threshold_db(struct rate rate);

// Returns the length of a full frame, which has no padding.
int rate_frame_bytes(struct rate rate);

struct header rate_header(struct rate rate, int length);

// Returns the share of what its frame needs that a burst brings at this Es/N0.
double burst_progress(const struct header *header, double snr_db);
