// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/flight.h"

// Frames without data need numbers too, and must not push out those with data.
enum { MOST_OPEN_WITH_DATA = OPEN_NUMBERS - 16 };

static int64_t last_end(const struct sent_frame *frame) {
    return frame->bursts[frame->attempts - 1].end;
}

bool flight_has_room(const struct flight *self, int64_t now, int64_t timeout) {
    const struct sent_frame *namesake = &self->frames[self->serial % NUMBERS];
    return self->serial - self->oldest < MOST_OPEN_WITH_DATA &&
           (namesake->attempts == 0 || last_end(namesake) + timeout < now);
}

static void pass_settled(struct flight *self) {
    while (self->oldest < self->serial && self->frames[self->oldest % NUMBERS].fate == FATE_SETTLED)
        ++self->oldest;
}

void flight_set_fate(struct flight *self, struct sent_frame *frame, enum fate fate) {
    self->failed += (fate == FATE_FAILED) - (frame->fate == FATE_FAILED);
    frame->fate = fate;
    pass_settled(self);
}

void flight_lose(struct flight *self, struct sent_frame *frame, struct outbox *outbox) {
    const struct span lost = {later(frame->span.start, outbox->acknowledged), frame->span.end};
    spans_add_at_least(&outbox->lost, lost);
    flight_set_fate(self, frame, FATE_SETTLED);
}

struct sent_frame *flight_add(struct flight *self, struct outbox *outbox) {
    pass_settled(self);
    if (self->serial - self->oldest == OPEN_NUMBERS)
        flight_lose(self, &self->frames[self->oldest % NUMBERS], outbox);
    struct sent_frame *frame = &self->frames[self->serial++ % NUMBERS];
    frame->attempts = 0;
    return frame;
}

void flight_forget(struct flight *self) {
    while (self->oldest < self->serial)
        flight_set_fate(self, &self->frames[self->oldest % NUMBERS], FATE_SETTLED);
}

const struct sent_burst *flight_find(const struct flight *self, const struct echo *echo,
                                     int64_t time) {
    const struct sent_frame *frame = &self->frames[echo->number];
    const struct sent_burst *burst = &frame->bursts[echo->attempt];
    return echo->attempt < frame->attempts && burst->end <= time ? burst : NULL;
}

static const struct failure *find_failure(const struct frame *report, int number) {
    for (int i = 0; i < report->failure_count; ++i)
        if (report->failures[i].number == number)
            return &report->failures[i];
    return NULL;
}

void flight_judge(struct flight *self, const struct frame *report, int64_t heard_until,
                  struct outbox *outbox, struct adaptation *adaptation) {
    for (int64_t serial = self->oldest; serial < self->serial; ++serial) {
        struct sent_frame *frame = &self->frames[serial % NUMBERS];
        if (frame->fate == FATE_SETTLED)
            continue;
        const struct span rest = {later(frame->span.start, report->received), frame->span.end};
        const bool has_arrived = rest.start >= rest.end || spans_cover(&report->beyond, rest);
        if (!has_arrived && (frame->fate == FATE_FAILED || last_end(frame) > heard_until))
            continue;
        const struct failure *failure =
            has_arrived ? NULL : find_failure(report, frame->header.number);
        if (frame->attempts == 1 && (has_arrived || failure))
            adaptation_hear_outcome(adaptation, &frame->bursts[0].belief, failure);
        if (has_arrived) {
            flight_set_fate(self, frame, FATE_SETTLED);
        } else if (failure && adaptation->may_extend && frame->attempts < ATTEMPTS) {
            frame->failure = *failure;
            flight_set_fate(self, frame, FATE_FAILED);
        } else {
            flight_lose(self, frame, outbox);
        }
    }
    for (int i = 0; i < report->beyond.count; ++i)
        spans_remove(&outbox->lost, report->beyond.at[i]);
}

struct sent_frame *flight_first_failed(struct flight *self) {
    for (int64_t serial = self->oldest; self->failed && serial < self->serial; ++serial)
        if (self->frames[serial % NUMBERS].fate == FATE_FAILED)
            return &self->frames[serial % NUMBERS];
    return NULL;
}

int64_t flight_awaited_since(const struct flight *self) {
    int64_t since = INT64_MAX;
    for (int64_t serial = self->oldest; serial < self->serial; ++serial)
        if (self->frames[serial % NUMBERS].fate == FATE_AWAITED)
            since = earlier(since, last_end(&self->frames[serial % NUMBERS]));
    return since < INT64_MAX ? since : -1;
}
