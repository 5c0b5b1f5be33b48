// SPDX-License-Identifier: GPL-3.0-or-later
// A precoded code's rate profile: how many information bits each sector has. It is chosen for the
// least error rate that the model of hazards.h forecasts.
#pragma once

#include "design/precoded/hazards.h"

struct profile {
    struct hazards hazards;
    int info_count;
    uint8_t *counts; // [sector]
    struct prospect *prospects;
};

// At the plan's design Eb/N0 and list size. False when out of memory; to be freed either way.
bool profile_init(struct profile *profile, const struct plan *plan);
void profile_free(struct profile *profile);

// Chooses the counts, and returns their block error rate: infinite if the bits do not fit.
double profile_optimise(struct profile *profile);

double profile_forecast(const struct profile *profile);
void profile_mark_rows(const struct profile *profile, uint8_t *is_info);

// Moves one bit of any information set between sectors, at random among the cheapest moves.
// Returns the first input that may have changed.
int profile_nudge(struct profile *profile, uint8_t *is_info, uint64_t *random);
