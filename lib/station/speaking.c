// SPDX-License-Identifier: GPL-3.0-or-later
// What a station sends next, and when.
#include "random/random.h"
#include "station/protocol.h"

enum {
    // Short frames are spaced, so that a long round trip does not use up the numbers.
    SHORT_FRAMES_A_ROUND_TRIP = 32,
    MOST_BURSTS_WITHOUT_REPORT = 2,
    MOST_MISSES_WITH_DATA = 1,
    POLLS_A_SILENCE = 16, // So an outage is prolonged by a sixteenth at most.
    PATIENT_TIMEOUTS = 8, // The peer is never gone sooner.

    // In symbols.
    LONGEST_POLL_INTERVAL = 1 << 21,
    FULL_PEER_POLL_INTERVAL = 1 << 16,
    LONGEST_WAIT_FOR_PEERS_BURSTS = 1 << 16,
};

// Returns since when a report is awaited, or -1. It is 0 if payloads wait for a session or for
// room.
static int64_t awaited_since(const struct protocol *self) {
    const bool is_blocked = !session_is_open(&self->session) || self->vigil.is_peer_full;
    return is_blocked && ring_used(&self->outbox.ring) ? 0 : flight_awaited_since(&self->flight);
}

static void watch_peer(struct protocol *self, int64_t now) {
    struct vigil *vigil = &self->vigil;
    if (!ring_used(&self->outbox.ring)) {
        vigil->since = -1;
        return;
    }
    if (vigil->since < 0)
        vigil->since = now;
    const int64_t least = PATIENT_TIMEOUTS * round_trip_timeout(&self->round_trip);
    if (now - vigil->since <= later(self->settings.patience, least) || vigil->misses < 2)
        return;
    vigil->is_peer_gone = true;
    if (self->settings.gives_up)
        protocol_give_up(self, now);
}

static bool must_poll(const struct protocol *self, int64_t now) {
    const struct vigil *vigil = &self->vigil;
    const bool is_half_duplex = self->settings.is_half_duplex;
    if (vigil->since < 0 || (is_half_duplex && self->turns.is_within_round))
        return false;
    const int64_t since = awaited_since(self);
    // A station that has stopped sending data may have no frame left that awaits a report.
    if (since < 0 && vigil->misses <= MOST_MISSES_WITH_DATA)
        return false;
    if (is_half_duplex && turns_has_turn(&self->turns, now) && since != 0)
        return true; // The peer has had its turn, and its report has not come.
    if (now < vigil->next_poll)
        return false;
    if (is_half_duplex || since <= 0)
        return true;
    // The report may ride on a burst that is coming in, or wait behind it.
    const int64_t due = since + round_trip_timeout(&self->round_trip);
    return now >= later(due, earlier(vigil->peer_busy_until + HEADER_DELAY,
                                     due + LONGEST_WAIT_FOR_PEERS_BURSTS));
}

static bool may_send_data(const struct protocol *self) {
    return session_is_open(&self->session) && !self->vigil.is_peer_full &&
           self->vigil.misses <= MOST_MISSES_WITH_DATA;
}

static bool has_bytes_to_send(const struct protocol *self, int64_t now) {
    const struct span next = outbox_next(&self->outbox);
    if (next.end == next.start || !may_send_data(self) ||
        !flight_has_room(&self->flight, now, round_trip_timeout(&self->round_trip)))
        return false;
    return self->settings.is_half_duplex || now >= self->next_short_frame ||
           self->outbox.lost.count ||
           next.end - next.start >= rate_frame_bytes(self->adaptation.rate);
}

static bool has_data(const struct protocol *self, int64_t now) {
    return (self->flight.failed && may_send_data(self)) || has_bytes_to_send(self, now);
}

static bool is_report_due(const struct protocol *self, int64_t now) {
    return self->session.owes_frame ||
           (self->report.is_owed && now >= self->report.due &&
            (self->settings.is_half_duplex || now >= self->next_short_frame));
}

// Fills in all of self->frame but its data, and returns where it will be kept.
static struct sent_frame *begin_frame(struct protocol *self, int64_t now) {
    struct frame *frame = &self->frame;
    session_stamp(&self->session, frame, now, splitmix(&self->random));
    struct sent_frame *sent = flight_add(&self->flight, &self->outbox);
    const bool is_in_session = frame->kind == FRAME_JOINED || frame->kind == FRAME_ORDINARY;
    frame->is_full = inbox_is_full(&self->inbox);
    frame->is_plain = !self->settings.has_incremental_redundancy;
    frame->source = self->settings.address;
    frame->destination = self->settings.peer;
    frame->serial = self->flight.serial - 1;
    frame->oldest = (int)(self->flight.oldest % NUMBERS);
    frame->received = is_in_session ? self->inbox.received : 0;
    frame->has_report = self->report.has_heard;
    frame->echo = self->report.echo;
    frame->echo.delay = later(0, now - self->report.heard_end);
    frame->beyond.count = frame->failure_count = 0;
    frame->span = sent->span = (struct span){0, 0};
    if (is_in_session) {
        frame->beyond = self->inbox.beyond;
        failures_report(&self->failures, frame);
    }
    return sent;
}

static void finish_frame(struct protocol *self, struct sent_frame *sent, struct rate rate,
                         int length, int64_t now) {
    const struct frame *frame = &self->frame;
    sent->header = rate_header(rate, length);
    sent->header.number = (int)(frame->serial % NUMBERS);
    // A report on data that will likely need an extension would come too late.
    const bool is_timely =
        frame->span.end == frame->span.start || adaptation_expects_success(&self->adaptation, rate);
    if (frame->has_report && is_timely &&
        (frame->kind == FRAME_JOINED || frame->kind == FRAME_ORDINARY))
        self->report.is_owed = self->report.needs_own_frame = false;
    self->next_short_frame = now + self->round_trip.mean / SHORT_FRAMES_A_ROUND_TRIP;
}

