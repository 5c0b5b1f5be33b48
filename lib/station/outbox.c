// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/outbox.h"

bool outbox_push(struct outbox *self, const uint8_t *payload, size_t length) {
    if (ring_used(&self->ring) + PREFIX_BYTES + (int64_t)length > WINDOW_BYTES)
        return false;
    ring_push(&self->ring, payload, length);
    return true;
}

int64_t outbox_unsent(const struct outbox *self) {
    return self->ring.end - self->origin - self->sent;
}

struct span outbox_next(const struct outbox *self) {
    return self->lost.count ? self->lost.at[0]
                            : (struct span){self->sent, self->sent + outbox_unsent(self)};
}

void outbox_take(struct outbox *self, struct span span, int64_t now, uint8_t *bytes) {
    ring_read(&self->ring, self->origin + span.start, bytes, span.end - span.start);
    spans_remove(&self->lost, span);
    if (span.end <= self->sent)
        return;
    self->departures[self->departure_count++ % DEPARTURES] = (struct departure){now, self->sent};
    self->sent = span.end;
}

int outbox_acknowledge(struct outbox *self, int64_t received) {
    struct payload_ring *ring = &self->ring;
    self->acknowledged = later(self->acknowledged, received);
    spans_remove(&self->lost, (struct span){0, self->acknowledged});
    int count = 0;
    for (; ring_used(ring) && ring_next(ring, ring->first) <= self->origin + received; ++count)
        ring->first = ring_next(ring, ring->first);
    return count;
}

// Gives up the payloads that end by `end`, which counts the session's bytes.
static int give_up_before(struct outbox *self, int64_t end) {
    struct payload_ring *ring = &self->ring;
    int count = 0;
    for (; ring_used(ring) && ring_next(ring, ring->first) <= self->origin + end; ++count) {
        const int length = ring_pop(ring, self->moving);
        while (ring_used(&self->given_up) + PREFIX_BYTES + length > RING_BYTES)
            self->given_up.first = ring_next(&self->given_up, self->given_up.first);
        ring_push(&self->given_up, self->moving, length);
    }
    self->origin = ring->first;
    self->acknowledged = self->sent = self->departure_count = 0;
    self->lost.count = 0;
    return count;
}

int outbox_restart(struct outbox *self, int64_t time) {
    int64_t doubtful = self->sent;
    for (int64_t i = self->departure_count - 1; i >= later(0, self->departure_count - DEPARTURES) &&
                                                self->departures[i % DEPARTURES].time >= time;
         --i)
        doubtful = self->departures[i % DEPARTURES].place;
    return give_up_before(self, doubtful);
}

int outbox_give_up(struct outbox *self) {
    return give_up_before(self, self->ring.end - self->origin);
}
