// SPDX-License-Identifier: GPL-3.0-or-later
// A station without its modem: it takes the bursts that were heard and gives those to send.
// hearing.c does the first and speaking.c the second. Times count symbols, and never go back.
#pragma once

#include "station/failures.h"
#include "station/flight.h"
#include "station/session.h"
#include "station/settings.h"
#include "station/turns.h"

// What the peer is owed.
struct report_duty {
    bool has_heard;
    struct echo echo;
    int64_t heard_end;
    bool is_owed;
    int64_t due;
    bool needs_own_frame; // The peer has asked, so reports that ride on data may not be arriving.
    int bursts_without;
};

// The wait for the peer's reports.
struct vigil {
    int64_t since;       // when the wait began or was last answered, or -1
    int64_t heard_until; // the end of the latest burst that the peer has reported on
    int64_t next_poll;   // None is sent before this.
    int misses;          // polls since the last answer
    int64_t peer_busy_until;
    bool is_peer_full;
    bool is_peer_gone;
};

struct protocol {
    struct protocol_settings settings;
    struct station_statistics counts;
    uint64_t random;

    struct session session;
    int64_t peer_serial; // the highest in this session
    struct inbox inbox;
    struct failures failures;
    struct report_duty report;

    struct outbox outbox;
    struct flight flight;
    struct adaptation adaptation;
    struct round_trip round_trip;
    struct vigil vigil;
    struct turns turns;
    int64_t sending_until;
    int64_t next_short_frame;
    struct frame frame; // the one being read or written
};

// Returns NULL when out of memory. The settings must be valid.
struct protocol *protocol_create(const struct protocol_settings *settings);
void protocol_destroy(struct protocol *protocol);

// Mixes in something of what was heard, so that another run of a station has other ids.
void protocol_stir(struct protocol *protocol, uint64_t entropy);

// Returns false, with nothing queued, if the queue is full.
bool protocol_send(struct protocol *protocol, const uint8_t *payload, size_t length);

// Gives up every payload that is not acknowledged, and ends the session.
void protocol_give_up(struct protocol *protocol, int64_t now);

// Ends both streams. The peer can have delivered nothing that left at `peer_left_at` or later.
void protocol_restart_streams(struct protocol *protocol, int64_t peer_left_at);

struct station_statistics protocol_statistics(const struct protocol *protocol);

// Takes any header that header_from_bits knows, with the time at which its burst began. Returns
// whether the burst may be the peer's, and should be read.
bool protocol_hear_header(struct protocol *protocol, const struct header *header, int64_t start);

// Takes such a burst. `bytes` is NULL if it has failed.
void protocol_hear_burst(struct protocol *protocol, const struct header *header, int64_t start,
                         const uint8_t *bytes, double snr_db, int64_t now);

// Is called every TICK. Returns a frame whose burst must begin now, after the lead-in, or NULL.
const struct sent_frame *protocol_speak(struct protocol *protocol, int64_t now, bool is_loud);
