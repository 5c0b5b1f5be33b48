// SPDX-License-Identifier: GPL-3.0-or-later
// A model of how list decoding of a precoded code fails. A sector is the inputs of one last kernel.
//
// Two sums run through the sectors: the threat of the wrong paths that crowd the list, and that of
// the light codewords that beat even a full list. A sector multiplies each by what its noise adds
// and its frozen bits take away, then adds the threats that begin in it.
#pragma once

#include "code/code.h"

enum threat { CROWD, WORDS, THREATS };

// What a sector does with a certain number of information bits.
struct option {
    double factor[THREATS];
    double added[THREATS];
    double pressure; // the share of the crowd's threat that comes true here
    double lost;     // frames, whatever came before
    double unsure;   // how often SC decoding errs here
    unsigned rows;
};

struct hazards {
    int sectors;
    int size;               // of a sector
    double words_share;     // of the light words' threat that comes true
    double bias;            // of the forecast, for these kernels and this rate matching
    struct option *options; // [sector][size + 1]
    uint8_t *most;          // [sector]: information bits that rate matching allows
    double *means;          // [mother length], before the last kernel
};

// At the plan's design Eb/N0 and list size. False when out of memory; to be freed either way.
bool hazards_init(struct hazards *hazards, const struct plan *plan);
void hazards_free(struct hazards *hazards);

static inline const struct option *option_of(const struct hazards *self, int sector, int count) {
    return &self->options[(ptrdiff_t)sector * (self->size + 1) + count];
}

// The base whose powers stand for the harm of light words; it keeps the union bound finite.
double light_word_base(const struct plan *plan);
