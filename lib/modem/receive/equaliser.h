// SPDX-License-Identifier: GPL-3.0-or-later
// The linear equaliser of least mean square error for known paths: it adds them up in phase, then
// filters the symbols. Its output has a gain of 1.
#pragma once

#include "modem/dsp/fft.h"
#include "modem/receive/echoes.h"

enum { MOST_EQUALISER_REACH = 156, EQUALISER_BINS = 512 }; // the reach is in symbols

struct equaliser {
    struct fft *fft;
    float spectrum[2 * EQUALISER_BINS]; // the pulse's
    PLANES(2 * MOST_EQUALISER_REACH + 1) taps;
    int reach;
    float noise;      // that it was designed for
    float noise_gain; // at the output, for noise of power 1
    float residue;    // of the echoes there, for a signal of power 1
};

void equaliser_init(struct equaliser *equaliser, struct fft *fft);

// For noise of that power beside a signal of 1, which it first scales the paths to. Returns by how
// much it did.
float equaliser_design(struct equaliser *equaliser, struct echoes *echoes, float noise);

// The phases hold `reach` + ECHO_REACH symbols more either side. It writes whole strips.
void equalise(const struct equaliser *equaliser, const struct echoes *echoes,
              const struct signal *phases, int count, struct signal out);

// Guesses from the equaliser's output share its correlation, which looks like echoes. Takes that
// out.
void correct_sounding(const struct equaliser *equaliser, const struct echoes *echoes,
                      struct sounding *sounding);

// The noise at the input that gives this much noise and residue at the output.
float noise_before(const struct equaliser *equaliser, float signal, float after);
