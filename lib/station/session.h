// SPDX-License-Identifier: GPL-3.0-or-later
// Which run of the peer a station is talking to. A session is a pair of ids, one from each side,
// and its streams start at byte 0. A station enters one only when it hears an id repeated that it
// has never used, so an old frame cannot open a session. This is the three-way handshake of
// [RFC9293].
#pragma once

#include "station/frame.h"

struct session {
    uint32_t own_id; // These two are 0 without a session.
    uint32_t peer_id;
    bool is_confirmed; // The peer is known to be in it.
    uint32_t spare_id; // for the next session, or 0 until one has been sent
    uint32_t caller;   // the id of a call that is still to be answered, or 0
    bool owes_frame;   // The peer is in another session, or may not know of this one.
    int strays;        // frames of other sessions since the last of this one
    int64_t left_at;   // when the session before ended
};

enum session_news {
    SESSION_FOREIGN, // The frame belongs to no session of this station.
    SESSION_SAME,
    SESSION_NEW,  // It belongs to one that has just begun.
    SESSION_LOST, // It is foreign, and shows that the session has ended.
};

enum session_news session_hear(struct session *session, const struct frame *frame, int64_t now);
void session_end(struct session *session, int64_t now);

static inline bool session_is_open(const struct session *session) { return session->own_id; }

// Tells whether a frame is owed that the ones with data cannot replace.
static inline bool session_must_greet(const struct session *session) {
    return session->caller || (session->owes_frame && !session_is_open(session));
}

// Fills in the next frame's kind, ids and age. A new id is made from `random`.
void session_stamp(struct session *session, struct frame *frame, int64_t now, uint64_t random);
