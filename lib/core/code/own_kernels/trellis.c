// SPDX-License-Identifier: GPL-3.0-or-later
// A section is a set of the core's bits. Two words on it fall into one state if they differ by a
// word that lies within the section and leaves the input 0, since nothing outside can then tell
// them apart. A section's states come from those of two parts, and of all the ways to go on
// splitting the bits, the one with the fewest branches is taken.
#include "code/own_kernels/trellis.h"

#include "support/bits.h"

enum { SETS = 1 << MAX_KERNEL, NO_STATE = UINT8_MAX };

struct builder {
    const struct core *core;
    struct trellis *trellis;
    int state_count;
    int branch_count;
    int states[SETS]; // of each section
    int merged[SETS]; // words in each of those
    int cost[SETS];   // in branches, with those of its parts
    uint8_t part[SETS];
};

// The words that leave the input 0 come first.
static unsigned word_of(const struct core *core, int index) {
    const unsigned word = core->words[index % core->word_count];
    return index < core->word_count ? word ^ core->words[0] : word;
}

static void count_states(struct builder *self, unsigned section) {
    const struct core *core = self->core;
    int unseen = 0;
    for (int i = 0; i < 2 * core->word_count; ++i) {
        unseen += !(word_of(core, i) & section);
        self->merged[section] += i < core->word_count && !(word_of(core, i) & ~section);
    }
    ASSUME(unseen > 0 && self->merged[section] > 0); // Both count the word of zeros.
    self->states[section] = 2 * core->word_count / unseen / self->merged[section];
}

static int branches_a_state(const struct builder *self, unsigned section, unsigned part) {
    return self->merged[section] / (self->merged[part] * self->merged[section ^ part]);
}

static void choose_split(struct builder *self, unsigned section) {
    for (unsigned part = (section - 1) & section; part; part = (part - 1) & section) {
        const int cost = self->cost[part] + self->cost[section ^ part] +
                         self->states[section] * branches_a_state(self, section, part);
        if (!self->part[section] || cost < self->cost[section]) {
            self->cost[section] = cost;
            self->part[section] = part;
        }
    }
}

static void add_branch(struct builder *self, int first_of_state, int one, int other) {
    uint8_t(*joined)[2] = self->trellis->joined;
    for (int branch = first_of_state; branch < self->branch_count; ++branch)
        if (joined[branch][0] == one && joined[branch][1] == other)
            return;
    ASSERT(self->branch_count < MAX_BRANCHES);
    joined[self->branch_count][0] = one;
    joined[self->branch_count++][1] = other;
}

// Fills state_of[word on the section].
static void add_section(struct builder *self, unsigned section, uint8_t *state_of) {
    memset(state_of, NO_STATE, SETS);
    if (__builtin_popcount(section) == 1) {
        state_of[0] = 2 * __builtin_ctz(section);
        state_of[section] = state_of[0] + 1;
        return;
    }
    const unsigned part = self->part[section];
    uint8_t of_part[SETS];
    uint8_t of_rest[SETS];
    add_section(self, part, of_part);
    add_section(self, section ^ part, of_rest);
    self->trellis->sections[self->trellis->section_count++] =
        (struct section){self->states[section], branches_a_state(self, section, part)};
    for (int i = 0; i < 2 * self->core->word_count; ++i) {
        const unsigned first = word_of(self->core, i) & section;
        if (state_of[first] != NO_STATE)
            continue;
        const int first_branch = self->branch_count;
        for (int j = 0; j < self->core->word_count; ++j) {
            const unsigned word = first ^ word_of(self->core, j);
            if (word & ~section)
                continue;
            state_of[word] = self->state_count;
            add_branch(self, first_branch, of_part[word & part], of_rest[word & ~part]);
        }
        ++self->state_count;
    }
}

void build_trellis(struct core *core) {
    struct builder builder = {
        .core = core, .trellis = &core->trellis, .state_count = 2 * core->size};
    const unsigned all = (unsigned)low_mask(core->size);
    for (unsigned section = 1; section <= all; ++section) {
        count_states(&builder, section);
        choose_split(&builder, section);
    }
    uint8_t state_of[SETS];
    add_section(&builder, all, state_of);
    ASSERT(builder.branch_count == builder.cost[all]);
}
