// SPDX-License-Identifier: GPL-3.0-or-later
// The public decoder. It checks its settings, takes an engine from the table in engines.c, and runs
// it on rounds of frames. An adaptive decoder has engines with ever longer lists, and passes on to
// each the frames whose CRC has failed so far.
#include "code/own_kernels/factors.h"
#include "decode/attempts.h"
#include "decode/early_crc.h"
#include "decode/engines.h"
#include "decode/longer_lists.h"
#include "support/assertion.h"
#include "support/memory.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_ENGINES = 6, FRAMES_A_ROUND = 1024, LONGEST_IN_BYTES = 2048 };

#define DECLARE_ISA(isa) posterior_create posterior_##isa;
#define ISA_ENTRY(isa) [ISA_##isa] = posterior_##isa,
EACH_ISA(DECLARE_ISA)
static posterior_create *const POSTERIORS[ISA_COUNT] = {EACH_ISA(ISA_ENTRY)};

struct mkp_decoder {
    const mkp_code *code;
    mkp_code *factored; // what the engines decode in its place, or NULL
    mkp_encoder *factored_encoder;
    enum isa isa;
    bool in_bytes;
    mkp_encoder *encoder;
    struct posterior *posterior;
    struct attempts *attempts;   // for the fixed-point engines
    uint64_t frames;             // that those were given
    uint64_t wide_frames;        // and that needed more than one step
    struct early_crc *early_crc; // or NULL
    int engine_count;
    struct engine *engines[MAX_ENGINES];       // by ascending list size
    struct engine *longer_lists[LONGER_LISTS]; // for soft output, with its room to work in
    uint8_t *longer_bytes;                     // a payload and two codewords
    float *longer_llr;
    double *confidence;                  // [FRAMES_A_ROUND], for a caller that wants none
    struct posterior_summary *summaries; // [FRAMES_A_ROUND]
    int pending[FRAMES_A_ROUND];
    uint8_t crc_ok[FRAMES_A_ROUND];
    int16_t exponents[FRAMES_A_ROUND];
};

static mkp_status check_family(const mkp_decoder_settings *settings, mkp_error *error) {
    if ((unsigned)settings->algorithm > MKP_ALGORITHM_STACK)
        return REJECT(error, "algorithm = %d; use an MKP_ALGORITHM_ value", settings->algorithm);
    const bool is_stack = settings->algorithm == MKP_ALGORITHM_STACK;
    if (settings->arithmetic == MKP_ARITHMETIC_FIXED8 && (is_stack || settings->soft_output))
        return REJECT(error, "arithmetic fixed8 has no %s; use arithmetic fixed",
                      is_stack ? "stack decoder" : "soft output");
    if (is_stack && settings->soft_output)
        return REJECT(error, "the stack decoder has no soft output; use algorithm list");
    if (settings->llr_scale != 0 && !(settings->llr_scale >= 1e-30 && settings->llr_scale <= 1e30))
        return REJECT(error,
                      "llr_scale = %g; use 1e-30 to 1e30, such as 1 for LLRs, or leave it out",
                      settings->llr_scale);
    if (settings->llr_scale != 0 && !settings->soft_output)
        return REJECT(error, "llr_scale = %g is for soft output; turn that on, or leave it out",
                      settings->llr_scale);
    if (settings->llr_scale != 0 && settings->llr_scale != 1 &&
        settings->arithmetic == MKP_ARITHMETIC_EXACT)
        return REJECT(error, "llr_scale = %g, but exact arithmetic needs LLRs; scale the input",
                      settings->llr_scale);
    return MKP_OK;
}

static mkp_status check_settings(const mkp_code *code, const mkp_decoder_settings *settings,
                                 mkp_error *error) {
    if (settings->list_size < 1 || settings->list_size > MKP_MAX_LIST_SIZE)
        return REJECT(error, "list_size = %d; use 1 to %d", settings->list_size, MKP_MAX_LIST_SIZE);
    if ((unsigned)settings->arithmetic > MKP_ARITHMETIC_FIXED8)
        return REJECT(error, "arithmetic = %d; use an MKP_ARITHMETIC_ value", settings->arithmetic);
    if (settings->arithmetic == MKP_ARITHMETIC_FIXED8 && settings->list_size > 1)
        return REJECT(
            error,
            "list_size = %d, but arithmetic fixed8 is for SC; use list_size 1, or arithmetic fixed",
            settings->list_size);
    if (settings->adaptive && code->crc.width == 0)
        return REJECT(error, "adaptive decoding stops when the CRC holds, and this code has none; "
                             "give the code a CRC such as CRC16");
    return check_family(settings, error);
}

