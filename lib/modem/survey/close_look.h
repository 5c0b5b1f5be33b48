// SPDX-License-Identifier: GPL-3.0-or-later
// Lists a survey's signals, after a closer look at each in the excerpts that the survey kept. A
// narrow signal is cut out and surveyed again until it spans enough bins, since at first it may
// pass for a tone. Then its symbol rate is measured.
#pragma once

#include "modem/survey/signals.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_PEAKS = 6, MOST_SIGNALS = 2 * MOST_BANDS + MOST_LINES + MOST_PEAKS };

// The survey must keep excerpts. Returns how many, or -1 when out of memory.
int look_closely(const struct survey *survey, struct found_signal found[MOST_SIGNALS]);

#ifdef __cplusplus
}
#endif
