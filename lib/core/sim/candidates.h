// SPDX-License-Identifier: GPL-3.0-or-later
// Proposes codes for the tuner: at random, or one change away from a good one.
#pragma once

#include "code/code.h"

#include <mkpolar/tune.h>

enum { MAX_MOTHERS = 8 };

struct proposer {
    const mkp_tune_settings *settings;
    int mothers[MAX_MOTHERS];
    int mother_count;
    double lowest_ebn0; // of the designs
    int ebn0_steps;
    uint64_t random;

    // These are for precoded codes.
    double ebn0;
    int list_size;
    double best_forecast;
};

void proposer_init(struct proposer *proposer, const mkp_tune_settings *settings, int list_size,
                   uint64_t seed);

// Returns a random number from 0 up to `count`.
int proposer_pick(struct proposer *proposer, int count);

// Returns the settings of a design that chooses for itself, with the CRC of this number.
mkp_code_settings propose_automatic(const struct proposer *proposer, mkp_design design, int crc);

struct plan propose_random(struct proposer *proposer);
struct plan propose_neighbour(struct proposer *proposer, const mkp_code *parent);

// Returns the code's plan without its own information set and constraints. Where the tuner designs
// for its channel, so does that plan.
struct plan bare_plan(const struct proposer *proposer, const mkp_code *code);

// These give a code like the parent, or any if that is NULL. They give none, and perhaps
// MKP_INVALID_ARGUMENT, where the proposal is impossible or hopeless.
mkp_status propose_plain(struct proposer *proposer, const mkp_code *parent, mkp_code **code);
mkp_status propose_precoded(struct proposer *proposer, const mkp_code *parent, mkp_code **code);