static mkp_status check_memory(const mkp_code *code, const mkp_decoder_settings *settings,
                               mkp_error *error) {
    const struct engine_kind *kind = engine_kind_for(settings, settings->list_size);
    const double a_position = kind->bytes_a_position +
                              kind->bytes_a_stage * code->plan.transform.stages +
                              3 * settings->soft_output;
    const double a_path = code->plan.transform.length * a_position * (settings->adaptive ? 2 : 1);
    const double needed = a_path * settings->list_size;
    const double available = needed > 32e6 ? memory_available() : needed;
    if (needed <= available)
        return MKP_OK;
    set_message(error,
                "list_size = %d needs about %.0f MB of memory at this length, and %.0f are free; "
                "use at most %.0f",
                settings->list_size, needed / 1e6, available / 1e6,
                fmax(1, floor(available / a_path)));
    return MKP_OUT_OF_MEMORY;
}

// Lists below 8 cost the short list engine nearly as much as 8, so adaptive decoding skips them.
static int next_list_size(int current, int longest) {
    const int next = current == 1 ? 8 : 4 * current;
    return next < longest ? next : longest;
}

static struct engine *create_engine(const mkp_code *code, const mkp_decoder_settings *given,
                                    const struct engine_settings *settings) {
    return engine_kind_for(given, settings->list_size)->create(code, settings);
}

static bool is_fixed_point(const mkp_decoder_settings *settings) {
    return engine_kind_for(settings, settings->list_size)->is_fixed_point;
}

static bool create_soft_output(mkp_decoder *decoder, const mkp_code *code,
                               const mkp_decoder_settings *settings, struct engine_settings stage) {
    const mkp_code_settings *sizes = &code->plan.settings;
    decoder->posterior = POSTERIORS[stage.isa](code, (float)stage.llr_scale);
    decoder->confidence = calloc(FRAMES_A_ROUND, sizeof *decoder->confidence);
    decoder->summaries = calloc(FRAMES_A_ROUND, sizeof *decoder->summaries);
    if (!decoder->posterior || !decoder->confidence || !decoder->summaries)
        return false;
    stage.list_size = settings->list_size;
    for (int i = 0; i < LONGER_LISTS; ++i) {
        stage.list_size = longer_list_size(code, stage.list_size);
        if (stage.list_size == 0)
            break;
        decoder->longer_lists[i] = create_engine(code, settings, &stage);
        if (!decoder->longer_lists[i])
            return false;
    }
    decoder->longer_bytes = malloc(sizes->k + 2 * (size_t)sizes->n);
    decoder->longer_llr = calloc(sizes->n, sizeof *decoder->longer_llr);
    return decoder->longer_bytes && decoder->longer_llr;
}

static bool create_parts(mkp_decoder *decoder, const mkp_decoder_settings *settings,
                         struct engine_settings stage) {
    if (mkp_encoder_create(decoder->code, &decoder->encoder, NULL) != MKP_OK ||
        !factor_code(decoder->code, settings->approximate_t5, &decoder->factored))
        return false;
    const mkp_code *code = decoder->factored ? decoder->factored : decoder->code;
    if (decoder->factored && mkp_encoder_create(code, &decoder->factored_encoder, NULL) != MKP_OK)
        return false;
    if (is_fixed_point(settings)) {
        decoder->attempts = attempts_create(code, &stage);
        if (!decoder->attempts)
            return false;
    }
    if (stage.soft_output && !create_soft_output(decoder, code, settings, stage))
        return false;
    for (;; stage.list_size = next_list_size(stage.list_size, settings->list_size)) {
        struct engine *engine = create_engine(code, settings, &stage);
        if (!engine)
            return false;
        ASSERT(decoder->engine_count < MAX_ENGINES);
        decoder->engines[decoder->engine_count++] = engine;
        if (stage.list_size == settings->list_size)
            return true;
    }
}

