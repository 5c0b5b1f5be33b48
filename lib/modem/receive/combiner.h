// SPDX-License-Identifier: GPL-3.0-or-later
// How a station has the receiver decode a packet from several bursts.
#pragma once

#include "modem/format/codes.h"

// The soft values of a packet's failed bursts, summed.
enum { KEPT_VALUES = MOST_PARTED_CODEWORDS * LONGEST_EXTENDED };
struct kept_values {
    int parts; // The values of this part and the later ones are not set.
    float soft[KEPT_VALUES];
};

// Both get the listener's `user`, on the thread that writes the samples.
struct combiner {
    // Is told of every header as soon as it is read, and returns whether to read the burst. It may
    // accept only bursts in a mode that have at most MOST_PARTED_CODEWORDS. `sample` is as in a
    // reception.
    bool (*accepts)(void *user, const struct header *header, int64_t sample);

    // Returns the values that an accepted burst adds to, or NULL when out of memory.
    struct kept_values *(*kept_for)(void *user, const struct header *header);
};
