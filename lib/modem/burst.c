// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst.h"

#include <math.h>

mkp_status header_code_create(mkp_code **code, mkp_error *error) {
    static const int info_set[] = {95,  111, 119, 123, 124, 125, 126, 127, 159, 174, 175, 181, 182,
                                   183, 185, 186, 187, 188, 189, 190, 191, 203, 205, 206, 207, 211,
                                   213, 214, 215, 217, 218, 219, 220, 221, 222, 223, 227, 229, 230,
                                   231, 232, 233, 234, 235, 236, 237, 238, 239, 240, 241, 242, 243,
                                   244, 245, 246, 247, 248, 249, 250, 251, 252, 253, 254, 255};
    mkp_code_settings settings = {.size = sizeof settings,
                                  .n = HEADER_CODE_BITS,
                                  .k = HEADER_BITS,
                                  .info_set = info_set,
                                  .info_count = sizeof info_set / sizeof *info_set};
    const mkp_status status = mkp_crc_by_name("CRC24C", &settings.crc, error);
    return status == MKP_OK ? mkp_code_create(&settings, code, error) : status;
}

void header_to_bits(struct header header, uint8_t *bits) {
    const uint64_t word = (uint64_t)header.version << 36 | (uint64_t)header.bits_per_symbol << 32 |
                          header.length << 16 | header.fingerprint;
    for (int i = 0; i < HEADER_BITS; ++i)
        bits[i] = word >> (HEADER_BITS - 1 - i) & 1;
}

struct header header_from_bits(const uint8_t *bits) {
    uint64_t word = 0;
    for (int i = 0; i < HEADER_BITS; ++i)
        word = word << 1 | bits[i];
    return (struct header){word >> 36, word >> 32 & 0xF, word >> 16 & 0xFFFF, word & 0xFFFF};
}

float complex *map_groups(const uint8_t *bits, size_t count, int bits_per_symbol,
                          struct scrambler *scrambler, float complex *symbols) {
    const float size = 1 / sqrtf((float)bits_per_symbol);
    for (size_t next = 0; next < count;) {
        *symbols++ = -scrambler_sign(scrambler);
        for (int i = 0; i < GROUP_DATA; ++i) {
            float parts[2] = {0, 0};
            for (int part = 0; part < bits_per_symbol; ++part, ++next) {
                const int bit = next < count ? bits[next] : 0;
                parts[part] = (float)(2 * bit - 1) * size * scrambler_sign(scrambler);
            }
            *symbols++ = parts[0] + parts[1] * I;
        }
    }
    return symbols;
}
