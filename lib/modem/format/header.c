// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/header.h"

#include "support/assertion.h"

#include <strings.h>

// The numbers from this to 63 stand for an own code in each modulation.
enum { FIRST_OWN_MODE = 60 };

const struct mode *mode_of(int number) {
    // A mode's place is its number in the header, so a new one goes at the end.
    static const struct mode modes[] = {
        {.name = "bpsk-1/4", .bits_per_symbol = 1, .rate = "1/4"},
        {.name = "bpsk-1/2", .bits_per_symbol = 1, .rate = "1/2"},
        {.name = "qpsk-1/2", .bits_per_symbol = 2, .rate = "1/2"},
        {.name = "qpsk-3/4", .bits_per_symbol = 2, .rate = "3/4"},
        {.name = "16qam-1/2", .bits_per_symbol = 4, .rate = "1/2"},
        {.name = "16qam-3/4", .bits_per_symbol = 4, .rate = "3/4"},
        {.name = "64qam-2/3", .bits_per_symbol = 6, .rate = "2/3"},
    };
    _Static_assert(sizeof modes / sizeof *modes == MODES && (int)MODES < (int)FIRST_OWN_MODE,
                   "MODES counts these");
    ASSERT(number >= 1 && number <= MODES);
    return &modes[number - 1];
}

int mode_by_name(const char *name) {
    int number = MODES;
    while (number > 0 && strcasecmp(name, mode_of(number)->name) != 0)
        --number;
    return number;
}

const char *modulation_name(int bits_per_symbol) {
    static const char *const names[] = {"bpsk", "qpsk", "16qam", "64qam"};
    return names[bits_per_symbol / 2];
}

int modulation_by_name(const char *name) {
    for (int bits = 1; bits <= 6; bits += 2 - bits % 2)
        if (strcasecmp(name, modulation_name(bits)) == 0)
            return bits;
    return 0;
}

static void put_field(uint8_t **bits, int width, unsigned value) {
    while (width-- > 0)
        *(*bits)++ = value >> width & 1;
}

static int take_field(const uint8_t **bits, int width) {
    int value = 0;
    while (width-- > 0)
        value = value << 1 | *(*bits)++;
    return value;
}

void header_to_bits(const struct header *header, uint8_t *bits) {
    if (header->version == 1) {
        put_field(&bits, 4, 1);
        put_field(&bits, 4, header->bits_per_symbol);
    } else {
        put_field(&bits, 6,
                  header->mode ? header->mode : FIRST_OWN_MODE + header->bits_per_symbol / 2);
        put_field(&bits, 2, header->has_parts);
        put_field(&bits, 8, header->number);
    }
    put_field(&bits, 16, header->length);
    if (header->mode == OWN_CODE) {
        put_field(&bits, 16, header->fingerprint);
        return;
    }
    put_field(&bits, 2, header->first_part);
    put_field(&bits, 2, header->last_part);
    put_field(&bits, STATION_FIELD_BITS, header->station_field);
}

static bool take_mode(const uint8_t **bits, struct header *header) {
    const int mode = take_field(bits, 6);
    const int redundancy = take_field(bits, 2);
    header->has_parts = redundancy == 1;
    header->number = take_field(bits, 8);
    if (mode >= FIRST_OWN_MODE) {
        header->bits_per_symbol = mode == FIRST_OWN_MODE ? 1 : 2 * (mode - FIRST_OWN_MODE);
    } else if (mode >= 1 && mode <= MODES) {
        header->mode = mode;
        header->bits_per_symbol = mode_of(mode)->bits_per_symbol;
    }
    return header->bits_per_symbol && (redundancy == 0 || (header->has_parts && header->mode));
}

bool header_from_bits(int version, const uint8_t *bits, struct header *header) {
    *header = (struct header){.version = version};
    bool known;
    if (version == 1) {
        known = take_field(&bits, 4) == 1;
        header->bits_per_symbol = take_field(&bits, 4);
        known &= header->bits_per_symbol == 1 || header->bits_per_symbol == 2;
    } else {
        known = take_mode(&bits, header);
    }
    header->length = take_field(&bits, 16);
    if (header->mode == OWN_CODE) {
        header->fingerprint = take_field(&bits, 16);
        return known;
    }
    header->first_part = take_field(&bits, 2) * header->has_parts;
    header->last_part = take_field(&bits, 2) * header->has_parts;
    header->station_field = take_field(&bits, STATION_FIELD_BITS);
    return known && header->first_part <= header->last_part;
}
