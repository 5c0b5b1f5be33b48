// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/transmitter.h"

#include "modem/burst.h"
#include "modem/packet.h"
#include "modem/pulse.h"
#include "support/status.h"

#include <mkpolar/encoder.h>

#include <volk/volk.h>

#include <stdlib.h>
#include <string.h>

// A round number for VOLK; the taps past the pulse are 0.
enum { SHAPING_TAPS = 16 };

struct transmitter {
    const mkp_code *code;
    struct transmitter_settings settings;
    struct packet_encoder *packets;
    mkp_code *header_code;
    mkp_encoder *header_encoder;
    float *taps; // [samples_per_symbol][SHAPING_TAPS]
    uint8_t *code_bits;
    float complex *symbols; // with PULSE_REACH more zeros in front, and SHAPING_TAPS behind
    size_t next;            // sample
    size_t end;
};

static size_t burst_symbols(const struct transmitter *self, size_t length) {
    const size_t groups =
        groups_for(packet_code_bits(self->code, length), self->settings.bits_per_symbol);
    return LEAD_SYMBOLS + PREAMBLE_SYMBOLS + HEADER_SYMBOLS + groups * GROUP_SYMBOLS + TAIL_SYMBOLS;
}

size_t transmitter_burst_samples(const struct transmitter *self, size_t length) {
    return burst_symbols(self, length) * self->settings.samples_per_symbol;
}

mkp_status transmitter_create(const mkp_code *code, const struct transmitter_settings *settings,
                              struct transmitter **result, mkp_error *error) {
    *result = NULL;
    TRY(check_samples_per_symbol(settings->samples_per_symbol, error));
    if (!(settings->amplitude > 0 && settings->amplitude <= 1))
        return REJECT(error, "amplitude = %g; use above 0 and at most 1 (a USRP clips above 0.6)",
                      settings->amplitude);
    struct transmitter *self = *result = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    self->code = code;
    self->settings = *settings;
    TRY(packet_encoder_create(code, &self->packets, error));
    TRY(header_code_create(&self->header_code, error));
    TRY(mkp_encoder_create(self->header_code, &self->header_encoder, error));
    self->taps = allocate_taps(settings->samples_per_symbol, SHAPING_TAPS);
    if (!self->taps)
        return NO_MEMORY(error);
    for (int phase = 0; phase < settings->samples_per_symbol; ++phase)
        for (int tap = 0; tap < SHAPING_TAPS; ++tap) {
            const double time = (double)phase / settings->samples_per_symbol + PULSE_REACH - tap;
            self->taps[phase * SHAPING_TAPS + tap] = (float)(settings->amplitude * pulse_at(time));
        }
    const size_t longest = packet_max_length(code);
    self->code_bits = malloc(packet_code_bits(code, longest));
    self->symbols =
        calloc(PULSE_REACH + burst_symbols(self, longest) + SHAPING_TAPS, sizeof *self->symbols);
    return self->code_bits && self->symbols ? MKP_OK : NO_MEMORY(error);
}

void transmitter_destroy(struct transmitter *self) {
    if (!self)
        return;
    packet_encoder_destroy(self->packets);
    mkp_encoder_destroy(self->header_encoder);
    mkp_code_destroy(self->header_code);
    volk_free(self->taps);
    free(self->code_bits);
    free(self->symbols);
    free(self);
}

void transmitter_start(struct transmitter *self, const uint8_t *payload, size_t length) {
    float complex *symbols = self->symbols + PULSE_REACH + LEAD_SYMBOLS;
    for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
        *symbols++ = preamble_symbol(i);

    const int bits_per_symbol = self->settings.bits_per_symbol;
    uint8_t header[HEADER_BITS];
    uint8_t coded_header[HEADER_CODE_BITS];
    header_to_bits((struct header){BURST_VERSION, bits_per_symbol, length,
                                   mkp_code_fingerprint(self->code) & 0xFFFF},
                   header);
    mkp_encode(self->header_encoder, header, 1, coded_header);
    struct scrambler scrambler = scrambler_start();
    symbols = map_groups(coded_header, HEADER_CODE_BITS, 1, &scrambler, symbols);

    packet_encode(self->packets, payload, length, self->code_bits);
    symbols = map_groups(self->code_bits, packet_code_bits(self->code, length), bits_per_symbol,
                         &scrambler, symbols);
    memset(symbols, 0, (TAIL_SYMBOLS + SHAPING_TAPS) * sizeof *symbols);
    self->next = 0;
    self->end = transmitter_burst_samples(self, length);
}

size_t transmitter_read(struct transmitter *self, float *samples, size_t room) {
    const size_t count = room < self->end - self->next ? room : self->end - self->next;
    const size_t phases = self->settings.samples_per_symbol;
    const float complex *symbols = self->symbols + self->next / phases;
    for (size_t i = 0, phase = self->next % phases; i < count; ++i) {
        volk_32fc_32f_dot_prod_32fc_u((float complex *)samples + i, symbols,
                                      self->taps + phase * SHAPING_TAPS, SHAPING_TAPS);
        if (++phase == phases) {
            phase = 0;
            ++symbols;
        }
    }
    self->next += count;
    return count;
}
