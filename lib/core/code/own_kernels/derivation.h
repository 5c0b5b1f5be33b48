// SPDX-License-Identifier: GPL-3.0-or-later
// Derives the SC decoding equations of any kernel from its matrix, as a short program for each
// input. evaluation.h runs such a program in any arithmetic.
//
// Once the earlier inputs are known, an input and the kernel's code bits form a small code. Two
// bits that are always equal merge into one, by adding their LLRs. Two bits that matter only by
// their sum merge by box-plus. For every input of a kernel up to 4 x 4, and most of a larger one,
// that leaves one bit. Otherwise it leaves a core, which a recursive trellis marginalises
// [Fujiwara98] [Trifonov19].
#pragma once

#include "code/kernel.h"

// The balanced trellis of eight bits has no more, and the one that is chosen is no larger.
enum { MAX_BRANCHES = 80, MAX_STATES = 2 * MAX_KERNEL + MAX_BRANCHES };

// The program has one current value and a stack.
enum term_kind {
    TAKE_COLUMN, // pushes the current value first, unless it is the first term
    ADD_COLUMN,
    BOXPLUS_COLUMN,
    ADD_POPPED,
    BOXPLUS_POPPED,
    MARGINALISE_CORE, // whose last bit is the current value, and whose others are popped
};

struct equation_term {
    uint8_t kind;
    uint8_t column;
};

// A state is a set of words on some of the core's bits, and has their cost. States 2 j and 2 j + 1
// are the values of bit j. Each later one joins two earlier ones, along each of its branches. The
// last two are the values of the input.
struct trellis {
    int section_count;
    struct section {
        uint8_t states;
        uint8_t branches; // to each state
    } sections[MAX_KERNEL];
    uint8_t joined[MAX_BRANCHES][2];
};

struct core {
    int size; // 0 where there is none
    int word_count;
    uint8_t words[1 << (MAX_KERNEL - 2)]; // that make the input 1
    struct trellis trellis;
};

struct equation {
    int term_count;
    struct equation_term terms[2 * MAX_KERNEL];
    unsigned columns;            // the set of those that the terms read
    uint8_t earlier[MAX_KERNEL]; // [column]: the set of earlier inputs that reach it
    struct core core;
};

// Fills equations[kernel size].
void derive_equations(const struct kernel *kernel, struct equation *equations);

struct kernel_equations {
    struct equation of[MAX_KERNEL];
};

// Returns those of each stage, for the caller to free, or NULL when out of memory.
struct kernel_equations *derive_all_equations(const struct transform *transform);
