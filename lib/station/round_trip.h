// SPDX-License-Identifier: GPL-3.0-or-later
// The time from a burst's end to the start of an answer that is sent at once, in symbols. It is
// smoothed as in [RFC6298].
#pragma once

#include "station/spans.h"

#include <stdlib.h>

enum {
    // A report on a short burst waits this long, so that it can ride on the user's reply.
    REPORT_DELAY = 2048,
    HEADER_DELAY = 1280, // by when a burst's header has been read
    FIRST_TIMEOUT = 16384,
};

struct round_trip {
    bool is_known;
    int64_t mean;
    int64_t deviation;
};

static inline void round_trip_measure(struct round_trip *self, int64_t time) {
    if (!self->is_known)
        *self = (struct round_trip){true, time, time / 8};
    self->deviation += (llabs(time - self->mean) - self->deviation) / 4;
    self->mean += (time - self->mean) / 8;
}

// Returns how long after a burst's end the answer's header should have been read.
static inline int64_t round_trip_timeout(const struct round_trip *self) {
    const int64_t spread = later(4 * self->deviation, self->mean / 4);
    return self->is_known ? self->mean + spread + REPORT_DELAY + HEADER_DELAY : FIRST_TIMEOUT;
}
