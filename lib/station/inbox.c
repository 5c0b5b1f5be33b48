// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/inbox.h"

void inbox_restart(struct inbox *self) {
    self->origin = self->ring.end;
    self->received = 0;
    self->beyond.count = 0;
}

static int64_t limit(const struct inbox *self) {
    return self->ring.first + RING_BYTES - self->origin;
}

bool inbox_is_full(const struct inbox *self) { return self->received + WINDOW_BYTES > limit(self); }

static int complete_payloads(struct inbox *self) {
    struct payload_ring *ring = &self->ring;
    const int64_t end = self->origin + self->received;
    int count = 0;
    for (; ring->end + PREFIX_BYTES <= end && ring_next(ring, ring->end) <= end; ++count)
        ring->end = ring_next(ring, ring->end);
    return count;
}

int inbox_put(struct inbox *self, struct span span, const uint8_t *bytes) {
    if (span.end <= self->received || span.end > limit(self))
        return 0;
    if (span.start > self->received && !spans_add(&self->beyond, span))
        return 0;
    const int64_t start = later(span.start, self->received);
    ring_write(&self->ring, self->origin + start, bytes + (start - span.start), span.end - start);
    if (span.start > self->received)
        return 0;
    self->received = span.end;
    for (int i = 0; i < self->beyond.count && self->beyond.at[i].start <= self->received; ++i)
        self->received = later(self->received, self->beyond.at[i].end);
    spans_remove(&self->beyond, (struct span){0, self->received});
    return complete_payloads(self);
}
