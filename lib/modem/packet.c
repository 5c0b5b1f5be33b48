// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet.h"

#include "code/crc.h"
#include "support/bits.h"
#include "support/status.h"

#include <mkpolar/encoder.h>

#include <stdlib.h>

enum { LENGTH_BYTES = 2, CRC_BYTES = 4 };

// One packet as bytes and as bits, with its padding.
struct framing {
    const mkp_code *code;
    mkp_encoder *encoder;
    struct crc crc;
    uint8_t *bytes;
    uint8_t *bits;
};

struct packet_encoder {
    struct framing framing;
};

struct packet_decoder {
    struct framing framing;
    mkp_decoder *decoder;
    uint8_t codeword[];
};

static int codewords_for(const mkp_code *code, size_t length) {
    return ceil_div(8 * (LENGTH_BYTES + (int)length + CRC_BYTES), mkp_code_describe(code)->k);
}

int packet_max_length(const mkp_code *code) {
    const mkp_code_settings *settings = mkp_code_describe(code);
    const int bytes = PACKET_MAX_CODE_BITS / settings->n * settings->k / 8;
    return min_int(PACKET_MAX_LENGTH, bytes - LENGTH_BYTES - CRC_BYTES);
}

size_t packet_code_bits(const mkp_code *code, size_t length) {
    return (size_t)codewords_for(code, length) * mkp_code_describe(code)->n;
}

static mkp_status framing_init(struct framing *framing, const mkp_code *code, mkp_error *error) {
    const int bits = codewords_for(code, packet_max_length(code)) * mkp_code_describe(code)->k;
    mkp_crc crc32;
    TRY(mkp_crc_by_name("CRC32", &crc32, error));
    TRY(mkp_encoder_create(code, &framing->encoder, error));
    crc_init(&framing->crc, &crc32);
    framing->code = code;
    framing->bytes = calloc(packed_size(bits), 1);
    framing->bits = malloc(bits);
    return framing->bytes && framing->bits ? MKP_OK : NO_MEMORY(error);
}

static void framing_free(struct framing *framing) {
    mkp_encoder_destroy(framing->encoder);
    free(framing->bytes);
    free(framing->bits);
}

// Bytes go lowest bit first, so with the final inversion this is the CRC-32 of Ethernet and zlib.
static uint32_t checksum(const struct framing *framing, size_t length) {
    return ~crc_compute(&framing->crc, framing->bytes, 8 * (LENGTH_BYTES + (int)length));
}

mkp_status packet_encoder_create(const mkp_code *code, struct packet_encoder **result,
                                 mkp_error *error) {
    struct packet_encoder *self = *result = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    return framing_init(&self->framing, code, error);
}

void packet_encoder_destroy(struct packet_encoder *self) {
    if (!self)
        return;
    framing_free(&self->framing);
    free(self);
}

void packet_encode(struct packet_encoder *self, const uint8_t *payload, size_t length,
                   uint8_t *code_bits) {
    const struct framing *framing = &self->framing;
    const int codewords = codewords_for(framing->code, length);
    const int bits = codewords * mkp_code_describe(framing->code)->k;
    memset(framing->bytes, 0, packed_size(bits));
    store_word(framing->bytes, length);
    if (length)
        memcpy(framing->bytes + LENGTH_BYTES, payload, length);
    store_word(framing->bytes + LENGTH_BYTES + length, checksum(framing, length));
    unpack_bits(framing->bytes, bits, framing->bits);
    mkp_encode(framing->encoder, framing->bits, codewords, code_bits);
}

mkp_status packet_decoder_create(const mkp_code *code, const mkp_decoder_settings *settings,
                                 struct packet_decoder **result, mkp_error *error) {
    struct packet_decoder *self = *result = calloc(1, sizeof *self + mkp_code_describe(code)->n);
    if (!self)
        return NO_MEMORY(error);
    TRY(framing_init(&self->framing, code, error));
    return mkp_decoder_create(code, settings, &self->decoder, error);
}

void packet_decoder_destroy(struct packet_decoder *self) {
    if (!self)
        return;
    framing_free(&self->framing);
    mkp_decoder_destroy(self->decoder);
    free(self);
}

static size_t count_corrections(struct packet_decoder *self, const float *soft, size_t codewords) {
    const int n = mkp_code_describe(self->framing.code)->n;
    const int k = mkp_code_describe(self->framing.code)->k;
    size_t total = 0;
    for (size_t word = 0; word < codewords; ++word, soft += n) {
        mkp_encode(self->framing.encoder, self->framing.bits + word * k, 1, self->codeword);
        int wrong = 0;
        for (int i = 0; i < n; ++i)
            wrong += (soft[i] > 0) ^ self->codeword[i];
        total += wrong;
    }
    return total;
}

struct packet packet_decode(struct packet_decoder *self, const float *soft, size_t count) {
    const struct framing *framing = &self->framing;
    const mkp_code *code = framing->code;
    const size_t codewords = count / mkp_code_describe(code)->n;
    struct packet packet = {.status = PACKET_BAD_LENGTH, .payload = framing->bytes + LENGTH_BYTES};
    if (codewords < (size_t)codewords_for(code, 0) ||
        codewords > (size_t)codewords_for(code, packet_max_length(code)))
        return packet;
    const int bits = (int)codewords * mkp_code_describe(code)->k;
    mkp_decode(self->decoder, soft, codewords, framing->bits, NULL);
    pack_bits(framing->bits, bits, framing->bytes);

    const size_t length = load_word(framing->bytes) & 0xFFFF;
    if ((size_t)codewords_for(code, length) != codewords) {
        packet.length = bits / 8 - LENGTH_BYTES - CRC_BYTES;
        return packet;
    }
    const uint32_t sent = (uint32_t)load_word(packet.payload + length);
    packet.status = sent == checksum(framing, length) ? PACKET_GOOD : PACKET_BAD_CRC;
    packet.length = length;
    if (packet.status == PACKET_GOOD) {
        packet.code_bits = packet_code_bits(code, length);
        packet.corrected_bits = count_corrections(self, soft, codewords);
    }
    return packet;
}
