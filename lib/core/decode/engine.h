// SPDX-License-Identifier: GPL-3.0-or-later
// What the decoder's front end asks of each kind of decoder.
#pragma once

#include "code/code.h"
#include "simd/isa.h"

#include <mkpolar/decoder.h>

enum soft_format { SOFT_FLOAT, SOFT_INT16, SOFT_INT8 };

static inline size_t soft_size(enum soft_format format) {
    return format == SOFT_FLOAT ? sizeof(float) : format == SOFT_INT16 ? sizeof(int16_t) : 1;
}

struct job {
    enum soft_format format;
    const void *soft; // [frame][n]
    uint8_t *bits;    // [frame][k]
    uint8_t *crc_ok;  // [frame]
};

struct engine_settings {
    int list_size;
    bool approximate_t5;
    bool beyond_sc; // a single path may use the frozen bits that follow an information bit
    bool in_bytes;  // SC in 8 bits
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
