// SPDX-License-Identifier: GPL-3.0-or-later
// Frames and encodes a packet, maps its bits to the burst's symbols, and shapes those with a
// polyphase root-raised-cosine filter.
#include "modem/send/transmitter.h"

#include "modem/format/codebook.h"
#include "modem/format/framing.h"
#include "modem/format/pulse.h"
#include "support/assertion.h"
#include "support/status.h"

#include <volk/volk.h>

#include <math.h>
#include <stdlib.h>

// This is a round number for VOLK, whose "unaligned" dot product still needs its taps aligned. The
// taps past the pulse are 0.
enum { SHAPING_TAPS = 16 };

// The filter has this many phases where a symbol is no whole number of samples. Their timing errors
// are 70 dB down.
enum { FRACTIONAL_PHASES = 2048 };

struct transmitter {
    struct transmitter_settings settings;
    struct codebook book;
    struct framing framing;
    int phases;
    float *taps; // [phases][SHAPING_TAPS]
    uint8_t *code_bits;
    float complex *symbols; // with PULSE_REACH more zeros in front, and SHAPING_TAPS behind
    size_t symbol;          // at the next sample
    double phase;
    size_t left; // samples
};

static struct header header_for(const struct transmitter *self, int mode, size_t length) {
    struct header header = {.version = self->settings.version, .mode = mode, .length = (int)length};
    if (mode == OWN_CODE) {
        header.bits_per_symbol = self->settings.bits_per_symbol;
        header.fingerprint = self->book.own_fingerprint;
    } else {
        header.bits_per_symbol = mode_of(mode)->bits_per_symbol;
    }
    return header;
}

int transmitter_max_length(const struct transmitter *self, int mode) {
    return mode == OWN_CODE ? packet_max_length(self->book.own.code) : PACKET_MAX_LENGTH;
}

static size_t samples_of(const struct transmitter *self, const struct shape *shape) {
    return (size_t)ceil((shape_symbols(shape) + TAIL_SYMBOLS) * self->settings.samples_per_symbol);
}

size_t transmitter_burst_samples(const struct transmitter *self, int mode, size_t length) {
    const struct header header = header_for(self, mode, length);
    const struct shape shape = shape_for(&self->book, &header);
    return samples_of(self, &shape);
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
    self->settings = *settings;
    TRY(codebook_init(&self->book, code, error));
    TRY(framing_init(&self->framing, MKP_MAX_LENGTH, error));
    const int whole = (int)settings->samples_per_symbol;
    self->phases = whole == settings->samples_per_symbol ? whole : FRACTIONAL_PHASES;
    self->taps = volk_malloc(sizeof(float[SHAPING_TAPS]) * self->phases, 64);
    self->code_bits = malloc(most_code_bits(&self->book));
    self->symbols = calloc(PULSE_REACH + most_symbols(&self->book) + TAIL_SYMBOLS + SHAPING_TAPS,
                           sizeof *self->symbols);
    if (!self->taps || !self->code_bits || !self->symbols)
        return NO_MEMORY(error);
    for (int phase = 0; phase < self->phases; ++phase)
        for (int tap = 0; tap < SHAPING_TAPS; ++tap) {
            const double time = (double)phase / self->phases + PULSE_REACH - tap;
            self->taps[phase * SHAPING_TAPS + tap] = (float)(settings->amplitude * pulse_at(time));
        }
    return MKP_OK;
}

void transmitter_destroy(struct transmitter *self) {
    if (!self)
        return;
    codebook_free(&self->book);
    framing_free(&self->framing);
    volk_free(self->taps);
    free(self->code_bits);
    free(self->symbols);
    free(self);
}

bool transmitter_start(struct transmitter *self, int mode, const uint8_t *payload, size_t length) {
    const struct header header = header_for(self, mode, length);
    return transmitter_start_with(self, &header, payload);
}

static void encode_packet(struct transmitter *self, const struct coder *coder,
                          const struct header *header, const struct shape *shape,
                          const uint8_t *payload) {
    const int k = mkp_code_describe(coder->code)->k;
    uint8_t *code_bits = self->code_bits + PAYLOAD_START;
    framing_write(&self->framing, header->version, payload, header->length, shape->codewords * k);
    if (!header->has_parts)
        mkp_encode(coder->encoder, self->framing.bits, shape->codewords, code_bits);
    for (ptrdiff_t word = 0; header->has_parts && word < shape->codewords; ++word)
        encode_parts(coder, header, self->framing.bits + word * k, code_bits + word * shape->n);
}

bool transmitter_start_with(struct transmitter *self, const struct header *header,
                            const uint8_t *payload) {
    const struct coder *coder = coder_up_to(&self->book, header, header->last_part);
    if (!coder)
        return false;
    struct shape shape = shape_for(&self->book, header);
    ASSERT(shape_symbols(&shape) <= most_symbols(&self->book));
    ASSERT(PAYLOAD_START + shape.codewords * shape.n <= most_code_bits(&self->book));
    int interleaver[LONGEST_EXTENDED];
    if (header->first_part > 0)
        fill_interleaver(shape.n, interleaver);
    shape.interleaver = header->first_part > 0 ? interleaver : coder->interleaver;

    uint8_t header_bits[MOST_HEADER_BITS];
    header_to_bits(header, header_bits);
    encode_header(&self->book, header->version, header_bits, self->code_bits);
    encode_packet(self, coder, header, &shape, payload);

    float complex *symbols = self->symbols + PULSE_REACH;
    struct slot_cursor cursor = slot_cursor_start(&shape);
    for (int left = shape_symbols(&shape); left > 0; --left) {
        struct slot slot;
        next_slot(&cursor, &slot);
        slot_symbol(&slot, self->code_bits, symbols++);
    }
    memset(symbols, 0, (TAIL_SYMBOLS + SHAPING_TAPS) * sizeof *symbols);
    self->symbol = 0;
    self->phase = 0;
    self->left = samples_of(self, &shape);
    return true;
}

size_t transmitter_left(const struct transmitter *self) { return self->left; }

size_t transmitter_read(struct transmitter *self, float *samples, size_t room) {
    const size_t count = room < self->left ? room : self->left;
    const double step = self->phases / self->settings.samples_per_symbol;
    for (size_t i = 0; i < count; ++i) {
        volk_32fc_32f_dot_prod_32fc_u((float complex *)samples + i, self->symbols + self->symbol,
                                      self->taps + (size_t)self->phase * SHAPING_TAPS,
                                      SHAPING_TAPS);
        self->phase += step;
        if (self->phase >= self->phases) {
            self->phase -= self->phases;
            ++self->symbol;
        }
    }
    self->left -= count;
    return count;
}
