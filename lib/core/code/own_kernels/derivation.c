// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/own_kernels/derivation.h"

#include "code/own_kernels/trellis.h"
#include "support/bits.h"

#include <stdlib.h>

enum { INPUT = 1 << MAX_KERNEL, CORE = 2 * MAX_KERNEL };

// Formulas are numbered: the columns, then the merges as they are made, and CORE.
struct merge {
    bool is_sum;
    int first;
    int second;
};

// A word has a bit for each column that is left, and INPUT.
struct reduction {
    unsigned columns;
    int word_count;
    uint16_t words[1 << MAX_KERNEL];
    int formula_of[MAX_KERNEL];
    struct merge merges[MAX_KERNEL];
    int merge_count;
};

static bool has_word(const struct reduction *self, unsigned word) {
    for (int i = 0; i < self->word_count; ++i)
        if (self->words[i] == word)
            return true;
    return false;
}

static bool are_always_equal(const struct reduction *self, unsigned pair) {
    for (int i = 0; i < self->word_count; ++i)
        if (__builtin_parity(self->words[i] & pair))
            return false;
    return true;
}

// Takes columns away: by puncturing if they copy another, and otherwise by shortening.
static void remove_columns(struct reduction *self, unsigned columns, bool are_copies) {
    int kept = 0;
    for (int i = 0; i < self->word_count; ++i)
        if (are_copies || !(self->words[i] & columns))
            self->words[kept++] = self->words[i] & ~columns;
    self->word_count = kept;
    self->columns &= ~columns;
}

static bool is_minimal(const struct reduction *self, unsigned word) {
    for (int i = 1; i < self->word_count; ++i)
        if (self->words[i] != word && !(self->words[i] & ~word))
            return false;
    return true;
}

// A column says something of the input only if a minimal word holds both.
static void remove_unrelated(struct reduction *self) {
    unsigned related = 0;
    for (int i = 0; i < self->word_count; ++i)
        if (self->words[i] & INPUT && self->words[i] & ~related && is_minimal(self, self->words[i]))
            related |= self->words[i];
    remove_columns(self, self->columns & ~related, false);
}

// Merges one of the columns into `bit`, if any can be. Its formula is then the merge's second.
static bool merge_into(struct reduction *self, unsigned bit, struct merge *merge) {
    for (unsigned rest = self->columns & ~bit; rest; rest &= rest - 1) {
        const unsigned other = rest & -rest;
        merge->is_sum = are_always_equal(self, bit | other);
        if (merge->is_sum || has_word(self, bit | other)) {
            merge->second = self->formula_of[__builtin_ctz(other)];
            remove_columns(self, other, merge->is_sum);
            return true;
        }
    }
    return false;
}

static int add_merge(struct reduction *self, struct merge merge) {
    self->merges[self->merge_count] = merge;
    return MAX_KERNEL + self->merge_count++;
}

// Returns the input's formula.
static int reduce(struct reduction *self) {
    if (__builtin_popcount(self->columns) == 1)
        return self->formula_of[__builtin_ctz(self->columns)];
    struct merge merge;
    for (unsigned rest = self->columns; rest; rest &= rest - 1)
        if (merge_into(self, rest & -rest, &merge)) {
            merge.first = self->formula_of[__builtin_ctz(rest)];
            self->formula_of[__builtin_ctz(rest)] = add_merge(self, merge);
            return reduce(self);
        }
    if (!merge_into(self, INPUT, &merge))
        return CORE;
    merge.first = reduce(self);
    return add_merge(self, merge);
}

static void add_term(struct equation *equation, enum term_kind kind, int column) {
    equation->terms[equation->term_count++] = (struct equation_term){kind, column};
}

static void write_terms(const struct reduction *self, int formula, struct equation *equation) {
    if (formula < MAX_KERNEL) {
        add_term(equation, TAKE_COLUMN, formula);
        return;
    }
    if (formula == CORE) {
        for (unsigned rest = self->columns; rest; rest &= rest - 1)
            write_terms(self, self->formula_of[__builtin_ctz(rest)], equation);
        add_term(equation, MARGINALISE_CORE, 0);
        return;
    }
    // A column goes last, where it needs no stack.
    const struct merge merge = self->merges[formula - MAX_KERNEL];
    const int last = min_int(merge.first, merge.second);
    write_terms(self, max_int(merge.first, merge.second), equation);
    if (last < MAX_KERNEL) {
        add_term(equation, merge.is_sum ? ADD_COLUMN : BOXPLUS_COLUMN, last);
    } else {
        write_terms(self, last, equation);
        add_term(equation, merge.is_sum ? ADD_POPPED : BOXPLUS_POPPED, 0);
    }
}

static void write_core(const struct reduction *self, struct core *core) {
    core->size = __builtin_popcount(self->columns);
    ASSERT(self->word_count / 2 <= (int)sizeof core->words);
    for (int i = 0; i < self->word_count; ++i) {
        unsigned word = 0;
        for (unsigned rest = self->columns, bit = 1; rest; rest &= rest - 1, bit *= 2)
            word |= self->words[i] & rest & -rest ? bit : 0;
        if (self->words[i] & INPUT)
            core->words[core->word_count++] = word;
    }
    build_trellis(core);
}

void derive_equations(const struct kernel *kernel, struct equation *equations) {
    const struct kernel columns = kernel_transpose(kernel);
    for (int input = 0; input < kernel->size; ++input) {
        struct equation *equation = memset(&equations[input], 0, sizeof *equation);
        struct reduction reduction = {.columns = (unsigned)low_mask(kernel->size),
                                      .word_count = 1 << (kernel->size - input)};
        for (int i = 0; i < reduction.word_count; ++i)
            reduction.words[i] = kernel_combine(kernel, (unsigned)i << input) | (i & 1) * INPUT;
        for (int column = 0; column < kernel->size; ++column) {
            reduction.formula_of[column] = column;
            equation->earlier[column] = columns.rows[column] & low_mask(input);
        }
        remove_unrelated(&reduction);
        equation->columns = reduction.columns;
        write_terms(&reduction, reduce(&reduction), equation);
        if (__builtin_popcount(reduction.columns) > 1)
            write_core(&reduction, &equation->core);
    }
}

struct kernel_equations *derive_all_equations(const struct transform *transform) {
    struct kernel_equations *all = calloc(transform->stages, sizeof *all);
    for (int stage = 0; all && stage < transform->stages; ++stage)
        if (stage > 0 && kernel_equal(&transform->kernel[stage], &transform->kernel[stage - 1]))
            all[stage] = all[stage - 1];
        else
            derive_equations(&transform->kernel[stage], all[stage].of);
    return all;
}
