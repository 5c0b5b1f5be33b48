// SPDX-License-Identifier: GPL-3.0-or-later
// A burst's symbols after the equaliser, and the soft decisions on them. With the gain h and noise
// of power N, a symbol a arrives as
//
//   y = h a + noise,  so each point of the constellation has the likelihood exp(-|y - h a|^2 / N).
//
// A soft decision is the mean of a and of |a|^2 under those likelihoods. A bit's LLR compares their
// sum over the points where it is 1 with their sum over the others.
#pragma once

#include "modem/dsp/signal.h"
#include "modem/receive/layout.h"

// Groups here have their pilot in the middle, and the first starts with the lead. Work goes a block
// of them at a time.
enum { BLOCK_GROUPS = 8, BLOCK = BLOCK_GROUPS * GROUP_SYMBOLS, SYMBOL_MARGIN = 4 * STRIP };

// The arrays have SYMBOL_MARGIN more entries at either end.
struct symbols {
    struct shape shape;
    struct layout layout;
    int room; // symbols
    int count;
    int groups; // whole ones, past `count` into the tail
    struct signal received;
    struct signal known; // 0 where it is not
    uint8_t *kinds;      // an enum slot_kind each
    float *noise;
    float *residuals; // the mean of |y - h a|^2 under each soft decision
};

// Returns false when out of memory. It is to be freed either way.
bool symbols_init(struct symbols *symbols, int most);
void symbols_free(struct symbols *symbols);

// Lays out a burst of that shape, and notes the symbols that these code bits make known, as they
// would arrive.
void symbols_expect(struct symbols *symbols, const struct shape *shape, const uint8_t *code_bits,
                    bool mirrored);

// Cuts the burst to at most that many symbols. It can then no longer be decoded.
static inline void symbols_shorten(struct symbols *symbols, int count) {
    symbols->count = min_int(symbols->count, count);
    symbols->groups = ceil_div(symbols->count, GROUP_SYMBOLS);
}

ALWAYS_INLINE float group_sum(const float *values) {
    float quarters[4];
    for (int i = 0; i < 4; ++i)
        quarters[i] = values[i] + values[i + 4] + (values[i + 8] + values[i + 12]);
    return quarters[0] + quarters[2] + (quarters[1] + quarters[3]) + values[GROUP_DATA];
}

ALWAYS_INLINE void fill_group(float *values, float value) {
    for (int i = 0; i < GROUP_SYMBOLS; ++i)
        values[i] = value;
}

// The gains and the soft decisions of one block.
struct soft_decisions {
    PLANES(BLOCK + STRIP) gains;
    PLANES(BLOCK) means;
    float energies[BLOCK + STRIP]; // the means of |a|^2
};

// Reads the gains in `decisions`, and fills in the rest of it and the symbols' residuals.
void decide_symbols(struct symbols *symbols, int first, int count,
                    struct soft_decisions *decisions);

// Fills llrs[bit of the symbol][count], positive for 1 and still scrambled. A symbol of one bit has
// it first if that is on I, and second if on Q.
void find_llrs(const struct symbols *symbols, int first, int count,
               const struct soft_decisions *decisions, float llrs[MOST_SYMBOL_BITS][BLOCK]);
