// SPDX-License-Identifier: GPL-3.0-or-later
// The signals that stand out of a spectrogram's noise, whatever they are.
#pragma once

#include "modem/survey/survey.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_BANDS = 4, MOST_LINES = 3 };

// Frequencies are in cycles a sample.
struct found_signal {
    double centre;
    double width;  // for our bursts, the symbol rate; 0 for a tone
    double snr_db; // within that width, or in a bin
};

// The bands and then the tones, each with the strongest first. Returns how many, or -1 when out of
// memory.
int find_signals(struct spectrogram spectrogram,
                 struct found_signal found[MOST_BANDS + MOST_LINES]);

#ifdef __cplusplus
}
#endif
