// SPDX-License-Identifier: GPL-3.0-or-later
// A polyphase filter, of which the nearest of FILTER_PHASES phases is used.
#include "modem/dsp/matched_filter.h"

#include <math.h>

_Static_assert((int)FILTER_TAPS == (int)REAL_TAPS, "filter_real has one length");

void matched_filter_init(struct matched_filter *self) {
    for (int phase = 0; phase < FILTER_PHASES; ++phase)
        for (int tap = 0; tap < FILTER_TAPS; ++tap)
            self->taps[phase][tap] =
                (float)pulse_at((tap - FILTER_BEFORE - (double)phase / FILTER_PHASES) / 2) / 2;
}

void matched_values(const struct matched_filter *self, struct signal in, double first, int count,
                    struct signal out) {
    ASSERT(first >= 0); // The cast and the remainder below round towards 0.
    const ptrdiff_t place = (ptrdiff_t)(first * FILTER_PHASES + 0.5);
    filter_real(from(in, place / FILTER_PHASES - FILTER_BEFORE), self->taps[place % FILTER_PHASES],
                count, out);
}
