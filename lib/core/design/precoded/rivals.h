// SPDX-License-Identifier: GPL-3.0-or-later
// A list decoder fed the all-zero word without noise. Its other paths are the beginnings of light
// codewords, the rivals, and each carries the sum of z^weight over all words that begin so.
#pragma once

#include "code/code.h"

// The paths at a dynamic input. The first is the all-zero word.
struct rivals {
    int count;
    int decided;              // sources so far
    int words;                // to a message, which holds only the sources
    const uint64_t *messages; // [count][words]
    const double *masses;     // [count]
    const double *ratios;     // [count]: a path's mass if this input is 1, over that if it is 0
};

// Sets values[count], which starts as zeros, to the frozen input's value on each path.
typedef void freeze_input(void *user, int position, const struct rivals *rivals, uint8_t *values);

struct rival_search {
    const struct plan *plan;
    const uint8_t *roles;
    int sources;
    double z;
    int paths; // below 2^16; beyond this many, light paths are sampled to stand in for the rest
    freeze_input *freeze;
    void *user;
};

// Returns the sum of z^weight over the code's words other than 0, or -1 when out of memory.
double follow_rivals(const struct rival_search *search);

// Fills ratios[mother length] with what the all-zero path sees after the first `stages` kernels.
// False when out of memory.
bool noiseless_ratios(const struct plan *plan, int stages, double z, double *ratios);
