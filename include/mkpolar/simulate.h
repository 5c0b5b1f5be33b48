// SPDX-License-Identifier: GPL-3.0-or-later
// Monte-Carlo error rates, with random payloads.
#ifndef MKPOLAR_SIMULATE_H
#define MKPOLAR_SIMULATE_H

#include <mkpolar/decoder.h>

typedef struct mkp_counts {
    uint64_t frames;
    uint64_t block_errors;      // frames with a wrong payload bit
    uint64_t undetected_errors; // those of them that no CRC caught
    uint64_t bit_errors;
} mkp_counts;

typedef struct mkp_sim_settings {
    size_t size; // sizeof(mkp_sim_settings)
    mkp_channel channel;
    bool has_probability; // erasure and binary symmetric channels only; it replaces ebn0
    double probability;
    double ebn0; // dB per payload bit
    uint64_t seed;

    // The run ends at the first limit that it reaches; 0 is no limit. The first two count what a
    // resumed run already had, and give the same counts on any number of threads and ranks.
    uint64_t max_errors;
    uint64_t max_frames;
    double max_seconds;
    int threads; // 0 is one a core

    // To share a run between processes: each gives its rank, and a function that adds up
    // values[count] over all of them in place, as MPI_Allreduce does.
    int rank;
    int ranks;
    void (*sum)(void *user, uint64_t *values, size_t count);

    // Called on the caller's thread about ten times a second; false ends the run early.
    bool (*progress)(void *user, const mkp_counts *counts);
    void *user;

    // 0 or 1 is BPSK. 2, 4 and 6 are QPSK, 16QAM and 64QAM, mapped and interleaved as in a burst.
    int bits_per_symbol;

    // Turns soft output on. A frame of less confidence is given up, and so counts as a block error
    // that was detected.
    double min_confidence;

    // Incremental redundancy. Each of these codes extends the one before. A frame that fails gets
    // the next one's further bits, at the same Es/N0, and the counts are those after the last. It
    // fails by its CRC or its confidence, or if there is neither, by being wrong.
    const mkp_code *const *extensions; // [extension_count]
    int extension_count;

    // NULL, or a count that is added to beside `counts`: the frames that maximum likelihood would
    // have lost too, since the soft values make the wrong payload at least as likely as the right
    // one. It is a lower bound on what the best decoder loses.
    uint64_t *ml_errors;
} mkp_sim_settings;

// Adds to `counts`, which holds zeros or the result of an earlier run to resume.
MKP_API mkp_status mkp_simulate(const mkp_code *code, const mkp_decoder_settings *decoder,
                                const mkp_sim_settings *settings, mkp_counts *counts,
                                mkp_error *error);

// What an Eb/N0 stands for on the erasure channel, exp(-Es/N0), and on the binary symmetric one,
// the error rate of hard decisions. NaN for the other channels.
MKP_API double mkp_channel_probability(mkp_channel channel, int n, int k, double ebn0);

// In bits a symbol, for equally likely symbols. `level` is Es/N0 in dB, or on the erasure and
// binary symmetric channels the probability.
MKP_API double mkp_channel_capacity(mkp_channel channel, int bits_per_symbol, double level);

// Wilson's 95% interval for a rate.
MKP_API void mkp_confidence_interval(uint64_t errors, uint64_t frames, double *low, double *high);

// The least block error rate of any (n, k) code, BPSK over AWGN: the normal approximation where
// that holds, and elsewhere mkp_finite_length_bound.
MKP_API double mkp_finite_length_limit(int n, int k, double ebn0);

// A block error rate that no linear (n, k) code gets below.
MKP_API double mkp_finite_length_bound(int n, int k, double ebn0);

#endif
