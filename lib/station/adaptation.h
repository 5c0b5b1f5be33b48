// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses each burst's rate from the Es/N0 that the peer has reported.
//
// A report is a round trip old. Three forecasts of the next Es/N0 run side by side, from the latest
// report to a long mean, and each keeps its latest errors. The one with the smallest is used, with
// the rate that would have carried the most through those errors. So the margin is none on a steady
// channel, and grows with the speed of the fading.
#pragma once

#include "station/frame.h"
#include "station/rates.h"

enum { FORECASTS = 3, KEPT_ERRORS = 32, AUTOMATIC_MODE = 0 };

// What the sender believed when a burst left.
struct belief {
    bool is_known;
    float forecasts_db[FORECASTS];
    float distrust_db;
};

struct adaptation {
    int mode; // the user's, or AUTOMATIC_MODE
    bool may_extend;
    // Its distrust is what is taken off the forecast, since frames have failed at an Es/N0 that
    // should have served, as they do in phase noise or distortion.
    struct belief belief;
    float errors_db[FORECASTS][KEPT_ERRORS];
    int64_t error_count;
    struct rate rate; // for a full frame
};

void adaptation_init(struct adaptation *adaptation, int mode, bool may_extend);

// These learn from a burst that left under the belief `then`: its Es/N0, and whether it served. The
// failure is NULL if it did.
void adaptation_hear_level(struct adaptation *adaptation, const struct belief *then, double snr_db);
void adaptation_hear_outcome(struct adaptation *adaptation, const struct belief *then,
                             const struct failure *failure);

// Returns the rate for a frame that would have `length` bytes if it had room for them.
struct rate adaptation_rate(const struct adaptation *adaptation, int64_t length);

// Tells whether a frame at that rate should be decoded from its first burst.
bool adaptation_expects_success(const struct adaptation *adaptation, struct rate rate);

// Sets the parts that should complete a failed frame. Returns false if it is quicker to send its
// bytes in new frames.
bool adaptation_extend(const struct adaptation *adaptation, const struct failure *failure,
                       struct header *header);
