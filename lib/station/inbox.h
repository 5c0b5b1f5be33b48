// SPDX-License-Identifier: GPL-3.0-or-later
// Puts the peer's stream together, and holds its payloads until the user takes them.
#pragma once

#include "station/payload_ring.h"
#include "station/spans.h"

// A sender stays within this many bytes of the first that is not acknowledged.
enum { WINDOW_BYTES = RING_BYTES / 2 };

struct inbox {
    struct payload_ring ring;
    int64_t origin;      // the place in the ring of the session's byte 0
    int64_t received;    // Every byte of the session before this has come.
    struct spans beyond; // what has come after a gap
};

// Forgets all but the whole payloads that have come in order.
void inbox_restart(struct inbox *inbox);

// Takes any span, and drops one for which it has no room. Returns how many payloads it completes.
int inbox_put(struct inbox *inbox, struct span span, const uint8_t *bytes);

// Tells whether it lacks room for a whole window.
bool inbox_is_full(const struct inbox *inbox);