static struct sent_frame *make_bare_frame(struct protocol *self, int64_t now) {
    struct sent_frame *sent = begin_frame(self, now);
    const int length = frame_write_head(&self->frame, sent->bytes);
    finish_frame(self, sent, (struct rate){STURDIEST_MODE, 0}, length, now);
    flight_set_fate(&self->flight, sent, FATE_SETTLED);
    return sent;
}

static struct sent_frame *make_data_frame(struct protocol *self, int64_t now) {
    struct frame *frame = &self->frame;
    struct sent_frame *sent = begin_frame(self, now);
    struct span span = frame->span = outbox_next(&self->outbox);
    int head = frame_write_head(frame, sent->bytes);
    if (head > rate_frame_bytes(self->adaptation.rate) / 4) { // The report needs its own frame.
        frame->has_report = false;
        head = frame_write_head(frame, sent->bytes);
    }
    const struct rate rate = adaptation_rate(&self->adaptation, head + span.end - span.start);
    span.end = earlier(span.end, span.start + rate_frame_bytes(rate) - head);
    const bool is_resend = span.start < self->outbox.sent;
    outbox_take(&self->outbox, span, now, sent->bytes + head);
    finish_frame(self, sent, rate, head + (int)(span.end - span.start), now);
    sent->span = span;
    sent->header.has_parts |= is_resend;
    self->counts.resends += is_resend;
    flight_set_fate(&self->flight, sent, FATE_AWAITED);
    return sent;
}

// Returns NULL if it has no data after all.
static struct sent_frame *make_burst_with_data(struct protocol *self, int64_t now) {
    struct sent_frame *failed;
    while (may_send_data(self) && (failed = flight_first_failed(&self->flight))) {
        if (adaptation_extend(&self->adaptation, &failed->failure, &failed->header)) {
            flight_set_fate(&self->flight, failed, FATE_AWAITED);
            ++self->counts.extensions;
            return failed;
        }
        flight_lose(&self->flight, failed, &self->outbox);
    }
    return has_bytes_to_send(self, now) ? make_data_frame(self, now) : NULL;
}

// The interval doubles from one timeout, but stays short beside the silence so far.
static void note_poll(struct protocol *self, int64_t end) {
    struct vigil *vigil = &self->vigil;
    const int64_t timeout = round_trip_timeout(&self->round_trip);
    const int64_t longest =
        later((self->round_trip.is_known ? 1 : 4) * timeout,
              earlier((end - vigil->since) / POLLS_A_SILENCE, LONGEST_POLL_INTERVAL));
    int64_t interval = earlier(timeout << earlier(vigil->misses, 8), longest);
    if (vigil->is_peer_full)
        interval = later(interval, FULL_PEER_POLL_INTERVAL);
    // Two stations that poll in step would go on colliding.
    vigil->next_poll = end + interval + (int64_t)(splitmix(&self->random) % (interval / 4 + 1));
    self->counts.timeouts += session_is_open(&self->session) && !vigil->is_peer_full;
    vigil->misses += vigil->misses < INT16_MAX;
}

static void launch(struct protocol *self, struct sent_frame *sent, bool is_poll, int64_t now) {
    const struct protocol_settings *settings = &self->settings;
    const int64_t end = now + settings->lead_in + burst_symbols(&sent->header);
    if (is_poll)
        note_poll(self, end);
    const bool has_room = turns_has_room(&self->turns, end);
    const bool is_round = self->turns.round_limit > now || self->turns.is_within_round;
    const struct label label = {
        .attempt = sent->attempts,
        .asks = is_poll || sent->fate == FATE_AWAITED,
        .more = settings->is_half_duplex &&
                ((has_room && has_data(self, end)) || (is_round && self->report.is_owed)),
        .from_lower = settings->address < settings->peer,
        .pair = pair_of(settings->address, settings->peer)};
    sent->header.station_field = label_to_field(label);
    sent->bursts[sent->attempts++] = (struct sent_burst){end, self->adaptation.belief};
    turns_send(&self->turns, end, label.more, &self->round_trip);
    self->report.bursts_without = self->report.is_owed ? self->report.bursts_without + 1 : 0;
    self->sending_until = end;
    ++self->counts.bursts;
}

const struct sent_frame *protocol_speak(struct protocol *self, int64_t now, bool is_loud) {
    watch_peer(self, now);
    if (now < self->sending_until)
        return NULL;
    const bool is_half_duplex = self->settings.is_half_duplex;
    const bool is_within_round = self->turns.is_within_round;
    const bool must_greet = session_must_greet(&self->session);
    const bool is_poll = !self->session.caller && must_poll(self, now);
    if (!(must_greet || is_poll || is_within_round || has_data(self, now) ||
          is_report_due(self, now)))
        return NULL;
    if (is_half_duplex && !turns_claim(&self->turns, now, is_loud, self->vigil.misses,
                                       &self->round_trip, &self->random))
        return NULL;
    const struct report_duty *report = &self->report;
    const bool is_bare = must_greet || is_poll ||
                         (is_within_round && !turns_has_room(&self->turns, self->sending_until)) ||
                         (report->is_owed && (report->needs_own_frame ||
                                              report->bursts_without > MOST_BURSTS_WITHOUT_REPORT));
    struct sent_frame *sent = is_bare ? NULL : make_burst_with_data(self, now);
    if (!sent)
        sent = make_bare_frame(self, now);
    launch(self, sent, is_poll, now);
    return sent;
}