mkp_status mkp_decoder_create(const mkp_code *code, const mkp_decoder_settings *given,
                              mkp_decoder **result, mkp_error *error) {
    if (!code || !result)
        return REJECT(error, "code or decoder is NULL; pass a code and a place for the decoder");
    *result = NULL;
    mkp_decoder_settings settings;
    TRY(read_settings(&settings, sizeof settings, SIZE_THROUGH(mkp_decoder_settings, isa), given,
                      error));
    TRY(check_settings(code, &settings, error));
    TRY(check_memory(code, &settings, error));
    struct engine_settings stage = {
        .list_size = settings.adaptive ? 1 : settings.list_size,
        .approximate_t5 = settings.approximate_t5,
        .beyond_sc = settings.adaptive && settings.list_size > 1,
        .soft_output = settings.soft_output,
        .llr_scale = settings.arithmetic == MKP_ARITHMETIC_EXACT ? 1 : settings.llr_scale};
    TRY(isa_find(settings.isa, &stage.isa, error));

    mkp_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return NO_MEMORY(error);
    decoder->code = code;
    decoder->in_bytes = settings.arithmetic == MKP_ARITHMETIC_FIXED8;
    decoder->isa = is_fixed_point(&settings) ? stage.isa : ISA_PORTABLE;
    const mkp_status status = create_parts(decoder, &settings, stage)
                                  ? early_crc_create(code, &settings, &decoder->early_crc, error)
                                  : NO_MEMORY(error);
    if (status != MKP_OK) {
        mkp_decoder_destroy(decoder);
        return status;
    }
    *result = decoder;
    return MKP_OK;
}

void mkp_decoder_destroy(mkp_decoder *decoder) {
    if (!decoder)
        return;
    for (int i = 0; i < decoder->engine_count; ++i)
        decoder->engines[i]->destroy(decoder->engines[i]);
    for (int i = 0; i < LONGER_LISTS && decoder->longer_lists[i]; ++i)
        decoder->longer_lists[i]->destroy(decoder->longer_lists[i]);
    if (decoder->posterior)
        decoder->posterior->destroy(decoder->posterior);
    early_crc_destroy(decoder->early_crc);
    attempts_destroy(decoder->attempts);
    mkp_encoder_destroy(decoder->encoder);
    mkp_encoder_destroy(decoder->factored_encoder);
    factored_code_destroy(decoder->factored);
    free(decoder->longer_bytes);
    free(decoder->longer_llr);
    free(decoder->confidence);
    free(decoder->summaries);
    free(decoder);
}

const char *mkp_decoder_isa(const mkp_decoder *decoder) { return isa_name(decoder->isa); }

const char *mkp_decoder_warning(const mkp_decoder *decoder) {
    if (decoder->in_bytes && decoder->code->plan.transform.length > LONGEST_IN_BYTES)
        return "above a length of 2048, arithmetic fixed8 may lose more than 0.1 dB; compare it "
               "with fixed";
    if (!decoder->engines[decoder->engine_count - 1]->slowed)
        return NULL;
    return "decoding is slow: the code has many constraints that reach far back; the precoded "
           "design needs few";
}

// In white noise, chance makes a few short frames in a hundred look wide.
const char *mkp_decoder_input_warning(const mkp_decoder *decoder) {
    if (!decoder->in_bytes || decoder->wide_frames < 8 + decoder->frames / 8)
        return NULL;
    return "the sizes of the soft values differ by more than arithmetic fixed8 can hold, so it is "
           "slower and may lose more blocks; use arithmetic fixed";
}

static void run_engine(mkp_decoder *decoder, struct engine *engine, const struct job *job,
                       const int *frames, int count) {
    engine->decode(engine, job, frames, count);
    if (!decoder->attempts)
        return;
    decoder->frames += count;
    decoder->wide_frames += attempt_finer_steps(decoder->attempts, engine, job, frames, count);
}

