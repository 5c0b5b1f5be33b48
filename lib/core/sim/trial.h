// SPDX-License-Identifier: GPL-3.0-or-later
// Sends chunks of random frames through encoder, channel and decoder. A chunk's bits and noise
// depend only on the seed, the channel's level and the chunk's number.
#pragma once

#include "sim/qam.h"

#include <mkpolar/encoder.h>
#include <mkpolar/simulate.h>

#include <string.h>

struct tally {
    mkp_counts counts;
    uint64_t ml_errors; // of one chunk, if the settings ask for them
    double weight;  // of the block errors; over the frames, it is their rate on the true channel
    double squares; // of their weights
};

struct trial {
    const mkp_sim_settings *settings;
    int n; // bits that a frame puts on the channel
    int k;
    int first_n; // of the code that Eb/N0 refers to
    int frames;  // to a chunk
    mkp_encoder *encoder;
    mkp_decoder *decoder;
    uint8_t *payloads;
    uint8_t *codewords;
    uint8_t *decoded;
    uint8_t *crc_ok;
    double *confidence; // NULL without a min_confidence
    uint8_t *fails_ml;  // [frame], or NULL unless those are counted
    uint8_t *rivals;    // room for two codewords
    int code_n;         // their length
    float *soft;
    float *gains;    // one frame's
    uint32_t *words; // random ones
    struct qam_channel qam;
    struct rounds *rounds; // or NULL

    // These are for importance sampling, if trial_steer has turned it on.
    float shift;     // of the noise against the signal, in standard deviations
    float scale;     // of the noise
    double *weights; // [frame]: how much likelier it is on the true channel
};

// `trial` starts zeroed, and is to be freed whatever the status.
mkp_status trial_init(struct trial *trial, const mkp_code *code,
                      const mkp_decoder_settings *decoder, const mkp_sim_settings *settings,
                      mkp_error *error);
void trial_free(struct trial *trial);

// For BPSK on AWGN, moves the frames `distance` standard deviations towards bad ones, and gives
// every code of this size the same noise relative to its codewords.
void trial_steer(struct trial *trial, double distance);

// Counts only the chunk's frames whose number in the whole run is from `first` up to `end`.
struct tally trial_run(struct trial *trial, uint64_t chunk, uint64_t first, uint64_t end);

// The rest is for rounds.c. A round's trial starts as a copy of the first, with its own n.
mkp_status trial_init_round(struct trial *trial, const mkp_code *code,
                            const mkp_decoder_settings *decoder, mkp_error *error);
void trial_seed(const struct trial *trial, uint64_t chunk, int round, struct random *random);
void trial_pass(const struct trial *trial, struct random *random);
void trial_decode(const struct trial *trial, const float *soft, size_t frames);

// Notes whether maximum likelihood fails too on a frame that `round` has decoded from `soft`, once
// the result is in `first`.
void trial_judge_ml(const struct trial *first, const struct trial *round, int frame,
                    const float *soft);

static inline bool trial_trusts(const struct trial *trial, int frame) {
    return !trial->confidence || trial->confidence[frame] >= trial->settings->min_confidence;
}

static inline bool trial_is_right(const struct trial *trial, int frame) {
    const size_t k = trial->k;
    return memcmp(trial->payloads + frame * k, trial->decoded + frame * k, k) == 0;
}
