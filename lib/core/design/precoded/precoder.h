// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses constraints for an information set, one at a time: each is the parity that takes most
// from the light codewords that are left.
#pragma once

#include "code/code.h"

struct precoding {
    int dynamic; // how many frozen inputs get a constraint: the most reliable
    int sources; // how many information bits those may name: the least reliable
    double z;    // a word counts as z^weight
    int paths;   // how many rivals are followed; with none, the parities are random
    int sweeps;  // of the search for each parity
    uint64_t seed;

    // Those before `keep_before` are taken from this code, as far as its message bits still exist.
    const mkp_code *earlier;
    int keep_before;
};

// What the precoded design uses.
struct precoding usual_precoding(const struct plan *plan);

// False when out of memory; `constraints` is to be freed either way.
bool choose_constraints(const struct plan *plan, const uint8_t *is_info,
                        const struct precoding *precoding, struct constraints *constraints);
