// SPDX-License-Identifier: GPL-3.0-or-later
// Names what most likely spoiled a burst. docs/link.md lists the causes, and how often each is
// right.
#pragma once

#include "modem/receive/demodulator.h"

enum ending { ENDED_WHOLE, ENDED_WITH_INPUT, ENDED_BY_HEADER };

// What the receiver knows of a burst beyond its samples. Symbols count from the start of its lead.
struct circumstances {
    enum ending ending;
    int heard;      // symbols before that ending
    int overlapped; // symbols before the end that an earlier burst's header gave for itself
};

// Takes a complete and refined burst, of which no codeword is known yet. `k` is that of its code.
const char *find_cause(const struct demodulator *demodulator, int k,
                       struct circumstances circumstances);
