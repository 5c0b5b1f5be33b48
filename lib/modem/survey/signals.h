// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the signals that stand out of a spectrogram's noise, whatever they are. It takes the
// strongest, measures its centre and width from the moments of its spectrum, clears it, and
// repeats.
#pragma once

#include "modem/survey/survey.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_BANDS = 4, MOST_LINES = 3 };

// Nothing is found in fewer frames than this.
enum { LEAST_FRAMES = 8 };

// Frequencies are in cycles a sample.
struct found_signal {
    double centre;
    double width;         // for our bursts, about the symbol rate; 0 for a tone
    double snr_db;        // within that width, or in a bin
    bool has_symbol_rate; // The width is then just that.
};

// What a band must stand out from. The second is for noise that a receiver's filter has shaped.
enum background { WHITE_NOISE, LASTING_SPECTRUM };

// Writes the bands and then the tones, each with the strongest first. Returns how many, or -1 when
// out of memory.
int find_signals(struct spectrogram spectrogram, enum background background,
                 struct found_signal found[MOST_BANDS + MOST_LINES]);

#ifdef __cplusplus
}
#endif
