// SPDX-License-Identifier: GPL-3.0-or-later
// Gives the code and the burst's shape for a header. Each fixed code is made when first needed.
#pragma once

#include "modem/format/burst.h"
#include "modem/format/codes.h"
#include "modem/format/packet.h"

#include <mkpolar/encoder.h>

#include <stdatomic.h>

struct coder {
    const mkp_code *code;
    mkp_code *owned; // the same for a fixed code, and NULL for the user's own
    int *interleaver;
    mkp_encoder *encoder;
};

struct codebook {
    struct coder own;
    unsigned own_fingerprint; // as headers have it
    struct coder fixed[FIXED_CODES];
    atomic_bool is_made[FIXED_CODES]; // once it is set, other threads may read that coder's code
    struct coder extended[FIXED_CODES][PARTS - 1];
};

// The book starts zeroed, and is to be freed whatever the status. `own` may be NULL.
mkp_status codebook_init(struct codebook *book, const mkp_code *own, mkp_error *error);
void codebook_free(struct codebook *book);

const struct coder *header_coder(const struct codebook *book, int version);

// Writes the header's part of a burst's code bits.
void encode_header(const struct codebook *book, int version, const uint8_t *bits,
                   uint8_t *code_bits);

// Returns the shape of a burst with this header, without its interleaver. A mode needs no book.
struct shape shape_for(const struct codebook *book, const struct header *header);

// Returns the header's coder, or NULL when out of memory. If the header names an own code, that
// must be the book's.
const struct coder *coder_for(struct codebook *book, const struct header *header);

// The same for the code that a mode's parts make up to `last_part`.
const struct coder *coder_up_to(struct codebook *book, const struct header *header, int last_part);

// Writes the header's parts of the codeword of `bits`. The coder's code must have all of them.
void encode_parts(const struct coder *coder, const struct header *header, const uint8_t *bits,
                  uint8_t *code_bits);

// These bound every burst in a mode or in the book's own code.
int most_symbols(const struct codebook *book);
int most_code_bits(const struct codebook *book);
