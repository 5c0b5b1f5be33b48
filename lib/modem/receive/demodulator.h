// SPDX-License-Identifier: GPL-3.0-or-later
// From a burst's samples to its equalised symbols, a block at a time as the samples come. Each
// block's guessed symbols correct the timing, carrier and echoes for the next.
#pragma once

#include "modem/receive/equaliser.h"
#include "modem/receive/gain.h"
#include "modem/receive/sampler.h"
#include "modem/receive/symbols.h"
#include "modem/receive/tones.h"

// What all stages share.
struct tools {
    struct fft fft;
    struct matched_filter filter;
    struct tone_canceller tones;
};

// In samples: how much a demodulator takes before a burst's first preamble symbol.
enum { BURST_LEAD_IN = 2 * (LEAD_SYMBOLS + ECHO_REACH + PULSE_REACH) };

// The symbols that it waits for after a burst's last. The burst's tail must outlast these, the
// latest echo and the front end's delay.
enum { END_MARGIN = 8 };

struct demodulator {
    struct tools *tools;
    struct sighting sighting;
    struct window cleaned; // the burst's samples without their tones
    int64_t room;          // for those
    bool complete;
    float tone_power; // of the strongest

    struct sampler sampler;
    struct echoes echoes;
    struct equaliser equaliser;
    struct gain_tracker tracker;
    struct symbols symbols;
    PLANES(2 * ECHO_REACH + BLOCK + STRIP) sent; // the latest guesses times their gains
    float doubts[2 * ECHO_REACH + BLOCK];

    // For refinement.h.
    bool smoothed;
    float complex *gains; // [group]
    double *sums;
    float phase_noise; // the share of the burst that has much
};

// It starts zeroed. False when out of memory; it is to be freed either way.
bool demodulator_init(struct demodulator *demodulator, struct tools *tools, int most_symbols);
void demodulator_free(struct demodulator *demodulator);

// The symbols must have been told what to expect.
void demodulator_begin(struct demodulator *demodulator, const struct sighting *sighting);

// The end of the samples that the next step takes, and of those that the burst needs in all.
int64_t demodulator_due(const struct demodulator *demodulator);
int64_t demodulator_end(const struct demodulator *demodulator);

// What the window does not hold is taken as silence. The last step sets `complete`.
void demodulator_step(struct demodulator *demodulator, struct window window);

// Goes over a complete burst again, once more of its symbols are known.
void demodulator_repeat(struct demodulator *demodulator);
