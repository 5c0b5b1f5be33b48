// SPDX-License-Identifier: GPL-3.0-or-later
// Holds the user's payloads until the peer has them, and knows which bytes to send next.
#pragma once

#include "station/inbox.h"

enum { DEPARTURES = 256 };

// No byte from `place` on was sent before `time`.
struct departure {
    int64_t time;
    int64_t place;
};

struct outbox {
    struct payload_ring ring;
    int64_t origin;       // the place in the ring of the session's byte 0
    int64_t acknowledged; // These two count the session's bytes.
    int64_t sent;
    struct spans lost;
    struct departure departures[DEPARTURES];
    int64_t departure_count;

    // What was given up, for the user to take. When it is full, the oldest payloads go.
    struct payload_ring given_up;
    uint8_t moving[LONGEST_PAYLOAD];
};

// Returns false if it has no room.
bool outbox_push(struct outbox *outbox, const uint8_t *payload, size_t length);

int64_t outbox_unsent(const struct outbox *outbox);

// Returns the bytes to send next, which are none if the span is empty. Lost ones come first.
struct span outbox_next(const struct outbox *outbox);

// Copies the start of that span, which now counts as sent.
void outbox_take(struct outbox *outbox, struct span span, int64_t now, uint8_t *bytes);

// The peer has all before `received`, which must have been sent. Returns how many payloads that
// completes.
int outbox_acknowledge(struct outbox *outbox, int64_t received);

// Each ends the session's stream, and returns how many payloads it gives up. The first gives up
// those that were sent whole before `time`, since the peer may have delivered them.
int outbox_restart(struct outbox *outbox, int64_t time);
int outbox_give_up(struct outbox *outbox);
