// SPDX-License-Identifier: GPL-3.0-or-later
// The engine for SC in 8 bits, compiled once for each instruction set.
#include "decode/byte_sc/ends.h"
#include "decode/shared/input/frames.h"
#include "decode/shared/single_frame/program.h"
#include "support/memory.h"

#include <stdlib.h>

engine_create JOIN(byte_sc, ISA_NAME);
single_sc JOIN(single_sc_in_bytes, ISA_NAME);

struct byte_sc {
    struct engine engine;
    const mkp_code *code;
    struct schedule schedule;
    struct batch batch;
    struct program program; // for one frame
    struct frames frames;   // BYTES of them
    int16_t *wide;          // one frame
    size_t plane_stride;    // the information bits, in whole vectors
    uint8_t *planes;
    uint8_t *message; // packed
    hard *sets;       // what the batch's bits and message point into
};

static void quantise_frame(struct byte_sc *self, const struct job *job, int frame, int8_t *to) {
    const int n = self->frames.quantiser.length;
    if (job->format == SOFT_INT8) {
        const int8_t *soft = (const int8_t *)job->soft + (size_t)frame * n;
        int8_t padded[BYTES] = {0};
        quantise_bytes(&self->frames.quantiser, job, frame,
                       n < BYTES ? memcpy(padded, soft, n) : soft, max_int(n, BYTES), to);
        return;
    }
    memset(self->wide + n, 0, BYTES * sizeof *self->wide);
    self->frames.quantiser.quantise(&self->frames.quantiser, job, frame, self->wide);
    for (int i = 0; i < n; i += BYTES)
        bytes_store(to + i, bytes_pack(vec_load(self->wide + i), vec_load(self->wide + i + LANES)));
}

static void load_frame(struct byte_sc *self, const struct job *job, int frame, int slot) {
    struct job combined;
    job = frames_combine(&self->frames, job, &frame, &combined);
    quantise_frame(self, job, frame, frames_target(&self->frames, slot, sizeof(int8_t)));
    frames_place(&self->frames, slot, sizeof(int8_t));
}

static void decode_alone(struct byte_sc *self, const struct job *job, int frame) {
    load_frame(self, job, frame, 0);
    const int8_t *values = self->frames.values;
    for (int i = 0; i < self->schedule.transform->length; i += LANES)
        vec_store(self->wide + i, vec_load_int8(values + i));
    JOIN(single_sc_in_bytes, ISA_NAME)(&self->program, self->wide, self->message);
    job_deliver_checked(job, frame, self->message);
}

static void decode_batch(struct byte_sc *self, const struct job *job, const int *frames,
                         int count) {
    const int k = self->code->plan.settings.k;
    const bool has_crc = self->code->crc.width > 0;
    const bool is_direct = k >= BYTES && code_has_plain_payload(job->code);
    for (int i = 0; i < count; ++i)
        load_frame(self, job, frames[i], i);
    load_rows(&self->batch, self->frames.values, self->frames.stride);
    walk(&self->batch);
    split_planes(self->batch.message, self->plane_stride, self->planes);
    for (int i = 0; i < count; ++i) {
        const uint8_t *plane = self->planes + i / 8 * self->plane_stride;
        if (has_crc || !is_direct)
            pack_message(plane, i % 8, self->plane_stride, self->message);
        if (is_direct)
            write_bits(plane, i % 8, k, job->bits + (size_t)frames[i] * k);
        else
            job_deliver(job, frames[i], self->message);
        job->crc_ok[frames[i]] = !has_crc || code_crc_holds(self->code, self->message);
    }
}

static void decode(struct engine *engine, const struct job *job, const int *frames, int count) {
    struct byte_sc *self = (struct byte_sc *)engine;
    int done = 0;
    for (; count - done > 2; done += BYTES)
        decode_batch(self, job, frames + done, min_int(count - done, BYTES));
    for (; done < count; ++done)
        decode_alone(self, job, frames[done]);
}

static void destroy(struct engine *engine) {
    struct byte_sc *self = (struct byte_sc *)engine;
    program_free(&self->program);
    schedule_free(&self->schedule);
    free(self->batch.rows);
    frames_free(&self->frames);
    free(self->wide);
    free(self->planes);
    free(self->message);
    free(self->sets);
    free(self);
}

static bool allocate(struct byte_sc *self, const struct engine_settings *settings) {
    const struct plan *plan = &self->code->plan;
    const size_t length = plan->transform.length;
    // An odd number of cache lines keeps the frames out of each other's cache sets.
    const size_t stride = (length / ALIGNMENT + 1) * ALIGNMENT | ALIGNMENT;
    self->plane_stride = (size_t)ALIGNMENT * ceil_div(plan_info_count(plan), ALIGNMENT);
    self->batch.rows = allocate_aligned((size_t)(self->schedule.rows + CHUNK_BYTES) * BYTES);
    self->wide = calloc(stride + BYTES, sizeof *self->wide);
    self->planes = allocate_aligned(BYTES / 8 * self->plane_stride);
    self->message = calloc(self->plane_stride / 8 + 16, 1);
    self->sets = calloc(length + 1 + self->plane_stride, sizeof *self->sets);
    if (!self->batch.rows || !self->wide || !self->planes || !self->message || !self->sets)
        return false;
    self->batch.bits = self->sets;
    self->batch.message = self->sets + length + 1;
    return frames_init(&self->frames, self->code, settings, sizeof(int8_t), BYTES, stride);
}

struct engine *JOIN(byte_sc, ISA_NAME)(const mkp_code *code,
                                       const struct engine_settings *settings) {
    struct byte_sc *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->engine = (struct engine){.decode = decode, .destroy = destroy};
    self->code = code;
    self->batch.schedule = &self->schedule;
    self->batch.inverse = transform_inverse(&code->plan.transform);
    if (!schedule_build(&self->schedule, code, settings, FORM_BYTES) || !allocate(self, settings) ||
        !program_build(&self->program, &self->schedule, LANES)) {
        destroy(&self->engine);
        return NULL;
    }
    return &self->engine;
}
