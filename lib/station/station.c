// SPDX-License-Identifier: GPL-3.0-or-later
// Joins the protocol to the modem.
#include "station/station.h"

#include "modem/format/burst.h"
#include "modem/receive/receiver.h"
#include "modem/send/transmitter.h"
#include "station/carrier_sense.h"
#include "station/protocol.h"
#include "support/status.h"

#include <math.h>

enum { LONGEST_LEAD_IN = 16384 }; // symbols

struct station {
    struct protocol *protocol;
    struct transmitter *transmitter;
    struct receiver *receiver;
    struct decoders *decoders;
    struct carrier_sense sense;
    double samples_per_symbol;
    int64_t tick_samples;
    int64_t samples;   // heard so far
    int64_t next_tick; // in samples
    uint64_t checksum; // of those
    size_t lead_in;
    size_t silence_left; // of that
};

static mkp_status check(const struct protocol_settings *settings, mkp_error *error) {
    if (settings->address < 0 || settings->address > MOST_ADDRESS)
        return REJECT(error, "address = %d; use 0 to %d", settings->address, MOST_ADDRESS);
    if (settings->peer < 0 || settings->peer > MOST_ADDRESS)
        return REJECT(error, "peer = %d; use 0 to %d", settings->peer, MOST_ADDRESS);
    if (settings->peer == settings->address)
        return REJECT(error, "address and peer are both %d; use two, such as 1 and 2",
                      settings->peer);
    if (settings->patience < 1)
        return REJECT(error, "patience = %lld; use 1 symbol or more, such as 2500000",
                      (long long)settings->patience);
    if (settings->queue_limit < 0)
        return REJECT(error, "queue_limit = %lld; use a number of symbols, or 0 for no limit",
                      (long long)settings->queue_limit);
    return MKP_OK;
}

mkp_status station_create(const struct station_settings *settings, struct station **result,
                          mkp_error *error) {
    *result = NULL;
    TRY(check(&settings->protocol, error));
    struct station *self = *result = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    const struct transmitter_settings sending = {.version = LATEST_VERSION,
                                                 .samples_per_symbol = settings->samples_per_symbol,
                                                 .amplitude = settings->amplitude};
    const mkp_decoder_settings decoding = {.size = sizeof decoding,
                                           .list_size = settings->list_size};
    TRY(transmitter_create(NULL, &sending, &self->transmitter, error));
    TRY(receiver_create(NULL, settings->samples_per_symbol, &self->receiver, error));
    TRY(receiver_decoders_create(self->receiver, &decoding, &self->decoders, error));
    self->samples_per_symbol = settings->samples_per_symbol;
    self->next_tick = self->tick_samples = llround(TICK * settings->samples_per_symbol);
    const int64_t longest = llround(LONGEST_LEAD_IN * settings->samples_per_symbol);
    if (settings->lead_in < 0 || settings->lead_in > longest)
        return REJECT(error, "lead_in = %lld; use 0 to %lld samples", (long long)settings->lead_in,
                      (long long)longest);
    self->lead_in = (size_t)settings->lead_in;
    struct protocol_settings protocol = settings->protocol;
    protocol.lead_in = (int64_t)ceil((double)settings->lead_in / settings->samples_per_symbol);
    self->protocol = protocol_create(&protocol);
    return self->protocol ? MKP_OK : NO_MEMORY(error);
}

void station_destroy(struct station *self) {
    if (!self)
        return;
    protocol_destroy(self->protocol);
    transmitter_destroy(self->transmitter);
    receiver_decoders_destroy(self->decoders);
    receiver_destroy(self->receiver);
    free(self);
}

static int64_t symbols_in(const struct station *self, int64_t samples) {
    return llround((double)samples / self->samples_per_symbol);
}

bool station_send(struct station *self, const uint8_t *payload, size_t length) {
    ASSERT(length <= LONGEST_PAYLOAD);
    return protocol_send(self->protocol, payload, length);
}

