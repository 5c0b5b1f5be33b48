// SPDX-License-Identifier: GPL-3.0-or-later
// Turns packets into bursts of complex samples.
#pragma once

#include <mkpolar/code.h>

#ifdef __cplusplus
extern "C" {
#endif

struct transmitter_settings {
    int bits_per_symbol; // 1 for BPSK, 2 for QPSK
    int samples_per_symbol;
    double amplitude; // RMS
};

struct transmitter;
mkp_status transmitter_create(const mkp_code *code, const struct transmitter_settings *settings,
                              struct transmitter **transmitter, mkp_error *error);
void transmitter_destroy(struct transmitter *transmitter);

// The samples in the burst of a packet of `length` bytes, silence included.
size_t transmitter_burst_samples(const struct transmitter *transmitter, size_t length);

// Begins a burst. The length is at most packet_max_length().
void transmitter_start(struct transmitter *transmitter, const uint8_t *payload, size_t length);

// Writes the burst's next samples as I and Q pairs, and returns how many; 0 once it is over.
size_t transmitter_read(struct transmitter *transmitter, float *samples, size_t room);

#ifdef __cplusplus
}
#endif