static void run_longer_list(mkp_decoder *decoder, struct engine *engine, const struct job *job,
                            int count) {
    uint8_t *codewords = decoder->longer_bytes + decoder->code->plan.settings.k;
    for (int frame = 0; frame < count; ++frame) {
        if (!needs_longer_list(job, frame))
            continue;
        struct longer_results results;
        const struct job longer =
            longer_job(job, frame, decoder->longer_bytes, decoder->longer_llr, &results);
        run_engine(decoder, engine, &longer, &(int){0}, 1);
        adopt_longer_list(job, frame, &longer, codewords);
    }
}

static void decode_round(mkp_decoder *decoder, const struct job *job, int count) {
    for (int frame = 0; frame < count; ++frame)
        decoder->pending[frame] = frame;
    for (int i = 0; i < decoder->engine_count && count > 0; ++i) {
        run_engine(decoder, decoder->engines[i], job, decoder->pending, count);
        int failed = 0;
        for (int j = 0; j < count; ++j)
            if (!job->crc_ok[decoder->pending[j]])
                decoder->pending[failed++] = decoder->pending[j];
        count = failed;
    }
}

static void decode(mkp_decoder *decoder, struct job whole, size_t frames) {
    const mkp_code_settings *code = &decoder->code->plan.settings;
    for (size_t first = 0; first < frames; first += FRAMES_A_ROUND) {
        const struct job job = {
            .format = whole.format,
            .soft = (const char *)whole.soft + first * code->n * soft_size(whole.format),
            .bits = whole.bits + first * code->k,
            .crc_ok = whole.crc_ok ? whole.crc_ok + first : decoder->crc_ok,
            .confidence = whole.confidence ? whole.confidence + first : decoder->confidence,
            .llr = whole.llr ? whole.llr + first * code->n : NULL,
            .code = decoder->code,
            .encoder = decoder->encoder,
            .tree_encoder = decoder->factored ? decoder->factored_encoder : decoder->encoder,
            .posterior = whole.confidence || whole.llr ? decoder->posterior : NULL,
            .summaries = decoder->summaries,
            .exponents = decoder->exponents};
        const int count = frames - first < FRAMES_A_ROUND ? (int)(frames - first) : FRAMES_A_ROUND;
        decode_round(decoder, &job, count);
        if (decoder->early_crc)
            early_crc_retry(decoder->early_crc, &job, count);
        for (int i = 0; job.posterior && i < LONGER_LISTS && decoder->longer_lists[i]; ++i)
            run_longer_list(decoder, decoder->longer_lists[i], &job, count);
    }
}

void mkp_decode(mkp_decoder *decoder, const float *soft, size_t frames, uint8_t *bits,
                uint8_t *crc_ok) {
    decode(decoder,
           (struct job){.format = SOFT_FLOAT, .soft = soft, .bits = bits, .crc_ok = crc_ok},
           frames);
}

void mkp_decode_int16(mkp_decoder *decoder, const int16_t *soft, size_t frames, uint8_t *bits,
                      uint8_t *crc_ok) {
    decode(decoder,
           (struct job){.format = SOFT_INT16, .soft = soft, .bits = bits, .crc_ok = crc_ok},
           frames);
}

void mkp_decode_int8(mkp_decoder *decoder, const int8_t *soft, size_t frames, uint8_t *bits,
                     uint8_t *crc_ok) {
    decode(decoder, (struct job){.format = SOFT_INT8, .soft = soft, .bits = bits, .crc_ok = crc_ok},
           frames);
}

mkp_status mkp_decode_soft(mkp_decoder *decoder, const float *soft, size_t frames, uint8_t *bits,
                           uint8_t *crc_ok, double *confidence, float *llr, mkp_error *error) {
    if (!decoder->posterior)
        return REJECT(error, "this decoder has no soft output; make it with soft_output");
    decode(decoder,
           (struct job){.format = SOFT_FLOAT,
                        .soft = soft,
                        .bits = bits,
                        .crc_ok = crc_ok,
                        .confidence = confidence,
                        .llr = llr},
           frames);
    return MKP_OK;
}
