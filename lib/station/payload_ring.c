// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/payload_ring.h"

#include "support/assertion.h"

#include <string.h>

static size_t before_wrap(int64_t place, size_t count) {
    const size_t room = RING_BYTES - place % RING_BYTES;
    return count < room ? count : room;
}

void ring_write(struct payload_ring *self, int64_t place, const uint8_t *bytes, size_t count) {
    ASSERT(place >= self->end && place + (int64_t)count <= self->first + RING_BYTES);
    if (count == 0)
        return;
    const size_t head = before_wrap(place, count);
    memcpy(self->bytes + place % RING_BYTES, bytes, head);
    memcpy(self->bytes, bytes + head, count - head);
}

void ring_read(const struct payload_ring *self, int64_t place, uint8_t *bytes, size_t count) {
    ASSERT(place >= self->first && place + (int64_t)count <= self->first + RING_BYTES);
    const size_t head = before_wrap(place, count);
    memcpy(bytes, self->bytes + place % RING_BYTES, head);
    memcpy(bytes + head, self->bytes, count - head);
}

int64_t ring_next(const struct payload_ring *self, int64_t place) {
    uint8_t prefix[PREFIX_BYTES];
    ring_read(self, place, prefix, PREFIX_BYTES);
    return place + PREFIX_BYTES + (prefix[0] << 8 | prefix[1]);
}

void ring_push(struct payload_ring *self, const uint8_t *payload, size_t length) {
    const uint8_t prefix[PREFIX_BYTES] = {(uint8_t)(length >> 8), (uint8_t)length};
    ring_write(self, self->end, prefix, PREFIX_BYTES);
    ring_write(self, self->end + PREFIX_BYTES, payload, length);
    self->end += PREFIX_BYTES + (int64_t)length;
}

int ring_pop(struct payload_ring *self, uint8_t *payload) {
    if (ring_used(self) == 0)
        return -1;
    const int length = (int)(ring_next(self, self->first) - self->first) - PREFIX_BYTES;
    ring_read(self, self->first + PREFIX_BYTES, payload, length);
    self->first += PREFIX_BYTES + length;
    return length;
}
