// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/session.h"

// A few strays may be old frames that were delayed. More mean that the peer is in another session.
enum { MOST_STRAYS = 8 };

void session_end(struct session *self, int64_t now) {
    if (session_is_open(self))
        *self = (struct session){.left_at = now};
}

static enum session_news hear_stray(struct session *self, const struct frame *frame, int64_t now) {
    if (frame->kind == FRAME_ANSWER)
        return SESSION_FOREIGN;
    const bool is_lost = session_is_open(self) && ++self->strays > MOST_STRAYS;
    if (is_lost)
        session_end(self, now);
    self->owes_frame |= !self->is_confirmed;
    return is_lost ? SESSION_LOST : SESSION_FOREIGN;
}

enum session_news session_hear(struct session *self, const struct frame *frame, int64_t now) {
    if (frame->kind == FRAME_CALL) {
        self->caller = frame->source_id;
        return SESSION_FOREIGN;
    }
    const bool is_new =
        self->spare_id && frame->destination_id == self->spare_id && frame->kind != FRAME_ORDINARY;
    if (is_new) {
        *self = (struct session){.own_id = self->spare_id,
                                 .peer_id = frame->source_id,
                                 .owes_frame = frame->kind == FRAME_ANSWER,
                                 .left_at = session_is_open(self) ? now : self->left_at};
    } else if (!session_is_open(self) || frame->destination_id != self->own_id ||
               frame->source_id != self->peer_id) {
        return hear_stray(self, frame, now);
    }
    self->strays = 0;
    self->is_confirmed |= frame->kind != FRAME_ANSWER;
    return is_new ? SESSION_NEW : SESSION_SAME;
}

void session_stamp(struct session *self, struct frame *frame, int64_t now, uint64_t random) {
    frame->age = now - self->left_at;
    if (session_is_open(self) && !self->caller) {
        frame->kind = self->is_confirmed ? FRAME_ORDINARY : FRAME_JOINED;
        frame->source_id = self->own_id;
        frame->destination_id = self->peer_id;
        self->owes_frame = false;
        return;
    }
    if (!self->spare_id)
        self->spare_id = (uint32_t)(random % UINT32_MAX) + 1;
    frame->kind = self->caller ? FRAME_ANSWER : FRAME_CALL;
    frame->source_id = self->spare_id;
    frame->destination_id = self->caller;
    frame->age *= !session_is_open(self);
    self->caller = 0;
    self->owes_frame &= session_is_open(self);
}
