// SPDX-License-Identifier: GPL-3.0-or-later
// The engine for SC and for lists of up to 32, in 16 bits: list decoding [TalVardy15] on a pruned
// tree [Hashemi17], with min-sum LLRs and path metrics [Balatsoukas15].
//
// Paths and frames lie across the vector, not positions, so nodes of 3, 5 or 45 need no tails. This
// file picks the narrowest variant of walk.c that holds the frames at hand, and feeds it.
#include "decode/shared/input/frames.h"
#include "decode/shared/single_frame/program.h"
#include "decode/short_list/variant.h"
#include "decode/short_list/winner.h"
#include "support/memory.h"

#include "variant_list.h"

#include <stdlib.h>

engine_create short_list_engine_create;

#define DECLARE_VARIANT(name) extern const struct variant name;
#define VARIANT_ADDRESS(name) &(name),
#define DECLARE_ISA(isa) single_sc single_sc_##isa;
#define ISA_ENTRY(isa) [ISA_##isa] = single_sc_##isa,
EACH_VARIANT(DECLARE_VARIANT)
EACH_ISA(DECLARE_ISA)

static const struct variant *const all_variants[] = {EACH_VARIANT(VARIANT_ADDRESS)};
static single_sc *const SINGLE_SCS[ISA_COUNT] = {EACH_ISA(ISA_ENTRY)};

enum { MAX_WIDTHS = 3, LONGEST_CACHED = 2048 };

struct short_list {
    struct engine engine;
    const mkp_code *code;
    struct schedule schedule;
    struct pass pass;
    struct program program;                     // for SC on one frame
    const struct variant *variants[MAX_WIDTHS]; // by ascending width
    int variant_count;
    single_sc *single_sc;
    struct frames frames;
    uint8_t *message; // packed
    struct drop *drops;
};

static int frames_of(const struct variant *variant) { return variant->width / variant->paths; }

// Decodes as many of the frames as one pass holds, and returns how many that was.
static int decode_some(struct short_list *self, const struct job *job, const int *frames,
                       int count) {
    int choice = 0;
    while (choice + 1 < self->variant_count && frames_of(self->variants[choice]) < count)
        ++choice;
    const struct variant *variant = self->variants[choice];
    if (variant->paths == 1 && count <= max_int(1, variant->width / 8)) {
        self->single_sc(&self->program, frames_load(&self->frames, job, frames[0], 0),
                        self->message);
        job_deliver_checked(job, frames[0], self->message);
        return 1;
    }
    const int taken = min_int(count, frames_of(variant));
    float steps[MAX_FRAMES];
    for (int i = 0; i < taken; ++i) {
        self->pass.input[i] = frames_load(&self->frames, job, frames[i], i);
        steps[i] = power_of_two(self->frames.quantiser.exponent);
    }
    for (int i = taken; i < frames_of(variant); ++i) // Spare lanes repeat the first frame.
        self->pass.input[i] = self->pass.input[0];
    const size_t frame_size = self->code->plan.settings.n * soft_size(job->format);
    const int next = taken < count ? frames[taken] : 0;
    self->pass.upcoming = (const char *)job->soft + next * frame_size;
    self->pass.upcoming_end = self->pass.upcoming + min_int(taken, count - taken) * frame_size;
    variant->walk(&self->pass);
    for (int i = 0; i < taken; ++i) {
        const struct finished_frame own = {&self->schedule,
                                           self->pass.workspace + (ptrdiff_t)i * variant->paths,
                                           variant->width, self->pass.list_size, steps[i]};
        deliver_winner(&own, job, frames[i], self->message, self->drops);
    }
    return taken;
}

static void decode(struct engine *engine, const struct job *job, const int *frames, int count) {
    for (int done = 0; done < count;)
        done += decode_some((struct short_list *)engine, job, frames + done, count - done);
}

static void destroy(struct engine *engine) {
    struct short_list *self = (struct short_list *)engine;
    program_free(&self->program);
    schedule_free(&self->schedule);
    free(self->pass.workspace);
    frames_free(&self->frames);
    free(self->message);
    free(self->drops);
    free(self);
}

static void choose_variants(struct short_list *self, const struct engine_settings *settings) {
    // A lone path never forks, so nothing would record what it drops.
    const int least = max_int(settings->list_size, 1 + settings->soft_output);
    for (size_t i = 0; i < sizeof all_variants / sizeof(const struct variant *); ++i) {
        const struct variant *variant = all_variants[i];
        if (variant->isa != settings->isa || variant->paths < least || variant->paths >= 2 * least)
            continue;
        // A row of two 512-bit vectors pays only while the workspace stays in the cache.
        if (variant->width > MAX_LANES && self->variant_count > 0 &&
            self->code->plan.transform.length > LONGEST_CACHED)
            continue;
        ASSERT(self->variant_count < MAX_WIDTHS && frames_of(variant) <= MAX_FRAMES);
        self->variants[self->variant_count++] = variant;
        if (variant->wide_step)
            self->pass.wide_step = variant->wide_step;
    }
    ASSERT(self->variant_count > 0);
    self->single_sc = SINGLE_SCS[settings->isa];
}

static bool allocate(struct short_list *self, const struct engine_settings *settings) {
    const struct variant *widest = self->variants[self->variant_count - 1];
    const size_t lanes = (size_t)self->schedule.rows * widest->width + DROP_LANES;
    self->pass.workspace = allocate_aligned(lanes * sizeof *self->pass.workspace);
    self->message = calloc(packed_size(plan_info_count(&self->code->plan)), 1);
    self->drops = calloc(self->schedule.record_count + 1, sizeof *self->drops);
    // An odd number of cache lines keeps the frames out of each other's cache sets.
    const size_t stride = self->schedule.input_length | MAX_LANES;
    return self->pass.workspace && self->message && self->drops &&
           frames_init(&self->frames, self->code, settings, sizeof(int16_t), frames_of(widest),
                       stride);
}

struct engine *short_list_engine_create(const mkp_code *code,
                                        const struct engine_settings *settings) {
    struct short_list *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->engine = (struct engine){.decode = decode, .destroy = destroy};
    self->code = code;
    self->pass.schedule = &self->schedule;
    self->pass.list_size = settings->list_size;
    choose_variants(self, settings);
    if (!schedule_build(&self->schedule, code, settings, FORM_ROWS) || !allocate(self, settings) ||
        (settings->list_size == 1 && !settings->soft_output &&
         !program_build(&self->program, &self->schedule, self->variants[0]->width))) {
        destroy(&self->engine);
        return NULL;
    }
    self->engine.slowed = schedule_is_slowed(&self->schedule);
    return &self->engine;
}
