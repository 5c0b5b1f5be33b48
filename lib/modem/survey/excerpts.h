// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps the most telling parts of a stream in fixed memory, for a closer look once it has ended.
// An excerpt is worth the greatest share that it has of any frequency's power, among those that are
// kept. So a weak and rare signal keeps its place beside a strong and frequent one.
#pragma once

#include "modem/survey/survey.h"

#include <complex.h>

enum { MOST_EXCERPTS = 16, EXCERPT_FRAMES = 256 };

struct samples {
    float complex *values;
    ptrdiff_t count;
};

struct excerpt {
    uint64_t number;
    int frames;
    float powers[SURVEY_BINS]; // summed over its frames
    float complex values[EXCERPT_FRAMES * SURVEY_BINS];
};

// It starts zeroed.
struct excerpts {
    uint64_t finished;
    int filling;
    struct excerpt all[MOST_EXCERPTS + 1];
};

// Returns where the next frame's samples go. Its powers must follow.
float complex *excerpts_next_frame(struct excerpts *excerpts);
void excerpts_add_powers(struct excerpts *excerpts, const float powers[SURVEY_BINS]);

// Returns them in their order of time, to be freed. The values are NULL when out of memory.
struct samples excerpts_joined(const struct excerpts *excerpts);

// Returns NULL for a survey that keeps none.
const struct excerpts *survey_excerpts(const struct survey *survey);
