// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's decoders. Each code has two, since a packet that fails gets a second try with a
// longer list. They stand apart from the receiver so that another thread can make a new set, with
// another list size, while it runs.
#pragma once

#include "modem/format/codebook.h"

struct decoder_pair {
    mkp_decoder *first;
    mkp_decoder *second;
    mkp_encoder *encoder; // for what they decode, since threads cannot share one
};

// The list sizes of the two tries, for the size that the user asked for. The second is always the
// longer, so at MKP_MAX_LIST_SIZE it is the second that has that size.
int first_list_size(int list_size);
int second_list_size(int list_size);

// The extended codes are many and their decoders large, so only so many are kept.
enum { KEPT_EXTENDED_PAIRS = 16 };

struct extended_pair {
    const struct coder *coder;
    uint64_t last_use;
    struct decoder_pair pair;
};

struct decoders {
    int set_count; // A receiver has an array of sets, one a thread, and the first tells how many.
    mkp_decoder_settings settings; // for the modes' codes
    struct decoder_pair own;
    struct decoder_pair fixed[FIXED_CODES];
    struct extended_pair extended[KEPT_EXTENDED_PAIRS];
    uint64_t extended_uses;
};

// Makes those of the headers, of the own code, and of each mode's code that the book has met. The
// set starts zeroed, and is to be freed whatever the status. The book may be in use meanwhile.
mkp_status decoders_init(struct decoders *decoders, const struct codebook *book,
                         const mkp_decoder_settings *settings, mkp_error *error);
void decoders_free(struct decoders *decoders);

// Returns the pair for one of the book's coders, which it makes if that code is new to the set.
// Returns NULL when out of memory, which cannot happen for a header's code. An extended code's pair
// lasts until the next call.
const struct decoder_pair *decoders_for(struct decoders *decoders, const struct codebook *book,
                                        const struct coder *coder);
