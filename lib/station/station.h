// SPDX-License-Identifier: GPL-3.0-or-later
// One end of a link that delivers each payload once and in order. Its only clock is the samples
// that it hears, and nothing depends on how they are cut up. It belongs to one thread at a time.
#pragma once

#include "station/settings.h"

#include <mkpolar/status.h>

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { STATION_LONGEST_PAYLOAD = 65535 };

struct station_settings {
    struct protocol_settings protocol; // Its lead_in is set from the one below.
    double samples_per_symbol;
    double amplitude;
    int list_size;
    int64_t lead_in; // samples
};

// A failed create still leaves something to destroy.
struct station;
mkp_status station_create(const struct station_settings *settings, struct station **station,
                          mkp_error *error);
void station_destroy(struct station *station);

// Returns false, with nothing queued, if the queue is full. The length is at most
// STATION_LONGEST_PAYLOAD.
bool station_send(struct station *station, const uint8_t *payload, size_t length);

// Each takes a payload into payload[STATION_LONGEST_PAYLOAD], and returns its length, or -1 if
// there is none: the next from the peer, and the next of this station's that it has given up.
int station_receive(struct station *station, uint8_t *payload);
int station_take_given_up(struct station *station, uint8_t *payload);

// Gives up every payload that is not acknowledged.
void station_give_up(struct station *station);

struct station_statistics station_describe(const struct station *station);

// Takes I and Q pairs of any value, and writes as many.
void station_run(struct station *station, const float *heard, float *sent, size_t count);

// These three serve a radio, which wants each burst whole as soon as it begins. The first returns
// how many samples it has taken, which are none while a burst has samples left to read.
size_t station_hear(struct station *station, const float *heard, size_t count);
size_t station_burst_left(const struct station *station);
size_t station_read_burst(struct station *station, float *sent, size_t room);

#ifdef __cplusplus
}
#endif
