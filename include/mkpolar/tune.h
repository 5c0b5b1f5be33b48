// SPDX-License-Identifier: GPL-3.0-or-later
// Finds a good code for a decoder and a channel by simulating many.
#ifndef MKPOLAR_TUNE_H
#define MKPOLAR_TUNE_H

#include <mkpolar/simulate.h>

typedef struct mkp_tune_settings {
    size_t size; // sizeof(mkp_tune_settings)
    int n;
    int k;
    const mkp_crc *crcs; // [crc_count] to choose from, where width 0 is none; NULL is only none
    int crc_count;
    bool exact_length; // try no punctured or shortened codes
    mkp_channel channel;
    int threads; // 0 is one a core
    double ebn0;
    double seconds;
    uint64_t seed;

    // Called now and then with how many codes were tried, and counts as good as the best one's so
    // far. False ends the search, and the best code so far is measured briefly.
    bool (*progress)(void *user, int tried, const mkp_counts *best);
    void *user;

    bool precoded;          // try codes with constraints too
    const mkp_code *resume; // an earlier winner, or any code of this size, to improve on; or NULL

    // MKP_ESTIMATOR_DENSITY_EVOLUTION designs the candidates for the channel and modulation. It is
    // the default beyond BPSK; otherwise they are designed for white noise.
    mkp_estimator estimator;
    int bits_per_symbol; // as in mkp_sim_settings
} mkp_tune_settings;

// Searches kernels, their order, the information set, CRC and rate matching. `counts` gets the
// winner's errors on noise that had no part in choosing it. The clock decides how far the search
// gets, so a seed does not fix the result: keep the code.
MKP_API mkp_status mkp_tune(const mkp_tune_settings *settings, const mkp_decoder_settings *decoder,
                            mkp_code **code, mkp_counts *counts, mkp_error *error);

#endif
