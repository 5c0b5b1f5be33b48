// SPDX-License-Identifier: GPL-3.0-or-later
// What stations send each other, as docs/formats.md lays it out. Times count symbols.
#pragma once

#include "modem/format/header.h"
#include "station/spans.h"

enum {
    MOST_ADDRESS = 65535,
    TICK = 64, // symbols; a station acts only this often, and frames count time so
    NUMBERS = 256,
    OPEN_NUMBERS = NUMBERS / 2, // Only so many of the latest frames can be extended.
    ATTEMPTS = 4,
    LONGEST_FRAME = 4604, // MOST_PARTED_CODEWORDS at the highest rate
    LONGEST_HEAD = 1400,  // without data; it fits as many codewords at the lowest rate
};

// The header's field for stations. It can be read where the frame cannot.
struct label {
    int attempt;
    bool asks;       // for a report
    bool more;       // In half duplex, another burst follows at once.
    bool from_lower; // of the two addresses
    int pair;        // a hash of those; never 0
};

unsigned label_to_field(struct label label);
struct label label_from_field(unsigned field);
int pair_of(int address, int other);

// Returns the symbols of a burst in a mode, silence included.
int burst_symbols(const struct header *header);

enum frame_kind {
    FRAME_CALL,     // from a station without a session
    FRAME_ANSWER,   // offers one
    FRAME_JOINED,   // from a station in a session, which the peer may not yet be in
    FRAME_ORDINARY, // from one that knows better
};

// The latest burst that a station has heard from its peer.
struct echo {
    int number;
    int attempt;
    int64_t delay; // from its end
    double snr_db;
};

// A frame that has not been decoded yet.
struct failure {
    int number;
    int parts;       // that are kept
    double progress; // the share that has come of what it needs
};

struct frame {
    enum frame_kind kind;
    bool is_full;  // Its sender has no room for more.
    bool is_plain; // Its sender knows no extensions.
    int source;
    int destination;
    uint32_t source_id;
    uint32_t destination_id;
    int64_t serial;
    int64_t age; // in an answer or a joined frame: for how long the sender has had no older session
    int oldest;  // the first number that it may still extend
    int64_t received;

    bool has_report;
    struct echo echo;
    struct spans beyond;
    int failure_count;
    struct failure failures[OPEN_NUMBERS];

    struct span span; // of its data, which may be empty
    const uint8_t *data;
};

// Writes all but the data into bytes[LONGEST_HEAD], and returns how many that takes. Of the span,
// it needs only the start, and whether it is empty.
int frame_write_head(const struct frame *frame, uint8_t *bytes);

// Takes any bytes, and returns false unless they are a frame. The frame points into them.
bool frame_read(struct frame *frame, const uint8_t *bytes, int length);
