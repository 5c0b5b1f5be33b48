// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/turns.h"

#include "random/random.h"

// In symbols.
enum {
    FIRST_LISTEN = 4096,
    SHORTEST_ROUND = 65536,
    ROUND_TRIPS_A_ROUND = 4,
    MISSED_BURST = 32768,      // A burst that was promised may be on the air unheard for so long.
    LONGEST_CLAIM = 65536,     // by one header, which may lie
    LONGEST_DEFERRAL = 262144, // to power without headers, which may never end
    TURN_SLACK = 512,
};

enum { MOST_DOUBLINGS = 3 };

void turns_init(struct turns *self) {
    *self = (struct turns){.quiet_from = FIRST_LISTEN, .backoff = -1, .deferring_since = -1};
}

static void wait_until(struct turns *self, int64_t time) {
    self->quiet_from = time;
    self->backoff = -1;
}

void turns_hear_header(struct turns *self, struct span burst, bool more, bool is_peers) {
    self->busy_until = earlier(burst.end, burst.start + LONGEST_CLAIM);
    const int64_t claimed = self->busy_until + (is_peers && more ? MISSED_BURST : HEADER_DELAY);
    wait_until(self, is_peers ? claimed : later(claimed, self->quiet_from));
}

// A burst that comes too early to be an answer has crossed this station's own. If both took their
// turn then, they would go on crossing.
void turns_hear_last(struct turns *self, struct span burst, const struct round_trip *round_trip) {
    const int64_t soonest = later(0, round_trip->mean * 3 / 4 - 4 * round_trip->deviation);
    if (self->sent_until && burst.start < self->sent_until + soonest) {
        wait_until(self,
                   later(self->quiet_from, self->sent_until + round_trip_timeout(round_trip)));
        return;
    }
    self->turn_from = burst.end;
    self->turn_until = burst.end + REPORT_DELAY + TURN_SLACK;
}

bool turns_has_turn(const struct turns *self, int64_t now) {
    return now >= later(self->turn_from, self->busy_until) && now < self->turn_until;
}

// A slot is the time that the peer needs to notice a burst.
static bool has_backed_off(struct turns *self, int64_t now, int misses,
                           const struct round_trip *round_trip, uint64_t *random) {
    const int64_t slot = round_trip->mean / 2 + HEADER_DELAY;
    if (self->backoff < 0)
        self->backoff = (int64_t)(splitmix(random) % (4 * slot << earlier(misses, MOST_DOUBLINGS)));
    return now >= self->quiet_from + self->backoff;
}

bool turns_claim(struct turns *self, int64_t now, bool is_loud, int misses,
                 const struct round_trip *round_trip, uint64_t *random) {
    if (self->is_within_round)
        return true;
    if (turns_has_turn(self, now)) {
        self->round_limit = now + later(SHORTEST_ROUND, ROUND_TRIPS_A_ROUND * round_trip->mean);
        return true;
    }
    if (!has_backed_off(self, now, misses, round_trip, random))
        return false;
    if (is_loud && self->deferring_since < 0)
        self->deferring_since = now;
    if (is_loud && now < self->deferring_since + LONGEST_DEFERRAL) {
        wait_until(self, now);
        return false;
    }
    self->round_limit = now;
    return true;
}

bool turns_has_room(const struct turns *self, int64_t end) { return end < self->round_limit; }

void turns_send(struct turns *self, int64_t end, bool more, const struct round_trip *round_trip) {
    self->is_within_round = more;
    self->sent_until = end;
    self->turn_until = 0;
    self->deferring_since = -1;
    wait_until(self, end + round_trip_timeout(round_trip));
}
