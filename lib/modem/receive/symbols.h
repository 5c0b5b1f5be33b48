// SPDX-License-Identifier: GPL-3.0-or-later
// A burst's symbols after the equaliser, what is known of each, and what can be guessed.
#pragma once

#include "modem/dsp/signal.h"
#include "modem/format/burst.h"

// Groups here have their pilot in the middle, and the first starts with the lead. Work goes a block
// of them at a time.
enum { BLOCK_GROUPS = 8, BLOCK = BLOCK_GROUPS * GROUP_SYMBOLS, SYMBOL_MARGIN = 4 * STRIP };

// The arrays have SYMBOL_MARGIN more at either end.
struct symbols {
    struct shape shape;
    int count;
    int groups; // whole ones, past `count` into the tail
    struct signal received;
    struct signal known; // 0 where it is not
    uint8_t *kinds;      // an enum slot_kind each
    float *noise;
    float *misfits; // the expected power of each symbol's noise, given the guesses
};

// False when out of memory; they are to be freed either way.
bool symbols_init(struct symbols *symbols, int most);
void symbols_free(struct symbols *symbols);

// Notes which are known from these code bits, as they would arrive.
void symbols_expect(struct symbols *symbols, const struct shape *shape, const uint8_t *code_bits,
                    bool mirrored);

// Leaves at most that many, for a burst that will not be decoded.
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

// For a block.
struct guesses {
    PLANES(BLOCK + STRIP) gains;
    PLANES(BLOCK) means;
    float energies[BLOCK + STRIP]; // the mean of the square
};

// Takes the gains, and fills in the rest and the symbols' misfits.
void guess_symbols(struct symbols *symbols, int first, int count, struct guesses *guesses);

// Fills llrs[bit of the symbol][count], positive for 1 and still scrambled. A symbol of one bit has
// it first if that is on I, and second if on Q.
void find_llrs(const struct symbols *symbols, int first, int count, const struct guesses *guesses,
               float llrs[MOST_SYMBOL_BITS][BLOCK]);
