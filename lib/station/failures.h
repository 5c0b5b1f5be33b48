// SPDX-License-Identifier: GPL-3.0-or-later
// The peer's frames that have been heard but not decoded, with their soft values.
#pragma once

#include "modem/receive/combiner.h"
#include "station/frame.h"

struct failed_frame {
    bool is_held;
    int mode;
    int length;
    struct failure failure;
    struct kept_values *values; // made when it is first needed
};

// It starts zeroed. A frame's place is its number modulo OPEN_NUMBERS.
struct failures {
    struct failed_frame frames[OPEN_NUMBERS];
    struct kept_values *unused; // Most frames are decoded at once, and all borrow these.
};

void failures_free(struct failures *failures);

// Returns the soft values that the burst adds to, or NULL when out of memory.
struct kept_values *failures_values_for(struct failures *failures, const struct header *header);

// One of these follows each burst. The second is for one that has failed and may be extended.
void failures_drop(struct failures *failures, const struct header *header);
void failures_hold(struct failures *failures, const struct header *header, double snr_db);

// Drops all but the frames from the number `oldest` up to `end`.
void failures_keep(struct failures *failures, int oldest, int end);

void failures_report(const struct failures *failures, struct frame *frame);
