// SPDX-License-Identifier: GPL-3.0-or-later
// The SC decoding tree, pruned at special nodes and flattened into a list of operations.
//
// A node with kernel T takes LLRs from its parent, gives each child its LLRs in turn by the
// equations of code/equations.h, and joins the children's codewords, the partial sums, by T. The
// tree stops at nodes that can be decided whole: rate-0 and rate-1 nodes [AlamdarYazdi11], and
// repetition and single-parity-check (SPC) nodes [Sarkis13].
//
// The fixed-point engines work on rows: the values of one position for every path of every frame.
// Codewords are packed, `word_length` positions to a row, top bit first. Offsets here count rows of
// one workspace, so a schedule serves any row width.
#pragma once

#include "code/own_kernels/derivation.h"
#include "decode/shared/engine.h"
#include "decode/shared/schedule/inversion.h"

enum { MAX_LANES = 32 };

// Path metrics count from the best path's and stop here, at some tens of nats.
enum { METRIC_LIMIT = 1023 };

// Which nodes a schedule may have, and how it packs codewords.
enum schedule_form {
    FORM_ROWS,      // Paths and frames share rows, and every kind of node is allowed.
    FORM_LONG_ROWS, // There are no T5 leaves or shared nodes, and rate-1 nodes fit a word.
    FORM_BYTES,     // There are no T5 leaves or repetitions, whose costs 8 bits cannot hold.
};

// X(name, kernel kind, input): a step computes a child's LLRs or, where `input` is the kernel's
// size, joins the children's codewords.
#define EACH_STEP(X)                                                                               \
    X(T2_0, KERNEL_T2, 0)                                                                          \
    X(T2_1, KERNEL_T2, 1)                                                                          \
    X(T2_JOIN, KERNEL_T2, 2)                                                                       \
    X(T3_0, KERNEL_T3, 0)                                                                          \
    X(T3_1, KERNEL_T3, 1)                                                                          \
    X(T3_2, KERNEL_T3, 2)                                                                          \
    X(T3_JOIN, KERNEL_T3, 3)                                                                       \
    X(T5_0, KERNEL_T5, 0)                                                                          \
    X(T5_1, KERNEL_T5, 1)                                                                          \
    X(T5_2, KERNEL_T5, 2)                                                                          \
    X(T5_3, KERNEL_T5, 3)                                                                          \
    X(T5_4, KERNEL_T5, 4)                                                                          \
    X(T5_JOIN, KERNEL_T5, 5)

#define STEP_ACTION(name, kind, input) STEP_##name,
enum action {
    EACH_STEP(STEP_ACTION) STEP_CUSTOM,
    STEP_SHARED,     // T2_1 of a node whose LLRs all paths share; `llr` counts input positions
    LEAF_KNOWN,      // all frozen, and no path can gain on another
    LEAF_RATE_0,     // all frozen
    LEAF_REPETITION, // one information bit
    LEAF_SPC,        // any word of even weight
    LEAF_RATE_1,     // any word
    LEAF_T5,         // one T5 kernel, bit by bit

    // See parities.h.
    LEAF_COSET,            // all frozen, and some of them dynamic
    LEAF_COSET_REPETITION, // the same with one information bit
    FAR_ROWS,              // updates `target` rows of parities after a leaf

    KEEP_METRICS, // for soft output: copies two rows to `target`, after a leaf with information
                  // bits
};
#undef STEP_ACTION

enum { NEAR_ROWS = 2 };

// A leaf's note says how it meets the constraints. It is these numbers, then [word][dynamic bit]:
// that input's codeword, top bit first.
enum note {
    NOTE_CONSTRAINT, // the first one that is not before the leaf
    NOTE_DYNAMIC,    // how many are in the leaf; for a T5 leaf, the set of their inputs
    NOTE_ROW,        // the first near row
    NOTE_SHARES,     // where [code bit][near row] starts; a repetition has one for its message bit
    NOTE_SIZE
};

struct op {
    uint8_t action;
    uint8_t depth;
    uint8_t input;  // of a step or a repetition; for a T5 leaf, the set of information bits
    uint8_t filled; // leaves: the bits of their first message word that earlier ones decide
    uint8_t words;  // leaves: how many message words they write to
    int size;       // a step's child's length, or a leaf's own
    int run;        // how much of that a row of its codeword holds
    int rows;       // and how many rows that takes
    int llr;        // the node's LLRs
    int bits;       // the node's codeword
    int target;     // a step's child's LLRs, or a leaf's record in the trace
    int table;      // leaves: where their entries in `tables` start
    int note;       // leaves with constraints in or after them: where their note is; otherwise 0
    int start;      // the node's first position
};

// What a leaf with information bits leaves in the trace: its share of each message word that it
// touches, then how it reordered the paths. For soft output, the metrics of the paths that it kept
// and of those that it dropped follow.
struct record {
    int trace;
    int first_word;
    int words;
    int end; // the input after its last
};

struct schedule {
    const struct transform *transform;
    const struct constraints *constraints;
    struct kernel_equations *equations; // [depth], or NULL without own kernels
    bool approximate_t5;
    bool soft_output;
    struct op *ops;
    int op_count;
    struct record *records;
    int record_count;

    // 16-bit values, each doubled to 32 bits. For a repetition, its codeword as masks, and the
    // same packed. For each far row: its number, a first word and a count of code bits,
    // undoubled; then what those add.
    uint32_t *tables;
    int table_count;

    // For depths that can be leaves, [depth][nibble][value]: what those four code bits add to the
    // leaf's inputs; and [depth][input], the transform's rows.
    uint64_t inverse[MAX_STAGES + 1][MAX_LEAF / 4 * 16];
    uint64_t codewords[MAX_STAGES + 1][MAX_LEAF];

    // That of the last kernels that fit a word, so that no node straddles two.
    int word_length;
    struct inversion inversion;

    // For nodes within a word, [depth][child], doubled: the child's codeword, as a number, times
    // this is what it adds to the node's.
    uint32_t spreads[MAX_STAGES][MAX_KERNEL];

    // Until a list forks, its paths have the same LLRs. So the first node of each depth below
    // `shared_depth` stays in the frame's input buffer, one value a position, from input_start on.
    int shared_depth;
    int input_start[MAX_STAGES + 1];
    int input_length; // a multiple of MAX_LANES, with a vector to spare

    // The first node that has rows, the one at shared_depth, starts at row 0.
    int bits;
    int message; // [message_words] rows, WORD_BITS message bits to a lane, top bit first
    int message_words;
    int metrics;  // one row, and one of the best dropped in each lane since the last leaf
    int parities; // [parity_rows] rows, the first constraint in the top bit
    int parity_rows;
    int rows;

    int parity_work; // roughly the row operations that keep the far rows
};

static inline const struct equation *op_equation(const struct schedule *schedule,
                                                 const struct op *op) {
    return &schedule->equations[op->depth].of[op->input];
}

// With as much work on the parities as the tree has, decoding takes about half as long again.
static inline bool schedule_is_slowed(const struct schedule *schedule) {
    return schedule->parity_work > schedule->transform->length * schedule->transform->stages;
}

// False when out of memory; schedule_free is then still to be called.
bool schedule_build(struct schedule *schedule, const mkp_code *code,
                    const struct engine_settings *settings, enum schedule_form form);
void schedule_free(struct schedule *schedule);
