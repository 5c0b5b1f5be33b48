// SPDX-License-Identifier: GPL-3.0-or-later
// Turns packets into bursts of complex samples.
#pragma once

#include "modem/format/header.h"

#include <mkpolar/code.h>

#ifdef __cplusplus
extern "C" {
#endif

struct transmitter_settings {
    int version;
    int bits_per_symbol; // with the transmitter's own code
    double samples_per_symbol;
    double amplitude; // RMS
};

// A transmitter without a code sends only in modes.
struct transmitter;
mkp_status transmitter_create(const mkp_code *code, const struct transmitter_settings *settings,
                              struct transmitter **transmitter, mkp_error *error);
void transmitter_destroy(struct transmitter *transmitter);

// `mode` is OWN_CODE or, in version 2, a mode's number.
int transmitter_max_length(const struct transmitter *transmitter, int mode);

// Returns the samples in the burst of a packet of `length` bytes, silence included.
size_t transmitter_burst_samples(const struct transmitter *transmitter, int mode, size_t length);

// Begins a burst. Returns false when out of memory.
bool transmitter_start(struct transmitter *transmitter, int mode, const uint8_t *payload,
                       size_t length);

// The same with a station's header, whose packet has at most MOST_PARTED_CODEWORDS.
bool transmitter_start_with(struct transmitter *transmitter, const struct header *header,
                            const uint8_t *payload);

// Returns how many samples the burst still has.
size_t transmitter_left(const struct transmitter *transmitter);

// Writes the burst's next samples as I and Q pairs, and returns how many; 0 once it is over.
size_t transmitter_read(struct transmitter *transmitter, float *samples, size_t room);

#ifdef __cplusplus
}
#endif
