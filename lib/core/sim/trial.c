// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/trial.h"

#include "random/random.h"
#include "sim/rounds.h"
#include "support/bits.h"
#include "support/stable_math.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

// A chunk is whole vectors of frames, and few enough to stay in cache. Changing this changes seeded
// counts.
static int frames_a_chunk(int n) { return n > 16384 ? 4 : 32 * min_int(32, ceil_div(1024, n)); }

mkp_status trial_init_round(struct trial *trial, const mkp_code *code,
                            const mkp_decoder_settings *decoder, mkp_error *error) {
    const mkp_sim_settings *settings = trial->settings;
    *trial = (struct trial){.settings = settings,
                            .n = trial->n,
                            .k = trial->k,
                            .first_n = trial->first_n,
                            .frames = trial->frames};
    mkp_decoder_settings own;
    TRY(read_settings(&own, sizeof own, SIZE_THROUGH(mkp_decoder_settings, isa), decoder, error));
    if (settings->min_confidence > 0 &&
        (own.algorithm == MKP_ALGORITHM_STACK || own.arithmetic == MKP_ARITHMETIC_FIXED8))
        return REJECT(error,
                      "min_confidence = %g needs soft output, which the stack and fixed8 lack; use "
                      "algorithm list and arithmetic fixed",
                      settings->min_confidence);
    own.soft_output |= settings->min_confidence > 0;
    if (own.soft_output && own.llr_scale == 0) // Every channel here gives LLRs.
        own.llr_scale = 1;
    TRY(mkp_decoder_create(code, &own, &trial->decoder, error));
    TRY(mkp_encoder_create(code, &trial->encoder, error));
    const size_t bits = (size_t)trial->frames * max_int(trial->n, trial->k) + RANDOM_BLOCK;
    trial->payloads = malloc(bits);
    trial->codewords = malloc(bits);
    trial->decoded = malloc(bits);
    trial->crc_ok = malloc(trial->frames);
    trial->soft = malloc(bits * sizeof *trial->soft);
    trial->gains = malloc((2 * (size_t)trial->n + RANDOM_BLOCK) * sizeof *trial->gains);
    trial->words = malloc(bits * sizeof *trial->words);
    trial->weights = calloc(trial->frames, sizeof *trial->weights);
    if (settings->min_confidence > 0) {
        trial->confidence = calloc(trial->frames, sizeof *trial->confidence);
        if (!trial->confidence)
            return NO_MEMORY(error);
    }
    if (settings->ml_errors) {
        trial->code_n = mkp_code_describe(code)->n;
        trial->fails_ml = calloc(trial->frames, 1);
        trial->rivals = calloc(2, trial->code_n);
        if (!trial->fails_ml || !trial->rivals)
            return NO_MEMORY(error);
    }
    const bool ready =
        settings->bits_per_symbol < 2 || qam_init(&trial->qam, trial->n, settings->bits_per_symbol);
    if (!ready || !trial->weights || !trial->payloads || !trial->codewords || !trial->decoded ||
        !trial->crc_ok || !trial->soft || !trial->gains || !trial->words)
        return NO_MEMORY(error);
    return MKP_OK;
}

mkp_status trial_init(struct trial *trial, const mkp_code *code,
                      const mkp_decoder_settings *decoder, const mkp_sim_settings *settings,
                      mkp_error *error) {
    trial->settings = settings;
    trial->n = trial->first_n = mkp_code_describe(code)->n;
    trial->k = mkp_code_describe(code)->k;
    trial->frames = frames_a_chunk(trial->n);
    TRY(trial_init_round(trial, code, decoder, error));
    return settings->extension_count ? rounds_create(trial, code, decoder, error) : MKP_OK;
}

void trial_free(struct trial *trial) {
    rounds_destroy(trial->rounds);
    mkp_encoder_destroy(trial->encoder);
    mkp_decoder_destroy(trial->decoder);
    free(trial->payloads);
    free(trial->codewords);
    free(trial->decoded);
    free(trial->crc_ok);
    free(trial->confidence);
    free(trial->fails_ml);
    free(trial->rivals);
    free(trial->soft);
    free(trial->gains);
    free(trial->words);
    free(trial->weights);
    qam_free(&trial->qam);
}

