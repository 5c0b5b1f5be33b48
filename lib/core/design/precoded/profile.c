// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/precoded/profile.h"

#include "random/random.h"

#include <math.h>
#include <stdlib.h>

static const double SEARCH_BUDGET = 6e6; // sectors visited

enum { RANKED = 8, GIVERS_TRIED = 4 };
enum step { FEWER, MORE };

struct prospect {
    double before[THREATS];
    double cost[2]; // of each step
};

bool profile_init(struct profile *self, const struct plan *plan) {
    *self = (struct profile){.info_count = plan_info_count(plan)};
    const bool ready = hazards_init(&self->hazards, plan);
    self->counts = calloc(self->hazards.sectors, 1);
    self->prospects = calloc(self->hazards.sectors, sizeof *self->prospects);
    return ready && self->counts && self->prospects;
}

void profile_free(struct profile *self) {
    hazards_free(&self->hazards);
    free(self->counts);
    free(self->prospects);
}

static const struct option *chosen(const struct profile *self, int sector) {
    return option_of(&self->hazards, sector, self->counts[sector]);
}

// Keeps a threat from overflowing, and from slowing the processor as it vanishes.
static double tamed(double threat) { return threat < 1e-100 ? 0 : threat > 1e100 ? 1e100 : threat; }

// Also leaves the threats before each sector in `prospects`.
static double add_up(const struct profile *self) {
    double threats[THREATS] = {0};
    double sum = 0;
    for (int sector = 0; sector < self->hazards.sectors; ++sector) {
        const struct option *option = chosen(self, sector);
        sum += option->lost + option->pressure * threats[CROWD];
        for (int kind = 0; kind < THREATS; ++kind) {
            self->prospects[sector].before[kind] = threats[kind];
            threats[kind] = tamed(threats[kind] * option->factor[kind] + option->added[kind]);
        }
    }
    return sum + self->hazards.words_share * threats[WORDS];
}

double profile_forecast(const struct profile *self) { return add_up(self) * self->hazards.bias; }

// The part of the sum that depends on this sector, given what a threat after it costs.
static double cost_of(const struct option *option, const double *before, const double *price) {
    double cost = option->lost + option->pressure * before[CROWD];
    for (int kind = 0; kind < THREATS; ++kind)
        cost += price[kind] * (before[kind] * option->factor[kind] + option->added[kind]);
    return cost;
}

// What one information bit more or fewer in each sector would add to the sum, which it returns.
static double price_changes(const struct profile *self) {
    const double sum = add_up(self);
    double price[THREATS] = {[WORDS] = self->hazards.words_share};
    for (int sector = self->hazards.sectors - 1; sector >= 0; --sector) {
        struct prospect *prospect = &self->prospects[sector];
        const int count = self->counts[sector];
        const struct option *option = chosen(self, sector);
        const double cost = cost_of(option, prospect->before, price);
        prospect->cost[FEWER] =
            count ? cost_of(option - 1, prospect->before, price) - cost : INFINITY;
        prospect->cost[MORE] = count < self->hazards.most[sector]
                                   ? cost_of(option + 1, prospect->before, price) - cost
                                   : INFINITY;
        price[CROWD] = tamed(price[CROWD] * option->factor[CROWD] + option->pressure);
        price[WORDS] = tamed(price[WORDS] * option->factor[WORDS]);
    }
    return sum;
}

// Lists up to RANKED sectors where the step costs least, best first, and returns how many.
static int rank_sectors(const struct profile *self, enum step step, int *sectors) {
    double costs[RANKED + 1];
    int count = 0;
    for (int sector = self->hazards.sectors - 1; sector >= 0; --sector) {
        const double cost = self->prospects[sector].cost[step];
        if (!(cost < (count == RANKED ? costs[RANKED - 1] : INFINITY)))
            continue;
        int place = min_int(count, RANKED - 1);
        for (; place > 0 && cost < costs[place - 1]; --place) {
            costs[place] = costs[place - 1];
            sectors[place] = sectors[place - 1];
        }
        costs[place] = cost;
        sectors[place] = sector;
        count = min_int(count + 1, RANKED);
    }
    return count;
}

