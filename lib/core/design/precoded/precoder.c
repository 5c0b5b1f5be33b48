// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/precoded/precoder.h"

#include "design/precoded/hazards.h"
#include "design/precoded/rivals.h"
#include "design/precoded/roles.h"
#include "random/random.h"
#include "support/stable_math.h"

#include <math.h>
#include <stdlib.h>

// Gains are whole numbers that add up to this, so that their sums are exact.
static const double WHOLE = 1e9;
static const double MOST_SLACK = 0.1;

enum { RIVAL_BUDGET = 1 << 21, MOST_PATHS = 1 << 14, LONGEST_FOLLOWED = 4096 };

struct precoder {
    const struct precoding *precoding;
    const uint8_t *roles;
    int sector_size;
    struct constraints *constraints;
    uint64_t random;
    int *message_bits; // [source]
    uint64_t *parity;  // a set of sources; the best one so far follows it
    int32_t *gains;    // [path]: the mass saved by changing the input's value on that path
    uint16_t *members; // for each source in turn, the paths that have a 1 there
    int *starts;       // [source]: where its members are
};

struct precoding usual_precoding(const struct plan *plan) {
    const int length = plan->transform.length;
    const int doublings = 32 - __builtin_clz(length - 1);
    const int words = 4 << min_int(plan_info_count(plan), 20); // with room to spare
    const int paths = min_int(min_int(MOST_PATHS, words), RIVAL_BUDGET / length);
    return (struct precoding){.dynamic = 16 * max_int(2, doublings - 5),
                              .sources = max_int(512, plan_info_count(plan) / 16),
                              .z = stable_pow(light_word_base(plan), 1.1),
                              .paths = length > LONGEST_FOLLOWED ? 0 : paths,
                              .sweeps = 16};
}

static void find_values(const struct rivals *rivals, const uint64_t *parity, uint8_t *values) {
    const uint64_t *message = rivals->messages;
    for (int path = 0; path < rivals->count; ++path, message += rivals->words) {
        uint64_t sum = 0;
        for (int word = 0; 64 * word < rivals->decided; ++word)
            sum ^= parity[word] & message[word];
        values[path] = __builtin_parityll(sum);
    }
}

static double saving_of(const struct rivals *rivals, int path) {
    return rivals->masses[path] * (1 - rivals->ratios[path]) / (1 + rivals->ratios[path]);
}

static void weigh_paths(struct precoder *self, const struct rivals *rivals, const uint8_t *values) {
    double total = 1e-290;
    for (int path = 1; path < rivals->count; ++path)
        total += fabs(saving_of(rivals, path));
    self->gains[0] = 0;
    for (int path = 1; path < rivals->count; ++path)
        self->gains[path] =
            (int32_t)(saving_of(rivals, path) * (WHOLE / total)) * (1 - 2 * values[path]);
}

// A counting sort: the first pass sizes the lists, the second fills them.
static void list_members(struct precoder *self, const struct rivals *rivals) {
    memset(self->starts, 0, (rivals->decided + 2) * sizeof *self->starts);
    for (int pass = 0; pass < 2; ++pass) {
        for (int word = 0; 64 * word < rivals->decided; ++word) {
            const uint64_t *message = rivals->messages + word;
            int *next = self->starts + (ptrdiff_t)64 * word + 2 - pass;
            for (int path = 0; path < rivals->count; ++path, message += rivals->words)
                for (uint64_t ones = self->gains[path] ? *message : 0; ones; ones &= ones - 1) {
                    const int place = next[__builtin_ctzll(ones)]++;
                    if (pass)
                        self->members[place] = path;
                }
        }
        for (int source = 2; !pass && source < rivals->decided + 2; ++source)
            self->starts[source] += self->starts[source - 1];
    }
}

// Takes each source into the parity or out of it, if that loses less than a random share of
// `slack`. Returns the mass saved.
static int64_t sweep(struct precoder *self, int sources, int64_t slack) {
    int64_t saved = 0;
    for (int source = sources - 1; source >= 0; --source) {
        const uint16_t *first = self->members + self->starts[source];
        const uint16_t *end = self->members + self->starts[source + 1];
        int32_t gain = 0;
        for (const uint16_t *path = first; path < end; ++path)
            gain += self->gains[*path];
        if (first == end || gain + (slack * (int64_t)(splitmix(&self->random) >> 48) >> 16) <= 0)
            continue;
        for (const uint16_t *path = first; path < end; ++path)
            self->gains[*path] = -self->gains[*path];
        flip_bit(self->parity, source);
        saved += gain;
    }
    return saved;
}