static float llr_mean(const struct trial *trial) {
    return (float)(4 * from_decibels(trial->settings->ebn0) * trial->k / trial->first_n);
}

// Frames fail when they carry little information. The noise is moved towards that, along the first
// two Hermite polynomials of what a bit loses.
void trial_steer(struct trial *trial, double distance) {
    if (trial->settings->channel != MKP_CHANNEL_AWGN || trial->settings->bits_per_symbol > 1)
        return;
    const double mean = llr_mean(trial);
    double linear = 1e-300;
    double quadratic = 0;
    for (int i = -40; i <= 40; ++i) {
        const double z = i / 5.;
        const double loss = exp(-z * z / 2) * log1p(exp(-(mean + sqrt(2 * mean) * z) * 0.75));
        linear -= loss * z;
        quadratic += loss * (z * z - 1) / sqrt(2);
    }
    const double step = distance / hypot(linear, quadratic) / sqrt(trial->n);
    trial->shift = (float)(step * linear);
    trial->scale = (float)(1 + step * quadratic / sqrt(2));
}

static void add_steered_signal(const struct trial *trial, int frame) {
    const int n = trial->n;
    const uint8_t *restrict bits = trial->codewords + (ptrdiff_t)frame * n;
    float *restrict soft = trial->soft + (ptrdiff_t)frame * n;
    const float mean = llr_mean(trial);
    const float deviation = sqrtf(2 * mean);
    const float scale = trial->scale;
    const float shift = trial->shift;
    double excess = 0;
    for (int i = 0; i < n; ++i) {
        const float steered = soft[i] * scale - shift;
        excess += soft[i] * soft[i] - steered * steered;
        soft[i] = (float)(2 * bits[i] - 1) * (mean + deviation * steered);
    }
    trial->weights[frame] = exp(excess / 2 + n * log((double)scale));
}

// Turns standard normals into LLRs with the given mean.
static void add_signal(const uint8_t *restrict bits, float mean, int count, float *restrict soft) {
    const float deviation = sqrtf(2 * mean);
    for (int i = 0; i < count; ++i)
        soft[i] = soft[i] * deviation + (float)(2 * bits[i] - 1) * mean;
}

static void add_faded_signal(const uint8_t *restrict bits, float mean, const float *restrict gains,
                             int count, float *restrict soft) {
    for (int i = 0; i < count; ++i) {
        const float own = mean * (gains[i] * gains[i] + gains[count + i] * gains[count + i]) / 2;
        soft[i] = soft[i] * sqrtf(2 * own) + (float)(2 * bits[i] - 1) * own;
    }
}

static void pass_gaussian(const struct trial *trial, struct random *random) {
    const int n = trial->n;
    const float mean = llr_mean(trial);
    if (trial->settings->bits_per_symbol > 1) {
        for (int first = 0; first < trial->frames * n; first += n)
            qam_pass(&trial->qam, random, mean / 4,
                     trial->settings->channel == MKP_CHANNEL_RAYLEIGH, trial->codewords + first,
                     trial->soft + first);
        return;
    }
    random_normals(random, trial->soft, (size_t)trial->frames * n);
    if (trial->scale > 0) {
        for (int frame = 0; frame < trial->frames; ++frame)
            add_steered_signal(trial, frame);
        return;
    }
    if (trial->settings->channel == MKP_CHANNEL_AWGN) {
        add_signal(trial->codewords, mean, trial->frames * n, trial->soft);
        return;
    }
    for (int first = 0; first < trial->frames * n; first += n) {
        random_normals(random, trial->gains, 2 * (size_t)n);
        add_faded_signal(trial->codewords + first, mean, trial->gains, n, trial->soft + first);
    }
}

