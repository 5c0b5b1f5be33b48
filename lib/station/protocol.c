// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/protocol.h"

#include "random/random.h"

#include <math.h>

// Payloads up to this length, such as a ping or a keystroke, still find room behind a full queue.
enum { SMALL_PAYLOAD = 256 };

struct protocol *protocol_create(const struct protocol_settings *settings) {
    struct protocol *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->settings = *settings;
    self->counts.snr_db = self->counts.peer_snr_db = NAN;
    self->random = (uint64_t)settings->address << 16 | settings->peer;
    self->vigil.since = -1;
    adaptation_init(&self->adaptation, settings->mode, settings->has_incremental_redundancy);
    turns_init(&self->turns);
    return self;
}

void protocol_destroy(struct protocol *self) {
    if (self)
        failures_free(&self->failures);
    free(self);
}

void protocol_stir(struct protocol *self, uint64_t entropy) {
    self->random = splitmix(&self->random) ^ entropy;
}

static double backlog_symbols(const struct protocol *self) {
    const struct rate rate = self->adaptation.rate;
    const struct header full = rate_header(rate, rate_frame_bytes(rate));
    return (double)outbox_unsent(&self->outbox) * burst_symbols(&full) / full.length;
}

bool protocol_send(struct protocol *self, const uint8_t *payload, size_t length) {
    const double limit = (double)self->settings.queue_limit * (length <= SMALL_PAYLOAD ? 1.5 : 1);
    if ((limit > 0 && backlog_symbols(self) > limit) ||
        !outbox_push(&self->outbox, payload, length))
        return false;
    ++self->counts.queued;
    return true;
}

static void count_given_up(struct protocol *self, int count) {
    self->counts.queued -= count;
    self->counts.given_up += count;
}

void protocol_restart_streams(struct protocol *self, int64_t peer_left_at) {
    count_given_up(self, outbox_restart(&self->outbox, peer_left_at));
    flight_forget(&self->flight);
    inbox_restart(&self->inbox);
    failures_keep(&self->failures, 0, 0);
    self->peer_serial = -1;
    self->vigil.is_peer_full = self->report.is_owed = false;
}

void protocol_give_up(struct protocol *self, int64_t now) {
    count_given_up(self, outbox_give_up(&self->outbox));
    protocol_restart_streams(self, now);
    session_end(&self->session, now);
    self->vigil = (struct vigil){.since = -1, .is_peer_gone = self->vigil.is_peer_gone};
}

struct station_statistics protocol_statistics(const struct protocol *self) {
    struct station_statistics statistics = self->counts;
    statistics.peer = self->vigil.is_peer_gone          ? PEER_GONE
                      : session_is_open(&self->session) ? PEER_CONNECTED
                      : self->vigil.since >= 0          ? PEER_CALLED
                                                        : PEER_UNKNOWN;
    statistics.mode = self->adaptation.rate.mode;
    statistics.last_part = self->adaptation.rate.last_part;
    statistics.round_trip = self->round_trip.is_known ? (double)self->round_trip.mean : NAN;
    return statistics;
}
