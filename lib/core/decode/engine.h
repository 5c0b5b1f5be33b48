// SPDX-License-Identifier: GPL-3.0-or-later
// What the decoder's front end asks of each kind of decoder.
#pragma once

#include "code/encoder.h"
#include "decode/soft/weigher.h"
#include "simd/isa.h"

#include <mkpolar/decoder.h>

enum soft_format { SOFT_FLOAT, SOFT_INT16, SOFT_INT8 };

static inline size_t soft_size(enum soft_format format) {
    return format == SOFT_FLOAT ? sizeof(float) : format == SOFT_INT16 ? sizeof(int16_t) : 1;
}

struct job {
    enum soft_format format;
    const void *soft;   // [frame][n]
    uint8_t *bits;      // [frame][k]
    uint8_t *crc_ok;    // [frame]
    double *confidence; // [frame], or NULL
    float *llr;         // [frame][n], or NULL

    const mkp_code *code;
    mkp_encoder *encoder;    // for a systematic code or soft output
    struct weigher *weigher; // where soft output is wanted; the input is then float
};

// Writes a frame's payload, from the packed information bits of u.
static inline void job_deliver(const struct job *job, int frame, const uint8_t *message) {
    const int k = job->code->plan.settings.k;
    if (job->code->systematic)
        encoder_payload(job->encoder, message, job->bits + (size_t)frame * k);
    else
        unpack_bits(message, k, job->bits + (size_t)frame * k);
}

static inline const float *job_floats(const struct job *job, int frame) {
    return (const float *)job->soft + (size_t)frame * job->code->plan.settings.n;
}

// Starts a frame's soft output, once its crc_ok is set. Returns the nats to a unit of input.
static inline float job_weigh(const struct job *job, int frame) {
    return job->weigher->begin(job->weigher, job_floats(job, frame), job->crc_ok[frame]);
}

// These two are for engines that keep no codewords.
static inline void job_encode(const struct job *job, const uint8_t *message, uint8_t *x) {
    memcpy(x, encoder_codeword(job->encoder, message), job->code->plan.transform.length);
}

static inline void job_add_rival(const struct job *job, const uint8_t *message) {
    job_encode(job, message, job->weigher->rival);
    job->weigher->add_rival(job->weigher, -NEGLIGIBLE);
}

static inline void job_finish_weighing(const struct job *job, int frame, struct drops drops) {
    float *llr = job->llr ? job->llr + (size_t)frame * job->code->plan.settings.n : NULL;
    const double confidence = job->weigher->finish(job->weigher, &drops, llr);
    if (job->confidence)
        job->confidence[frame] = confidence;
}

struct engine_settings {
    int list_size;
    bool approximate_t5;
    bool beyond_sc; // a single path may use the frozen bits that follow an information bit
    bool in_bytes;  // SC in 8 bits
    bool weighs;    // keeps what soft output needs
    enum isa isa;
};

// The first member of each kind's own state.
struct engine {
    // Decodes the job's frames with the numbers in frames[count].
    void (*decode)(struct engine *engine, const struct job *job, const int *frames, int count);
    void (*destroy)(struct engine *engine);
    bool slowed; // by constraints, to about half its speed or less
};

// Each returns NULL when out of memory.
typedef struct engine *engine_create(const mkp_code *code, const struct engine_settings *settings);
engine_create fixed_engine_create, float_engine_create, exact_engine_create;
engine_create float_stack_create, exact_stack_create;
