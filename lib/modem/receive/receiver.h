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
    const struct combiner *combiner; // A station has one, and others NULL.
};

// A receiver hears every mode, and the given code in both versions unless that is NULL.
struct receiver;
mkp_status receiver_create(const mkp_code *code, double samples_per_symbol,
                           struct receiver **receiver, mkp_error *error);

// The same with more threads, which gives the same receptions in the same order. The handler still
// runs within the calls below, but it may hear of a burst only in a later one. It takes no
// combiner.
mkp_status receiver_create_threaded(const mkp_code *code, double samples_per_symbol, int threads,
                                    struct receiver **receiver, mkp_error *error);
void receiver_destroy(struct receiver *receiver);

// Makes a set of decoders for the receiver, which must outlive it. Any thread may do so while the
// receiver runs, and each call below may be given a different set. With several threads, a set is
// in use until the next flush, pause or finish.
struct decoders;
mkp_status receiver_decoders_create(const struct receiver *receiver,
                                    const mkp_decoder_settings *settings,
                                    struct decoders **decoders, mkp_error *error);
void receiver_decoders_destroy(struct decoders *decoders);

// Takes I and Q pairs of any value. It allocates only when it first meets one of the modes' codes,
// and reports PACKET_NO_MEMORY if that fails.
void receiver_write(struct receiver *receiver, struct decoders *decoders, const float *samples,
                    size_t count, struct listener listener);

// Reports the bursts that other threads are still decoding.
void receiver_flush(struct receiver *receiver, struct listener listener);

// For when the input has stopped but may go on. It reports a burst that lacks only its silent tail,
// and leaves one that lacks symbols as it is.
void receiver_pause(struct receiver *receiver, struct decoders *decoders, struct listener listener);

// For when the input has ended. It reads what it can of the last bursts.
void receiver_finish(struct receiver *receiver, struct decoders *decoders,
                     struct listener listener);

#ifdef __cplusplus
}
#endif
