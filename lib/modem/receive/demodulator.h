// SPDX-License-Identifier: GPL-3.0-or-later
// Turns a burst's samples into equalised symbols, a block of 136 at a time as they come. The
// preamble trains the echoes and the gain. Each block is then sampled, equalised, given a gain from
// its known symbols, and decided softly. Those decisions correct the timing and the echoes for the
// next block, and the gain's rotation corrects the carrier.
#pragma once

#include "modem/receive/equaliser.h"
#include "modem/receive/gain.h"
#include "modem/receive/sampler.h"
#include "modem/receive/symbols.h"
#include "modem/receive/tones.h"

// The tables and scratch space that one thread's detector and demodulators share.
struct shared_dsp {
    struct fft fft;
    struct matched_filter filter;
    struct tone_canceller tones;
};

void shared_dsp_init(struct shared_dsp *dsp);

// A demodulator takes this many samples before a burst's first preamble symbol.
enum { BURST_LEAD_IN = 2 * (LEAD_SYMBOLS + ECHO_REACH + PULSE_REACH) };

// It waits for this many symbols after a burst's last. The burst's tail must outlast these, the
// latest echo and the front end's delay.
enum { END_MARGIN = 8 };

struct demodulator {
    struct shared_dsp *dsp;
    struct detection detection;
    struct window cleaned; // the burst's samples without their tones
    int64_t room;          // for those
    bool complete;
    float tone_power; // of the strongest
    int preamble_paths;

    struct sampler sampler;
    struct echoes echoes;
    struct equaliser equaliser;
    struct gain_tracker tracker;
    struct symbols symbols;
    PLANES(2 * ECHO_REACH + BLOCK + STRIP) sent; // the latest soft decisions times their gains
    float sent_variances[2 * ECHO_REACH + BLOCK];

    // refinement.c fills these in.
    bool smoothed;
    float complex *gains; // [group]
    double *sums;
    float phase_noise; // the share of the burst that has much
};

// It starts zeroed. Returns false when out of memory. It is to be freed either way.
bool demodulator_init(struct demodulator *demodulator, struct shared_dsp *dsp, int most_symbols);
void demodulator_free(struct demodulator *demodulator);

// Begins a burst, once symbols_expect has laid it out.
void demodulator_begin(struct demodulator *demodulator, const struct detection *detection);

// These return the end of the samples that the next step takes, and of all that the burst needs.
int64_t demodulator_due(const struct demodulator *demodulator);
int64_t demodulator_end(const struct demodulator *demodulator);

// Takes the samples that are due, with silence for any that the window lacks. The last step sets
// `complete`.
void demodulator_step(struct demodulator *demodulator, struct window window);

// Goes over a complete burst again, once more of its symbols are known.
void demodulator_repeat(struct demodulator *demodulator);
