// SPDX-License-Identifier: GPL-3.0-or-later
#include "random/random.h"

#include "simd/isa.h"

#define DECLARE(isa)                                                                               \
    draw_words draw_words_##isa;                                                                   \
    draw_normals draw_normals_##isa;
#define ENTRY(isa) [ISA_##isa] = {draw_words_##isa, draw_normals_##isa},
EACH_ISA(DECLARE)

static const struct {
    draw_words *words;
    draw_normals *normals;
} draws[ISA_COUNT] = {EACH_ISA(ENTRY)};

void random_seed(struct random *random, uint64_t seed, uint64_t stream) {
    uint64_t state = splitmix(&seed) ^ stream;
    state = splitmix(&state);
    for (int lane = 0; lane < RANDOM_LANES; ++lane)
        for (int word = 0; word < 4; ++word)
            random->state[word][lane] = (uint32_t)(splitmix(&state) >> 32);
}

void random_words(struct random *random, uint32_t *out, size_t count) {
    draws[isa_best()].words(random, out, count);
}

void random_normals(struct random *random, float *out, size_t count) {
    draws[isa_best()].normals(random, out, count);
}
