// SPDX-License-Identifier: GPL-3.0-or-later
// The frames that a station has sent, and what the peer's reports say should become of them.
//
// The air keeps bursts in order. So a report that names a burst as the latest heard settles all
// that were sent until then: each has arrived, has failed and can be extended, or was missed.
#pragma once

#include "station/adaptation.h"
#include "station/outbox.h"

enum fate { FATE_SETTLED, FATE_AWAITED, FATE_FAILED };

struct sent_burst {
    int64_t end;
    struct belief belief;
};

struct sent_frame {
    enum fate fate;
    struct header header;
    struct span span;
    struct failure failure; // once it has failed
    int attempts;
    struct sent_burst bursts[ATTEMPTS];
    uint8_t bytes[LONGEST_FRAME];
};

struct flight {
    int64_t serial; // of the next frame
    int64_t oldest; // All before this are settled.
    int failed;     // how many wait for an extension
    struct sent_frame frames[NUMBERS];
};

// Tells whether a frame with data can have a number that no report can mistake.
bool flight_has_room(const struct flight *flight, int64_t now, int64_t timeout);

// Returns the next frame, settled and without bursts. It may push the oldest one out, as lost.
struct sent_frame *flight_add(struct flight *flight, struct outbox *outbox);

void flight_set_fate(struct flight *flight, struct sent_frame *frame, enum fate fate);

// Has the frame's bytes sent again in new frames.
void flight_lose(struct flight *flight, struct sent_frame *frame, struct outbox *outbox);

// Settles every frame, for when the session has ended.
void flight_forget(struct flight *flight);

// Returns the burst that the echo names, or NULL if none such had ended by `time`.
const struct sent_burst *flight_find(const struct flight *flight, const struct echo *echo,
                                     int64_t time);

// Settles the frames that the peer has. Those that it lacks are lost or failed if they ended by
// `heard_until`.
void flight_judge(struct flight *flight, const struct frame *report, int64_t heard_until,
                  struct outbox *outbox, struct adaptation *adaptation);

// Returns the oldest frame that waits for an extension, or NULL.
struct sent_frame *flight_first_failed(struct flight *flight);

// Returns the earliest end of a burst that awaits a report, or -1.
int64_t flight_awaited_since(const struct flight *flight);
