// SPDX-License-Identifier: GPL-3.0-or-later
// Names what most likely spoiled a burst. docs/link.md lists the causes, and how often each is
// right.
#pragma once

#include "modem/receive/demodulator.h"

enum ending { ENDED_WHOLE, ENDED_WITH_INPUT, ENDED_BY_HEADER };

// What the receiver knows of a burst beyond its samples. Symbols count from the start of its lead.
struct circumstances {
    enum ending ending;
    bool has_rival;     // Another preamble came before its end.
    int alone_until;    // the symbol at which that burst's lead began, or else this one's end
    bool was_on_air;    // just before that symbol
    bool is_overlapped; // It began while an earlier burst was on the air.
    bool met_impulse;
};

// Tells whether a demodulated burst's signal was there just before that symbol. A sender is silent
// between its bursts, so this tells a collision from a burst that lost its end.
bool is_on_air_before(const struct demodulator *demodulator, int symbol);

// Takes a complete and refined burst, of which no codeword is known yet. `k` is that of its code.
const char *find_cause(const struct demodulator *demodulator, int k,
                       struct circumstances circumstances);