int station_receive(struct station *self, uint8_t *payload) {
    return ring_pop(&self->protocol->inbox.ring, payload);
}

int station_take_given_up(struct station *self, uint8_t *payload) {
    return ring_pop(&self->protocol->outbox.given_up, payload);
}

void station_give_up(struct station *self) {
    protocol_give_up(self->protocol, symbols_in(self, self->samples));
}

struct station_statistics station_describe(const struct station *self) {
    return protocol_statistics(self->protocol);
}

static bool accept_header(void *user, const struct header *header, int64_t sample) {
    struct station *self = user;
    return protocol_hear_header(self->protocol, header, symbols_in(self, sample) - LEAD_SYMBOLS);
}

static struct kept_values *find_kept(void *user, const struct header *header) {
    return failures_values_for(&((struct station *)user)->protocol->failures, header);
}

static void take_reception(void *user, const struct reception *reception) {
    struct station *self = user;
    const bool is_good = reception->packet.status == PACKET_GOOD;
    if (is_good || reception->packet.status == PACKET_BAD_CRC)
        protocol_hear_burst(self->protocol, &reception->header,
                            symbols_in(self, reception->sample) - LEAD_SYMBOLS,
                            is_good ? reception->packet.payload : NULL,
                            reception->conditions.steady_snr_db, symbols_in(self, self->next_tick));
}

static void tick(struct station *self) {
    struct protocol *protocol = self->protocol;
    const int64_t now = symbols_in(self, self->samples);
    self->next_tick += self->tick_samples;
    protocol_stir(protocol, self->checksum);
    carrier_sense_tick(&self->sense, protocol->sending_until &&
                                         now < protocol->sending_until + protocol->round_trip.mean);
    // Rounding may leave a sample or two of the burst before, which are silence.
    const struct sent_frame *frame =
        protocol_speak(protocol, now, carrier_sense_is_loud(&self->sense));
    // Without memory the burst is lost, as it might be on the air.
    if (frame && transmitter_start_with(self->transmitter, &frame->header, frame->bytes))
        self->silence_left = self->lead_in;
}

// Takes samples up to the next tick, and returns how many.
static size_t listen(struct station *self, const float *heard, size_t count) {
    static const struct combiner combiner = {accept_header, find_kept};
    count = (size_t)earlier((int64_t)count, self->next_tick - self->samples);
    for (size_t i = 0; i < count; ++i)
        self->checksum += load_word((const uint8_t *)(heard + 2 * i));
    if (self->protocol->settings.is_half_duplex)
        carrier_sense_hear(&self->sense, heard, count);
    receiver_write(
        self->receiver, self->decoders, heard, count,
        (struct listener){.handler = take_reception, .user = self, .combiner = &combiner});
    self->samples += (int64_t)count;
    return count;
}

size_t station_burst_left(const struct station *self) {
    return self->silence_left + transmitter_left(self->transmitter);
}

size_t station_read_burst(struct station *self, float *sent, size_t room) {
    const size_t silence = room < self->silence_left ? room : self->silence_left;
    memset(sent, 0, 2 * silence * sizeof *sent);
    self->silence_left -= silence;
    return silence + transmitter_read(self->transmitter, sent + 2 * silence, room - silence);
}

size_t station_hear(struct station *self, const float *heard, size_t count) {
    size_t done = 0;
    while (done < count && !station_burst_left(self)) {
        done += listen(self, heard + 2 * done, count - done);
        if (self->samples == self->next_tick)
            tick(self);
    }
    return done;
}

void station_run(struct station *self, const float *heard, float *sent, size_t count) {
    for (size_t done = 0; done < count;) {
        const size_t step = listen(self, heard + 2 * done, count - done);
        const size_t spoken = station_read_burst(self, sent + 2 * done, step);
        memset(sent + 2 * (done + spoken), 0, 2 * (step - spoken) * sizeof *sent);
        done += step;
        if (self->samples == self->next_tick)
            tick(self);
    }
}
