// SPDX-License-Identifier: GPL-3.0-or-later
// Finds bursts in a stream of complex samples and decodes their packets.
#pragma once

#include "modem/format/header.h"
#include "modem/format/packet.h"
#include "modem/receive/diagnosis.h"

#ifdef __cplusplus
extern "C" {
#endif

// One burst whose header was read, good or damaged. Its pointers last until the handler returns.
struct reception {
    struct packet packet;
    struct header header;
    int64_t sample;  // of the first preamble symbol
    int64_t samples; // from there to the end of what was read of it
    bool mirrored;
    struct conditions conditions;
    const float *symbols; // the payload's first, as I and Q pairs, if the listener wants them
    size_t symbol_count;
    const float *response; // beside those: the echoes at the burst's end, each half a symbol apart
    size_t response_count;
};

struct listener {
    void (*handler)(void *user, const struct reception *reception);
    void *user;
    bool wants_symbols;
};

// It hears every mode, and the code in both versions unless that is NULL.
struct receiver;
mkp_status receiver_create(const mkp_code *code, double samples_per_symbol,
                           const mkp_decoder_settings *decoder, struct receiver **receiver,
                           mkp_error *error);
void receiver_destroy(struct receiver *receiver);

// The size must suit the other decoder settings.
void receiver_set_list_size(struct receiver *receiver, int list_size);

// Takes I and Q pairs of any value. It allocates only a mode's decoders, when they are first
// needed.
void receiver_write(struct receiver *receiver, const float *samples, size_t count,
                    struct listener listener);

// The input has ended: reads what it can of the last bursts.
void receiver_finish(struct receiver *receiver, struct listener listener);

#ifdef __cplusplus
}
#endif
