// SPDX-License-Identifier: GPL-3.0-or-later
// Finds bursts in a stream of complex samples and decodes their packets.
#pragma once

#include "modem/packet.h"

#ifdef __cplusplus
extern "C" {
#endif

// One burst whose header was read, good or damaged. Its pointers last until the handler returns.
struct reception {
    struct packet packet;
    unsigned version;
    unsigned bits_per_symbol;
    unsigned fingerprint;    // the low 16 bits of the sender's
    int64_t sample;          // of the first preamble symbol
    double snr_db;           // Es/N0
    double frequency_offset; // cycles a symbol
    const float *symbols;    // the payload's first, as I and Q pairs
    size_t symbol_count;
};

struct listener {
    void (*handler)(void *user, const struct reception *reception);
    void *user;
};

struct receiver;
mkp_status receiver_create(const mkp_code *code, int samples_per_symbol,
                           const mkp_decoder_settings *decoder, struct receiver **receiver,
                           mkp_error *error);
void receiver_destroy(struct receiver *receiver);

// Takes I and Q pairs of any value, and allocates nothing.
void receiver_write(struct receiver *receiver, const float *samples, size_t count,
                    struct listener listener);

// The input has ended: reports a burst that is still open as truncated.
void receiver_finish(struct receiver *receiver, struct listener listener);

#ifdef __cplusplus
}
#endif