static void pass_discrete(const struct trial *trial, struct random *random) {
    const mkp_sim_settings *settings = trial->settings;
    const double p =
        settings->has_probability
            ? settings->probability
            : mkp_channel_probability(settings->channel, trial->first_n, trial->k, settings->ebn0);
    const bool erases = settings->channel == MKP_CHANNEL_ERASURE;
    const float intact = erases || p < 1e-300 ? INFINITY : (float)stable_log((1 - p) / p);
    const float values[2][2] = {{-intact, intact}, {erases ? 0 : intact, erases ? 0 : -intact}};
    const uint64_t threshold = (uint64_t)(p * 0x1p32 + 0.5);
    const int count = trial->frames * trial->n;
    random_words(random, trial->words, count);
    for (int i = 0; i < count; ++i)
        trial->soft[i] = values[trial->words[i] < threshold][trial->codewords[i]];
}

void trial_seed(const struct trial *trial, uint64_t chunk, int round, struct random *random) {
    const mkp_sim_settings *settings = trial->settings;
    const double level = settings->has_probability ? settings->probability * 1e3 : settings->ebn0;
    random_seed(random, settings->seed ^ (uint64_t)llround(level * 1e6) * 0xD1342543DE82EF95ULL,
                chunk ^ (uint64_t)round << 56);
}

void trial_pass(const struct trial *trial, struct random *random) {
    (trial->settings->channel <= MKP_CHANNEL_RAYLEIGH ? pass_gaussian : pass_discrete)(trial,
                                                                                       random);
}

void trial_decode(const struct trial *trial, const float *soft, size_t frames) {
    if (trial->confidence)
        mkp_decode_soft(trial->decoder, soft, frames, trial->decoded, trial->crc_ok,
                        trial->confidence, NULL, NULL);
    else
        mkp_decode(trial->decoder, soft, frames, trial->decoded, trial->crc_ok);
}

// The decoded payload is encoded afresh, so it gives a codeword even where its CRC failed. On a tie
// maximum likelihood can only guess, as the decoder did.
void trial_judge_ml(const struct trial *first, const struct trial *round, int frame,
                    const float *soft) {
    if (!first->fails_ml)
        return;
    first->fails_ml[frame] = false;
    if (trial_is_right(first, frame))
        return;
    uint8_t *sent = round->rivals;
    uint8_t *found = sent + round->code_n;
    mkp_encode(round->encoder, first->payloads + (size_t)frame * first->k, 1, sent);
    mkp_encode(round->encoder, first->decoded + (size_t)frame * first->k, 1, found);
    double overruled[2] = {0, 0}; // by the codeword sent, and by the one found
    for (int i = 0; i < round->code_n; ++i)
        if (sent[i] != found[i])
            overruled[sent[i] == (soft[i] > 0)] += fabsf(soft[i]);
    first->fails_ml[frame] = overruled[1] <= overruled[0];
}

struct tally trial_run(struct trial *trial, uint64_t chunk, uint64_t first, uint64_t end) {
    const size_t k = trial->k;
    struct random random;
    trial_seed(trial, chunk, 0, &random);
    random_words(&random, trial->words, ceil_div(trial->frames * trial->k, 32));
    unpack_bits((const uint8_t *)trial->words, trial->frames * trial->k, trial->payloads);
    mkp_encode(trial->encoder, trial->payloads, trial->frames, trial->codewords);
    trial_pass(trial, &random);
    trial_decode(trial, trial->soft, trial->frames);
    for (int frame = 0; frame < trial->frames; ++frame)
        trial_judge_ml(trial, trial, frame, trial->soft + (ptrdiff_t)frame * trial->n);
    if (trial->rounds)
        rounds_run(trial, chunk);

    struct tally tally = {0};
    mkp_counts *counts = &tally.counts;
    for (int frame = 0; frame < trial->frames; ++frame) {
        const uint64_t number = chunk * trial->frames + frame;
        if (number < first || number >= end)
            continue;
        ++counts->frames;
        const bool trusted = trial_trusts(trial, frame);
        if (trusted && trial_is_right(trial, frame))
            continue;
        ++counts->block_errors;
        tally.ml_errors += trial->fails_ml && trial->fails_ml[frame];
        const double weight = trial->scale > 0 ? trial->weights[frame] : 1;
        tally.weight += weight;
        tally.squares += weight * weight;
        counts->undetected_errors += trusted && trial->crc_ok[frame];
        for (size_t i = frame * k; i < (frame + 1) * k; ++i)
            counts->bit_errors += trial->payloads[i] ^ trial->decoded[i];
    }
    return tally;
}
