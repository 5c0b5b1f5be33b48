// SPDX-License-Identifier: GPL-3.0-or-later
// The weight of the paths that a list dropped. The constants were fitted, by likelihood, to the
// errors of 31 codes and lists with n from 32 to 4096; docs/studies/soft_output.py checks them.
#pragma once

#include "decode/soft/sums.h"
#include "decode/soft/weigher.h"
#include "support/bits.h"
#include "support/quick_math.h"

// Min-sum overstates the gaps between paths.
static const float MIN_SUM_SHARE = 0.9F;
static const float LEAST_LOG = -60; // as good as no weight

// The log of what a dropped path's completions weigh, against the winner's. `surprise` is the
// paper's term. It takes the frozen bits to come for random, which only the dynamic ones are:
// without them, a neighbour of the winner passes far more often than that.
static inline float log_outlook(float surprise, float guards, float log_neighbours) {
    const float held = bounded_size(surprise, 60);
    const float hindrance = 0.33F * larger_size(-surprise, 0) + 0.69314718F * guards;
    const float neighbours = fine_exp(log_neighbours - smaller_size(hindrance, 60));
    return fine_log(fine_exp(held) + neighbours) + larger_size(surprise - held, 0);
}

static inline float log_neighbours_at(int length) {
    return 1.25F * fine_log((float)min_int(length, 4096) / 144) - 1.5F;
}

// The logs of the weights of DROP_LANES paths, of which the first `count` are there.
static inline void weigh_group(const int16_t *restrict metrics, int count, int own, float outlook,
                               float nats, float *restrict logs) {
    int32_t wide[DROP_LANES];
    for (int lane = 0; lane < DROP_LANES; ++lane)
        wide[lane] = metrics[lane];
#pragma GCC unroll 1
    for (int lane = 0; lane < DROP_LANES; ++lane) {
        const int32_t counts = -((lane < count) & (wide[lane] != NOT_DROPPED));
        const int32_t bits = float_to_bits(outlook - (float)(wide[lane] - own) * nats);
        logs[lane] = bits_to_float((bits & counts) | (float_to_bits(LEAST_LOG) & ~counts));
    }
}

static inline void add_weights(float *restrict logs, int count, float *restrict sums) {
    for (int lane = 0; lane < DROP_LANES; ++lane)
        logs[count + lane] = LEAST_LOG;
    for (int first = 0; first < count; first += SUM_LANES)
#pragma GCC unroll 1
        for (int lane = 0; lane < SUM_LANES; ++lane) // up to 20 leaves room to multiply by a ratio
            sums[lane] += fine_exp(bounded_size(logs[first + lane] + 20, 40) - 20);
}

// outlooks[drop] is from log_outlook.
static float dropped_weight(const struct drops *drops, const float *outlooks) {
    enum { BATCH = 512 };
    const float nats = smaller_size(drops->nats, 1e30F) * (drops->is_min_sum ? MIN_SUM_SHARE : 1);
    _Alignas(64) float logs[BATCH + DROP_LANES];
    float sums[SUM_LANES] = {0};
    int held = 0;
    for (int first = 0; first < drops->width; first += DROP_LANES)
        for (int i = 0; i < drops->count; ++i) {
            const struct drop drop = drops->each[i];
            weigh_group(drop.metrics + first, drops->width - first, drop.own, outlooks[i], nats,
                        logs + held);
            held += DROP_LANES;
            if (held == BATCH) {
                add_weights(logs, held, sums);
                held = 0;
            }
        }
    add_weights(logs, held, sums);
    return total_of(sums);
}
