// SPDX-License-Identifier: GPL-3.0-or-later
// How often each code bit of x is sent: by rate matching, or by the code's own list of positions.
#pragma once

#include "code/code.h"

// A bit that is not sent is punctured, and unknown to the receiver, or shortened, and known as 0.
enum { PUNCTURED_BIT = 0, SHORTENED_BIT = -1 };

// Returns copies[mother length] for the caller to free, or NULL when out of memory.
int *count_copies(const struct plan *plan);

// Fills sent[n] with each sent bit's position in x. spare[mother length] is room to work in.
void list_sent_positions(const struct plan *plan, uint8_t *spare, int *sent);

// Sets shortened[mother length] to 1 for the shortened bits, and to 0 for the others.
void mark_shortened_bits(const struct plan *plan, uint8_t *shortened);

// Tells whether the plan may have punctured bits, or bits that are sent more than once.
static inline bool is_sent_unevenly(const struct plan *plan) {
    return plan->settings.sent_positions ||
           plan->settings.rate_matching == MKP_RATE_MATCHING_PUNCTURE;
}

// Where a code lists its positions, the shortened bits are those that are not sent and that only
// frozen inputs reach. This marks them in shortened[mother length].
void find_shortened_bits(const mkp_code *code, uint8_t *shortened);
