// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator's count of the frames that maximum likelihood loses, against all codewords.
#include "check.h"

#include "sim/trial.h"

enum { K = 5, WORDS = 1 << K, LONGEST = 40 };

// Returns how much likelier the best other codeword is than the one that was sent.
static double lead_of_rival(const struct trial *trial, const uint8_t *words, ptrdiff_t frame) {
    const uint8_t *sent = trial->codewords + frame * trial->n;
    double best = -INFINITY;
    for (const uint8_t *word = words; word < words + (ptrdiff_t)WORDS * trial->n;
         word += trial->n) {
        double lead = 0;
        for (int i = 0; i < trial->n; ++i)
            if (word[i] != sent[i])
                lead += (word[i] - sent[i]) * (double)trial->soft[frame * trial->n + i];
        best = memcmp(word, sent, trial->n) ? fmax(best, lead) : best;
    }
    return best;
}

// A list that holds every path must count all the frames, and a shorter one no others.
static void check_count(const mkp_code *code, mkp_channel channel, int bits, bool is_full) {
    const mkp_sim_settings settings = {.size = sizeof settings,
                                       .channel = channel,
                                       .ebn0 = -1,
                                       .bits_per_symbol = bits,
                                       .ml_errors = &(uint64_t){0}};
    const mkp_decoder_settings decoder = {
        .size = sizeof decoder,
        .list_size = is_full ? 1 << mkp_code_describe(code)->info_count : 1,
        .arithmetic = MKP_ARITHMETIC_FLOAT};
    struct trial trial = {0};
    CHECK(trial_init(&trial, code, &decoder, &settings, NULL) == MKP_OK, "no trial");
    uint8_t payloads[WORDS * K];
    uint8_t words[WORDS * LONGEST];
    for (int i = 0; i < WORDS * K; ++i)
        payloads[i] = i / K >> i % K & 1;
    mkp_encode(trial.encoder, payloads, WORDS, words);
    const struct tally tally = trial_run(&trial, 0, 0, UINT64_MAX);
    uint64_t lost = 0;
    for (int frame = 0; frame < trial.frames; ++frame) {
        const double lead = lead_of_rival(&trial, words, frame);
        const bool is_lost = lead > 0 || (lead == 0 && !trial_is_right(&trial, frame));
        CHECK(is_full ? trial.fails_ml[frame] == is_lost : trial.fails_ml[frame] <= is_lost,
              "n = %d, channel %d, frame %d: a lead of %g", trial.n, channel, frame, lead);
        lost += is_lost;
    }
    CHECK(lost > 0 && (is_full ? tally.ml_errors == lost : tally.ml_errors <= lost),
          "n = %d, channel %d: %d, not %d", trial.n, channel, (int)tally.ml_errors, (int)lost);
    trial_free(&trial);
}

static void check_channels(const mkp_code *code) {
    for (int is_full = 0; is_full < 2; ++is_full) {
        for (mkp_channel channel = 0; channel <= MKP_CHANNEL_BINARY_SYMMETRIC; ++channel)
            check_count(code, channel, 1, is_full);
        check_count(code, MKP_CHANNEL_RAYLEIGH, 4, is_full);
    }
}

static void check_code(mkp_code_settings settings, int further_bits) {
    settings.size = sizeof settings;
    settings.k = K;
    mkp_code *code = must_create(&settings);
    mkp_code *longer = NULL;
    CHECK(!further_bits || mkp_code_extend(code, further_bits, &longer, NULL) == MKP_OK,
          "no extension");
    check_channels(longer ? longer : code);
    mkp_code_destroy(longer);
    mkp_code_destroy(code);
}

int main(void) {
    uint8_t matrix[MKP_MAX_KERNEL_SIZE * MKP_MAX_KERNEL_SIZE];
    const mkp_kernel own[] = {random_kernel(7, matrix), {3, NULL}};
    check_code((mkp_code_settings){.n = 16}, 0);
    check_code((mkp_code_settings){.n = 16}, 9);
    check_code((mkp_code_settings){.n = 15, .design = MKP_DESIGN_DISTANCE}, 0);
    check_code(
        (mkp_code_settings){
            .n = 21, .kernels = own, .kernel_count = 2, .design = MKP_DESIGN_DISTANCE},
        0);
    check_code((mkp_code_settings){.n = 13, .rate_matching = MKP_RATE_MATCHING_PUNCTURE}, 0);
    check_code((mkp_code_settings){.n = 19, .rate_matching = MKP_RATE_MATCHING_SHORTEN}, 0);
    check_code((mkp_code_settings){.n = 18, .crc = {2, 3, 3}}, 0);
    check_code((mkp_code_settings){.n = 20, .design = MKP_DESIGN_PRECODED, .systematic = true}, 0);
    check_code((mkp_code_settings){.n = 16, .convolution = 013}, 0);
    return 0;
}
