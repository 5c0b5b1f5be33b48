// SPDX-License-Identifier: GPL-3.0-or-later
// Proposes codes for the tuner: at random, or one change away from a good one.
#pragma once

#include "code/code.h"
#include "random/random.h"

#include <mkpolar/tune.h>

enum { MAX_MOTHERS = 8 };

struct proposer {
    const mkp_tune_settings *settings;
    int mothers[MAX_MOTHERS];
    int mother_count;
    double lowest_ebn0; // of the designs
    int ebn0_steps;
    struct random random;
    uint32_t words[RANDOM_BLOCK];
    int words_left;
};

void proposer_init(struct proposer *proposer, const mkp_tune_settings *settings);

// From 0 up to `count`.
int proposer_pick(struct proposer *proposer, int count);

// The settings of the "auto" design with the CRC of this number.
mkp_code_settings propose_automatic(const struct proposer *proposer, int crc);

struct plan propose_random(struct proposer *proposer);
struct plan propose_neighbour(struct proposer *proposer, struct plan plan);

// MKP_INVALID_ARGUMENT where shortening leaves too few bits.
mkp_status create_proposal(const struct plan *plan, mkp_code **code);
