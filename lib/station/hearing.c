// SPDX-License-Identifier: GPL-3.0-or-later
// What a station makes of the bursts that it hears.
#include "modem/format/codes.h"
#include "station/protocol.h"

// A burst this short may be a question that the user is about to answer.
enum { SHORT_BURST = 4096 };

// The two stations' clocks agree far better than to one part in this.
enum { CLOCK_TOLERANCE = 64 };

// After a longer delay, their difference would spoil the round trip.
enum { LONGEST_TIMED_DELAY = 1 << 20 };

static struct span time_of(const struct header *header, int64_t start) {
    return (struct span){start, start + burst_symbols(header)};
}

bool protocol_hear_header(struct protocol *self, const struct header *header, int64_t start) {
    if (header->mode == OWN_CODE) // Its length is unknown, so only the carrier sense can tell.
        return false;
    const struct protocol_settings *settings = &self->settings;
    const struct label label = label_from_field(header->station_field);
    const bool is_of_pair =
        label.pair == pair_of(settings->address, settings->peer) &&
        choose_mode_code(header->mode, header->length).codewords <= MOST_PARTED_CODEWORDS;
    if (is_of_pair && label.from_lower == (settings->address < settings->peer))
        return false; // It is this station's own.
    const struct span burst = time_of(header, start);
    turns_hear_header(&self->turns, burst, label.more, is_of_pair);
    if (is_of_pair)
        self->vigil.peer_busy_until = burst.end;
    return is_of_pair;
}

static void note_answer(struct protocol *self, const struct sent_burst *heard, int64_t now) {
    struct vigil *vigil = &self->vigil;
    vigil->heard_until = heard->end;
    vigil->since = vigil->since < 0 ? -1 : now;
    vigil->is_peer_gone = false;
    vigil->misses = 0;
    if (!vigil->is_peer_full)
        vigil->next_poll = 0;
    self->counts.peer_snr_db = self->frame.echo.snr_db;
}

static void take_acknowledgement(struct protocol *self) {
    const int64_t before = self->outbox.ring.first;
    const int count = outbox_acknowledge(&self->outbox, self->frame.received);
    self->counts.queued -= count;
    self->counts.acknowledged += count;
    self->counts.acknowledged_bytes +=
        self->outbox.ring.first - before - (int64_t)count * PREFIX_BYTES;
}

// `start` is that of the burst with which the frame was decoded.
static void take_report(struct protocol *self, int attempt, int64_t start, int64_t now) {
    const struct frame *frame = &self->frame;
    self->vigil.is_peer_full = frame->is_full;
    self->adaptation.may_extend = self->settings.has_incremental_redundancy && !frame->is_plain;
    take_acknowledgement(self);
    // Rounding, and a burst that is timed by an early echo, may make an answer seem too early.
    const int64_t reflected = start - frame->echo.delay;
    const struct sent_burst *heard =
        frame->has_report ? flight_find(&self->flight, &frame->echo, reflected + TICK) : NULL;
    flight_judge(&self->flight, frame, heard ? heard->end : -1, &self->outbox, &self->adaptation);
    if (!heard || heard->end <= self->vigil.heard_until)
        return;
    if (attempt == 0 && frame->echo.delay < LONGEST_TIMED_DELAY)
        round_trip_measure(&self->round_trip, later(0, reflected - heard->end));
    adaptation_hear_level(&self->adaptation, &heard->belief, frame->echo.snr_db);
    note_answer(self, heard, now);
}

// Returns whether the frame belongs to the session.
static bool follow_session(struct protocol *self, int64_t start, int64_t now) {
    const struct frame *frame = &self->frame;
    const enum session_news news = session_hear(&self->session, frame, now);
    if (news == SESSION_LOST)
        protocol_restart_streams(self, now);
    if (news == SESSION_NEW) {
        protocol_restart_streams(self, start - frame->age + frame->age / CLOCK_TOLERANCE);
        self->vigil = (struct vigil){.since = -1};
        ++self->counts.sessions;
    }
    if (news != SESSION_NEW && news != SESSION_SAME)
        return false;
    // A peer that has bytes which were never sent is not in the same session after all.
    const int count = frame->beyond.count;
    if ((count ? frame->beyond.at[count - 1].end : frame->received) <= self->outbox.sent)
        return true;
    session_end(&self->session, now);
    protocol_restart_streams(self, now);
    self->session.owes_frame = true;
    return false;
}

static void take_frame(struct protocol *self, int attempt, int64_t start, int64_t now) {
    const struct frame *frame = &self->frame;
    if (frame->span.end > frame->span.start)
        self->counts.received += inbox_put(&self->inbox, frame->span, frame->data);
    if (frame->serial <= self->peer_serial)
        return;
    self->peer_serial = frame->serial;
    // One that was decoded late does not know of the frames that have failed since.
    failures_keep(&self->failures, frame->oldest,
                  attempt ? frame->oldest + OPEN_NUMBERS : (int)(frame->serial % NUMBERS));
    take_report(self, attempt, start, now);
}

static void owe_report(struct report_duty *report, int64_t due) {
    report->due = report->is_owed ? earlier(report->due, due) : due;
    report->is_owed = true;
}

void protocol_hear_burst(struct protocol *self, const struct header *header, int64_t start,
                         const uint8_t *bytes, double snr_db, int64_t now) {
    const struct frame *frame = &self->frame;
    if (bytes &&
        !(frame_read(&self->frame, bytes, header->length) && frame->source == self->settings.peer &&
          frame->destination == self->settings.address))
        return;
    const struct label label = label_from_field(header->station_field);
    const struct span burst = time_of(header, start);
    const bool is_in_session =
        bytes ? follow_session(self, start, now) : session_is_open(&self->session);
    if (is_in_session && !bytes && label.asks)
        failures_hold(&self->failures, header, snr_db);
    if (is_in_session && bytes) {
        failures_drop(&self->failures, header);
        take_frame(self, label.attempt, start, now);
    }

    struct report_duty *report = &self->report;
    report->has_heard = true;
    report->echo = (struct echo){header->number, label.attempt, 0, snr_db};
    report->heard_end = burst.end;
    const bool has_data = bytes && frame->span.end > frame->span.start;
    if (is_in_session && label.asks) {
        const bool may_wait = has_data && burst.end - start < SHORT_BURST;
        owe_report(report, burst.end + (may_wait ? REPORT_DELAY : 0));
        report->needs_own_frame |= bytes && !has_data;
    }
    if (!label.more)
        turns_hear_last(&self->turns, burst, &self->round_trip);
    self->counts.snr_db = snr_db;
    ++self->counts.heard_bursts;
    self->counts.failed_bursts += !bytes;
}
