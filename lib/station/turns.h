// SPDX-License-Identifier: GPL-3.0-or-later
// When a station may send on a frequency that it shares. The last burst of the peer's round hands
// it the turn. Without that it waits for quiet and a random time, and then sends only one burst, so
// that a collision costs little.
#pragma once

#include "station/round_trip.h"

struct turns {
    bool is_within_round; // The last burst has promised another.
    int64_t round_limit;
    int64_t sent_until;
    int64_t turn_from;
    int64_t turn_until;
    int64_t busy_until;
    int64_t quiet_from; // when nobody else has a claim any more
    int64_t backoff;    // after that; negative until it is drawn
    int64_t deferring_since;
};

void turns_init(struct turns *turns);

// Another station has begun a burst. Here a span is one of time.
void turns_hear_header(struct turns *turns, struct span burst, bool more, bool is_peers);

// The last burst of the peer's round has been read.
void turns_hear_last(struct turns *turns, struct span burst, const struct round_trip *round_trip);

bool turns_has_turn(const struct turns *turns, int64_t now);

// For a station that has something to send; if it returns true, the station must. `is_loud` is what
// the carrier sense says, and `misses` counts the times in a row that the peer has not answered.
bool turns_claim(struct turns *turns, int64_t now, bool is_loud, int misses,
                 const struct round_trip *round_trip, uint64_t *random);

// Tells whether the round has room for another burst with data after one that lasts until `end`.
bool turns_has_room(const struct turns *turns, int64_t end);

void turns_send(struct turns *turns, int64_t end, bool more, const struct round_trip *round_trip);
