// SPDX-License-Identifier: GPL-3.0-or-later
// The header's fields, and the modes that it can name. See docs/formats.md.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MODES = 7, OWN_CODE = 0, MOST_HEADER_BITS = 48 };

struct mode {
    const char *name;
    int bits_per_symbol;
    const char *rate;
};

// Modes are numbered from 1 to MODES, and headers carry that number.
const struct mode *mode_of(int number);

// Returns the number of the mode with that name, in either case, or 0.
int mode_by_name(const char *name);

// These convert between the names from "bpsk" to "64qam" and their bits a symbol. An unknown name
// gives 0.
const char *modulation_name(int bits_per_symbol);
int modulation_by_name(const char *name);

// A station may send a mode's codeword in parts: part 0 is the codeword, and each later one extends
// the code. The longest frame that is sent so has MOST_PARTED_CODEWORDS.
enum { PARTS = 4, MOST_PARTED_CODEWORDS = 32, STATION_FIELD_BITS = 12 };

// Returns how many bits the parts before `part` have, if the mode's code has n.
static inline int part_start(int n, int part) {
    static const int quarters[PARTS + 1] = {0, 4, 5, 6, 8};
    return n / 4 * quarters[part];
}

struct header {
    int version;
    int mode; // or OWN_CODE
    int bits_per_symbol;
    int length;           // payload bytes
    unsigned fingerprint; // the low 16 bits of an own code's

    // Only stations use these, in a mode.
    bool has_parts; // Other receivers take such a burst for another format.
    int first_part;
    int last_part;
    int number;
    unsigned station_field;
};

void header_to_bits(const struct header *header, uint8_t *bits);

// Reads bits that were sent in the given version's way. Returns false if they name what only a
// later release knows.
bool header_from_bits(int version, const uint8_t *bits, struct header *header);

#ifdef __cplusplus
}
#endif
