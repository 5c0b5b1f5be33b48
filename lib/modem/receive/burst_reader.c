// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/burst_reader.h"

#include "modem/receive/refinement.h"

#include <math.h>

mkp_status burst_reader_init(struct burst_reader *self, const struct codebook *book,
                             mkp_error *error) {
    shared_dsp_init(&self->dsp);
    return payload_reader_init(&self->payload, &self->dsp, book, error);
}

void burst_reader_free(struct burst_reader *self) { payload_reader_free(&self->payload); }

void burst_close(struct burst_reader *self, struct window window, enum ending ending,
                 double preamble) {
    struct demodulator *demodulator = &self->payload.demodulator;
    const double sent = (double)demodulator_end(demodulator) - demodulator->detection.time;
    const double missing = (double)(demodulator_end(demodulator) - window.end);
    self->is_readable = missing <= sent / 2;
    struct circumstances *own = &self->circumstances;
    own->ending = missing > 2 * END_MARGIN ? ending : ENDED_WHOLE;
    // A preamble that overlaps the burst's own is more likely its echo.
    const double since = (preamble - demodulator->detection.time) / 2;
    own->has_rival = since > PREAMBLE_SYMBOLS && since < demodulator->symbols.count;
    own->alone_until = own->has_rival ? (int)since : demodulator->symbols.count;
    if (!self->is_readable) {
        // The rival's lead is kept, since it shows whether this burst was still on the air.
        const int heard = own->has_rival ? own->alone_until + LEAD_SYMBOLS + 1
                                         : (int)(demodulator->symbols.count * (1 - missing / sent));
        symbols_shorten(&demodulator->symbols, max_int(demodulator->sampler.symbol + BLOCK, heard));
    }
    while (!demodulator->complete)
        demodulator_step(demodulator, window);
    own->was_on_air = is_on_air_before(demodulator, own->alone_until);
}

void burst_refine(struct burst_reader *self) {
    refine_burst(&self->payload.demodulator, self->is_readable, false);
}

static void gather_display(struct burst_reader *self) {
    struct demodulator *demodulator = &self->payload.demodulator;
    self->reception.symbols = (const float *)self->symbols;
    self->reception.symbol_count =
        gather_symbols(demodulator, self->payload.mirrored, KEPT_SYMBOLS, self->symbols);
    for (int lag = 0; lag < LAGS; ++lag)
        self->response[lag] = value_at(SIGNAL(demodulator->echoes.response), lag);
    self->reception.response = (const float *)self->response;
    self->reception.response_count = LAGS;
}

void burst_decode(struct burst_reader *self, const struct decoder_pair *decoders) {
    struct payload_reader *payload = &self->payload;
    struct demodulator *demodulator = &payload->demodulator;
    struct reception *reception = &self->reception;
    const bool is_tried = self->is_readable && decoders;
    struct packet packet = {.status = decoders ? PACKET_TRUNCATED : PACKET_NO_MEMORY};
    const char *cause = NULL;
    if (is_tried)
        packet = payload_read(payload, decoders);
    if (decoders && packet.status != PACKET_GOOD) { // The further passes would blur the evidence.
        cause = find_cause(demodulator, mkp_code_describe(payload->coder->code)->k,
                           self->circumstances);
        packet = is_tried ? payload_read_again(payload, packet) : packet;
    }
    reception->header = payload->header;
    reception->mirrored = payload->mirrored;
    reception->conditions = diagnose(demodulator);
    if (packet.status != PACKET_GOOD) { // fmax ignores a NaN.
        struct conditions *own = &reception->conditions;
        own->snr_db = fmax(own->snr_db, payload->unaided.snr_db);
        own->steady_snr_db = fmax(own->steady_snr_db, payload->unaided.steady_snr_db);
        own->cause = cause;
        if (decoders && self->circumstances.ending != ENDED_WHOLE)
            packet = (struct packet){.status = PACKET_TRUNCATED};
    }
    reception->packet = packet;
    if (self->wants_symbols)
        gather_display(self);
}
