// SPDX-License-Identifier: GPL-3.0-or-later
// What a station is told, and what it tells. Times count symbols.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct protocol_settings {
    int address;
    int peer;
    bool is_half_duplex;
    int mode; // or 0, to choose one
    bool has_incremental_redundancy;
    int64_t patience;    // for how long the peer may fail to answer before it counts as gone
    bool gives_up;       // its payloads then, and falls silent
    int64_t queue_limit; // on the time that the unsent payloads will take, or 0
    int64_t lead_in;     // the silence before each burst
};

enum peer_state { PEER_UNKNOWN, PEER_CALLED, PEER_CONNECTED, PEER_GONE };

struct station_statistics {
    enum peer_state peer;
    int mode; // of a full frame, were it sent now
    int last_part;
    double snr_db; // These three are NaN until they are known.
    double peer_snr_db;
    double round_trip;

    int64_t queued; // Every payload that was taken is counted in one of these three.
    int64_t acknowledged;
    int64_t given_up;
    int64_t acknowledged_bytes;
    int64_t received;

    int64_t bursts;
    int64_t resends;
    int64_t extensions;
    int64_t timeouts;
    int64_t heard_bursts;
    int64_t failed_bursts;
    int64_t sessions;
};
