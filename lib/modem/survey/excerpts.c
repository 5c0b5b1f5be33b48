// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/survey/excerpts.h"

#include "support/quick_math.h"

#include <stdlib.h>
#include <string.h>

// A newcomer must be clearly better, so that a lasting signal is kept in one piece.
static const float NEWCOMERS_HANDICAP = 1.4F;

float complex *excerpts_next_frame(struct excerpts *self) {
    struct excerpt *excerpt = &self->all[self->filling];
    return excerpt->values + (ptrdiff_t)excerpt->frames * SURVEY_BINS;
}

static int least_telling(const struct excerpts *self) {
    float totals[SURVEY_BINS] = {0};
    for (int i = 0; i <= MOST_EXCERPTS; ++i)
        for (int bin = 0; bin < SURVEY_BINS; ++bin)
            totals[bin] += self->all[i].powers[bin];
    int least = self->filling;
    float least_worth = 1;
    for (int i = 0; i <= MOST_EXCERPTS; ++i) {
        float worth = 0;
        for (int bin = 0; bin < SURVEY_BINS; ++bin)
            worth = greater(worth, self->all[i].powers[bin] / (totals[bin] + 1e-30F));
        worth /= i == self->filling ? NEWCOMERS_HANDICAP : 1;
        least = worth < least_worth ? i : least;
        least_worth = lesser(worth, least_worth);
    }
    return least;
}

void excerpts_add_powers(struct excerpts *self, const float powers[SURVEY_BINS]) {
    struct excerpt *excerpt = &self->all[self->filling];
    for (int bin = 0; bin < SURVEY_BINS; ++bin)
        excerpt->powers[bin] += powers[bin];
    if (++excerpt->frames < EXCERPT_FRAMES)
        return;
    ++self->finished;
    self->filling = self->finished <= MOST_EXCERPTS ? (int)self->finished : least_telling(self);
    excerpt = &self->all[self->filling];
    excerpt->number = self->finished;
    excerpt->frames = 0;
    memset(excerpt->powers, 0, sizeof excerpt->powers);
}

struct samples excerpts_joined(const struct excerpts *self) {
    ptrdiff_t firsts[MOST_EXCERPTS + 1] = {0};
    struct samples joined = {0};
    for (int i = 0; i <= MOST_EXCERPTS; ++i) {
        const ptrdiff_t length = (ptrdiff_t)self->all[i].frames * SURVEY_BINS;
        joined.count += length;
        for (int later = 0; later <= MOST_EXCERPTS; ++later)
            firsts[later] += self->all[later].number > self->all[i].number ? length : 0;
    }
    joined.values = malloc((joined.count + 1) * sizeof *joined.values);
    for (int i = 0; i <= MOST_EXCERPTS && joined.values; ++i)
        memcpy(joined.values + firsts[i], self->all[i].values,
               sizeof *joined.values * self->all[i].frames * SURVEY_BINS);
    return joined;
}
