// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/framing.h"

#include "support/bits.h"
#include "support/status.h"

#include <stdlib.h>

mkp_status framing_init(struct framing *self, int k, mkp_error *error) {
    const int bits = framed_bits(1, PACKET_MAX_LENGTH) + k;
    mkp_crc crc32;
    TRY(mkp_crc_by_name("CRC32", &crc32, error));
    crc_init(&self->crc, &crc32);
    self->bytes = calloc(LENGTH_BYTES + packed_size(bits), 1);
    self->bits = malloc(bits);
    return self->bytes && self->bits ? MKP_OK : NO_MEMORY(error);
}

void framing_free(struct framing *self) {
    free(self->bytes);
    free(self->bits);
}

static uint8_t *first_byte_sent(const struct framing *self, int version) {
    return self->bytes + (version == 1 ? 0 : LENGTH_BYTES);
}

// Bytes go lowest bit first, so with the final inversion this is the CRC-32 of Ethernet and zlib.
static uint32_t checksum(const struct framing *self, int length) {
    return ~crc_compute(&self->crc, self->bytes, 8 * (LENGTH_BYTES + length));
}

void framing_write(struct framing *self, int version, const uint8_t *payload, int length,
                   int count) {
    memset(self->bytes, 0, LENGTH_BYTES + packed_size(count));
    store_word(self->bytes, length);
    if (length)
        memcpy(self->bytes + LENGTH_BYTES, payload, length);
    store_word(self->bytes + LENGTH_BYTES + length, checksum(self, length));
    unpack_bits(first_byte_sent(self, version), count, self->bits);
}

int framing_claimed_length(const struct framing *self) {
    int length = 0;
    for (int bit = 0; bit < 8 * LENGTH_BYTES; ++bit)
        length |= self->bits[bit] << bit;
    return length;
}

struct packet framing_read(struct framing *self, int version, int length, int codewords, int k) {
    struct packet packet = {.status = PACKET_BAD_LENGTH, .payload = self->bytes + LENGTH_BYTES};
    store_word(self->bytes, length);
    pack_bits(self->bits, codewords * k, first_byte_sent(self, version));
    length = (int)(load_word(self->bytes) & 0xFFFF);
    if (version == 1 && ceil_div(framed_bits(1, length), k) != codewords) {
        packet.length = codewords * k / 8 - LENGTH_BYTES - CRC_BYTES;
        return packet;
    }
    const uint32_t sent = (uint32_t)load_word(packet.payload + length);
    packet.status = sent == checksum(self, length) ? PACKET_GOOD : PACKET_BAD_CRC;
    packet.length = length;
    return packet;
}

size_t count_corrections(const uint8_t *code_bits, const float *soft, int count) {
    int wrong = 0;
    for (int i = 0; i < count; ++i)
        wrong += (soft[i] > 0) ^ code_bits[i];
    return wrong;
}
