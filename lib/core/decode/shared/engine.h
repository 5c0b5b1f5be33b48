// SPDX-License-Identifier: GPL-3.0-or-later
// What the front end asks of an engine, which is one way of decoding: given a job and the numbers
// of some of its frames, it writes their payloads and CRC verdicts, and any soft output.
#pragma once

#include "code/encoder.h"
#include "decode/shared/soft_output/posterior.h"
#include "simd/isa.h"

#include <mkpolar/decoder.h>
#include <mkpolar/encoder.h>

#include <math.h>

enum soft_format { SOFT_FLOAT, SOFT_INT16, SOFT_INT8 };

static inline size_t soft_size(enum soft_format format) {
    return format == SOFT_FLOAT ? sizeof(float) : format == SOFT_INT16 ? sizeof(int16_t) : 1;
}

enum { NO_FINER_STEP = INT16_MIN };

struct job {
    enum soft_format format;
    const void *soft;   // [frame][n]
    uint8_t *bits;      // [frame][k]
    uint8_t *crc_ok;    // [frame]
    double *confidence; // [frame], or NULL without soft output
    float *llr;         // [frame][n], or NULL

    const mkp_code *code;
    mkp_encoder *encoder;
    mkp_encoder *tree_encoder;   // of the code that the engine was made for, which may be factored
    struct posterior *posterior; // where soft output is wanted; the input is then float
    struct posterior_summary *summaries; // [frame], likewise

    // For each frame, a fixed-point engine writes the exponent of the step that a further attempt
    // should take, or NO_FINER_STEP. In a retry it first reads its own step there. The step is the
    // input that one integer unit stands for, and input/quantiser.h does both for the engine.
    int16_t *exponents;
    bool is_retry;
};

// Stands for infinity, and stays finite when a whole frame of it is summed.
static const float CERTAIN = 1e30F;

// One of the job's soft values, with NaN as 0 and nothing beyond CERTAIN.
static inline float job_value(const struct job *job, size_t index) {
    if (job->format == SOFT_INT16)
        return ((const int16_t *)job->soft)[index];
    if (job->format == SOFT_INT8)
        return ((const int8_t *)job->soft)[index];
    const float value = ((const float *)job->soft)[index];
    return isnan(value) ? 0 : fabsf(value) < CERTAIN ? value : copysignf(CERTAIN, value);
}

// By how much the input favours one payload over another, in its own units: the difference of the
// sums of the magnitudes that their codewords overrule. codewords[2 n] is room to work in.
static inline double job_lead(const struct job *job, size_t frame, const uint8_t *one,
                              const uint8_t *other, uint8_t *codewords) {
    const size_t n = job->code->plan.settings.n;
    mkp_encode(job->encoder, one, 1, codewords);
    mkp_encode(job->encoder, other, 1, codewords + n);
    double overruled[2] = {0, 0};
    for (size_t i = 0; i < n; ++i) {
        if (codewords[i] == codewords[n + i])
            continue;
        const float value = job_value(job, frame * n + i);
        overruled[codewords[i] == (value > 0)] += fabsf(value);
    }
    return overruled[1] - overruled[0];
}

// Writes a frame's payload, from the packed information bits of u.
static inline void job_deliver(const struct job *job, int frame, const uint8_t *message) {
    const int k = job->code->plan.settings.k;
    if (!code_has_plain_payload(job->code))
        encoder_payload(job->encoder, message, job->bits + (size_t)frame * k);
    else
        unpack_bits(message, k, job->bits + (size_t)frame * k);
}

// Delivers a frame that has only one candidate, with the verdict of its CRC.
static inline void job_deliver_checked(const struct job *job, int frame, const uint8_t *message) {
    job_deliver(job, frame, message);
    job->crc_ok[frame] = code_crc_holds(job->code, message);
}

static inline const float *job_floats(const struct job *job, int frame) {
    return (const float *)job->soft + (size_t)frame * job->code->plan.settings.n;
}

// Starts a frame's soft output, once its crc_ok is set. Returns the nats to a unit of input.
static inline float job_begin_posterior(const struct job *job, int frame) {
    return job->posterior->begin(job->posterior, job_floats(job, frame), job->crc_ok[frame]);
}

// These two are for engines that keep no codewords.
static inline void job_encode(const struct job *job, const uint8_t *message, uint8_t *x) {
    memcpy(x, encoder_codeword(job->tree_encoder, message), job->code->plan.transform.length);
}

static inline void job_add_competitor(const struct job *job, const uint8_t *message) {
    job_encode(job, message, job->posterior->competitor);
    job->posterior->add_competitor(job->posterior, -NEGLIGIBLE);
}

static inline void job_finish_posterior(const struct job *job, int frame, struct drops drops) {
    float *llr = job->llr ? job->llr + (size_t)frame * job->code->plan.settings.n : NULL;
    job->confidence[frame] = job->posterior->finish(job->posterior, &drops, llr);
    job->summaries[frame] = job->posterior->latest;
}

struct engine_settings {
    int list_size;
    bool approximate_t5;
    bool beyond_sc;   // a single path may use the frozen bits that follow an information bit
    bool soft_output; // keeps what soft output needs
    double llr_scale; // for soft output: the input times this is LLRs; 0 where unknown
    enum isa isa;
};

// The first member of each kind's own state.
struct engine {
    // Decodes the job's frames with the numbers in frames[count].
    void (*decode)(struct engine *engine, const struct job *job, const int *frames, int count);
    void (*destroy)(struct engine *engine);
    bool slowed; // by constraints, to about half its speed or less
};

// Returns NULL when out of memory.
typedef struct engine *engine_create(const mkp_code *code, const struct engine_settings *settings);