// Descends, then by turns shakes the parity up and descends again, and keeps the best.
static void improve_parity(struct precoder *self, int sources) {
    uint64_t *best = self->parity + self->constraints->words;
    const size_t size = self->constraints->words * sizeof *best;
    int64_t saved = 0;
    int64_t most = 0;
    int64_t slack = 0;
    memcpy(best, self->parity, size);
    for (int left = self->precoding->sweeps; left > 0; --left) {
        const int64_t step = sweep(self, sources, slack);
        saved += step;
        if (saved > most) {
            most = saved;
            memcpy(best, self->parity, size);
        }
        slack = slack || step ? 0 : (int64_t)(WHOLE * MOST_SLACK) >> splitmix(&self->random) % 5;
    }
    memcpy(self->parity, best, size);
}

// False if the earlier code has no constraint there.
static bool keep_earlier(const struct precoder *self, int position) {
    const mkp_code *code = self->precoding->earlier;
    const int index = constraints_from(&code->constraints, position);
    if (index == code->constraints.count || code->constraints.each[index].position != position)
        return false;
    const uint64_t *old = constraint_row(&code->constraints, index);
    for (int input = 0, old_bit = 0, source = 0; input < position; ++input) {
        if (code->is_info[input] && self->roles[input] == SOURCE && has_bit(old, old_bit))
            flip_bit(self->parity, source);
        old_bit += code->is_info[input];
        source += self->roles[input] == SOURCE;
    }
    return true;
}

static void choose_parity(struct precoder *self, int position, const struct rivals *rivals,
                          uint8_t *values) {
    // A source in the input's own sector would change the sector's code, and split its leaf.
    int sources = rivals->decided;
    for (int input = position - position % self->sector_size; input < position; ++input)
        sources -= self->roles[input] == SOURCE;
    // Where no rival has a say, chance halves the words that were not followed.
    for (int source = 0; source < sources; source += 64)
        self->parity[source / 64] = splitmix(&self->random) & low_mask(sources - source);
    if (rivals->count == 0)
        return;
    find_values(rivals, self->parity, values);
    weigh_paths(self, rivals, values);
    list_members(self, rivals);
    improve_parity(self, sources);
}

static void freeze(void *user, int position, const struct rivals *rivals, uint8_t *values) {
    struct precoder *self = user;
    memset(self->parity, 0, self->constraints->words * sizeof *self->parity);
    if (position >= self->precoding->keep_before || !keep_earlier(self, position))
        choose_parity(self, position, rivals, values);
    find_values(rivals, self->parity, values);
    uint64_t *row = constraint_row(self->constraints, self->constraints->count);
    for (int source = 0; source < rivals->decided; ++source)
        if (has_bit(self->parity, source))
            flip_bit(row, self->message_bits[source]);
    constraints_keep(self->constraints, position);
}

static bool walk_inputs(struct precoder *self, const struct plan *plan) {
    const struct precoding *precoding = self->precoding;
    struct rivals none = {0};
    for (int position = 0, bit = 0; position < plan->transform.length; ++position) {
        if (self->roles[position] == SOURCE)
            self->message_bits[none.decided++] = bit;
        bit += is_message(self->roles[position]);
        if (self->roles[position] == DYNAMIC && !precoding->paths)
            freeze(self, position, &none, NULL);
    }
    const struct rival_search search = {.plan = plan,
                                        .roles = self->roles,
                                        .sources = none.decided,
                                        .z = precoding->z,
                                        .paths = precoding->paths,
                                        .freeze = freeze,
                                        .user = self};
    return !precoding->paths || follow_rivals(&search) >= 0;
}

bool choose_constraints(const struct plan *plan, const uint8_t *is_info,
                        const struct precoding *precoding, struct constraints *constraints) {
    const int bits = plan_info_count(plan);
    const int sources = min_int(precoding->sources, bits);
    const size_t paths = precoding->paths + 1;
    uint8_t *roles = malloc(plan->transform.length);
    struct precoder self = {.precoding = precoding,
                            .roles = roles,
                            .sector_size = plan->transform.kernel[plan->transform.stages - 1].size,
                            .constraints = constraints,
                            .random = precoding->seed};
    self.message_bits = calloc(sources, sizeof *self.message_bits);
    self.parity = calloc(2 * (size_t)ceil_div(bits, 64), sizeof *self.parity);
    self.gains = malloc(paths * sizeof *self.gains);
    self.members = malloc(paths * sources * sizeof *self.members);
    self.starts = calloc(sources + 2, sizeof *self.starts);
    const bool done =
        constraints_init(constraints, precoding->dynamic, bits) && roles && self.message_bits &&
        self.parity && self.gains && self.members && self.starts &&
        assign_roles(plan, is_info, precoding->dynamic, sources, roles) && walk_inputs(&self, plan);
    free(roles);
    free(self.message_bits);
    free(self.parity);
    free(self.gains);
    free(self.members);
    free(self.starts);
    return done;
}