// False if no move was found that helps.
static bool move_a_bit(struct profile *self, double *budget) {
    const double current = price_changes(self);
    int givers[RANKED];
    const int count = min_int(rank_sectors(self, FEWER, givers), GIVERS_TRIED);
    for (int i = 0; i < count; ++i) {
        --self->counts[givers[i]];
        const double without = price_changes(self);
        *budget -= 4. * self->hazards.sectors;
        int takers[RANKED];
        if (rank_sectors(self, MORE, takers) &&
            without + self->prospects[takers[0]].cost[MORE] < current * (1 - 1e-4)) {
            ++self->counts[takers[0]];
            return true;
        }
        ++self->counts[givers[i]];
    }
    return false;
}

// Adds bits whose sectors then err less often than `limit`, late ones first, up to `wanted`.
static int fill_below(struct profile *self, double limit, int wanted) {
    const struct hazards *hazards = &self->hazards;
    int added = 0;
    for (int sector = hazards->sectors - 1; sector >= 0; --sector)
        for (uint8_t *count = &self->counts[sector];
             *count < hazards->most[sector] && added < wanted &&
             option_of(hazards, sector, *count + 1)->unsure < limit;
             ++added)
            ++*count;
    return added;
}

// The most reliable bits, by bisection on the limit.
static bool start_from_reliability(struct profile *self) {
    double low = 1e-120;
    double high = 1e6;
    for (int round = 0; round < 24; ++round) {
        const double middle = sqrt(low * high);
        memset(self->counts, 0, self->hazards.sectors);
        *(fill_below(self, middle, INT32_MAX) < self->info_count ? &low : &high) = middle;
    }
    memset(self->counts, 0, self->hazards.sectors);
    const int missing = self->info_count - fill_below(self, low, self->info_count);
    return fill_below(self, high, missing) == missing;
}

double profile_optimise(struct profile *self) {
    if (!start_from_reliability(self))
        return INFINITY;
    for (double budget = SEARCH_BUDGET; budget > 0 && move_a_bit(self, &budget);)
        continue;
    return profile_forecast(self);
}

static void mark_sector(const struct profile *self, int sector, uint8_t *is_info) {
    for (int row = 0; row < self->hazards.size; ++row)
        is_info[sector * self->hazards.size + row] = chosen(self, sector)->rows >> row & 1;
}

void profile_mark_rows(const struct profile *self, uint8_t *is_info) {
    for (int sector = 0; sector < self->hazards.sectors; ++sector)
        mark_sector(self, sector, is_info);
}

// The lesser of two draws favours the cheapest. -1 if no sector can take the step.
static int pick_sector(const struct profile *self, enum step step, uint64_t *random) {
    int sectors[RANKED];
    price_changes(self);
    const int count = rank_sectors(self, step, sectors);
    const uint64_t draws = splitmix(random);
    return count ? sectors[min_int((int)(draws % count), (int)((draws >> 32) % count))] : -1;
}

int profile_nudge(struct profile *self, uint8_t *is_info, uint64_t *random) {
    const struct hazards *hazards = &self->hazards;
    const int nowhere = hazards->sectors * hazards->size;
    for (int sector = 0; sector < hazards->sectors; ++sector) {
        int count = 0;
        for (int row = 0; row < hazards->size; ++row)
            count += is_info[sector * hazards->size + row];
        if (count > hazards->most[sector]) // a user's set, on bits that puncturing hides
            return nowhere;
        self->counts[sector] = count;
    }
    const int giver = pick_sector(self, FEWER, random);
    if (giver < 0)
        return nowhere;
    --self->counts[giver];
    const int taker = pick_sector(self, MORE, random);
    if (taker < 0)
        return nowhere;
    ++self->counts[taker];
    mark_sector(self, giver, is_info);
    mark_sector(self, taker, is_info);
    return min_int(giver, taker) * hazards->size;
}
