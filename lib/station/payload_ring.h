// SPDX-License-Identifier: GPL-3.0-or-later
// A stretch of a byte stream in which each payload follows its length. Places count from the
// ring's making and never wrap.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RING_BYTES = 1 << 21, PREFIX_BYTES = 2, LONGEST_PAYLOAD = 65535 };

struct payload_ring {
    int64_t first; // the oldest payload's place
    int64_t end;   // of the last whole payload
    uint8_t bytes[RING_BYTES];
};

static inline int64_t ring_used(const struct payload_ring *ring) { return ring->end - ring->first; }

void ring_write(struct payload_ring *ring, int64_t place, const uint8_t *bytes, size_t count);
void ring_read(const struct payload_ring *ring, int64_t place, uint8_t *bytes, size_t count);

// Returns the place after the payload whose length stands at `place`.
int64_t ring_next(const struct payload_ring *ring, int64_t place);

// There must be room for it.
void ring_push(struct payload_ring *ring, const uint8_t *payload, size_t length);

// Takes the oldest payload into payload[LONGEST_PAYLOAD], and returns its length, or -1 if there is
// none.
int ring_pop(struct payload_ring *ring, uint8_t *payload);
