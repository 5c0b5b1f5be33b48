// SPDX-License-Identifier: GPL-3.0-or-later
// The weight of the paths that a list dropped. The constants were fitted, by likelihood, to the
// errors of 20 codes and lists with n from 32 to 1536; docs/studies/soft_output.py checks them.
#pragma once

#include "decode/soft/weigher.h"
#include "support/quick_math.h"

// Min-sum overstates the gaps between paths.
static const float MIN_SUM_SHARE = 0.9F;

// The log of what a dropped path's completions weigh, against the winner's. `surprise` is the
// paper's term. It takes the frozen bits to come for random, which only the dynamic ones are:
// without them, a neighbour of the winner passes far more often than that.
static inline float log_outlook(float surprise, float guards, float length) {
    const float lead = 1 + larger_size(-surprise, 0) / 3.3F;
    const float reach = smaller_size(length, 4096) / 144 / (lead * lead);
    const float held = bounded_size(surprise, 60);
    const float neighbours = reach * reach * fine_exp(-smaller_size(0.69314718F * guards, 40));
    return fine_log(fine_exp(held) + neighbours) + larger_size(surprise - held, 0);
}

// outlooks[drop] is from log_outlook.
static float dropped_weight(const struct drops *drops, const float *outlooks) {
    const float nats = smaller_size(drops->nats, 1e30F) * (drops->is_min_sum ? MIN_SUM_SHARE : 1);
    float sums[DROP_LANES] = {0};
    for (int i = 0; i < drops->count; ++i) {
        const struct drop drop = drops->each[i];
        for (int first = 0; first < drops->width; first += DROP_LANES) {
            int32_t metrics[DROP_LANES];
            for (int lane = 0; lane < DROP_LANES; ++lane)
                metrics[lane] = drop.metrics[first + lane];
#pragma GCC unroll 1
            for (int lane = 0; lane < DROP_LANES; ++lane) {
                const int32_t counts =
                    -((first + lane < drops->width) & (metrics[lane] != NOT_DROPPED));
                const float log_weight = outlooks[i] - (float)(metrics[lane] - drop.own) * nats;
                // From -60 to 20, which leaves room in a float to multiply by a ratio.
                const float weight = fine_exp(bounded_size(log_weight + 20, 40) - 20);
                sums[lane] += bits_to_float(float_to_bits(weight) & counts);
            }
        }
    }
    for (int lane = 1; lane < DROP_LANES; ++lane)
        sums[0] += sums[lane];
    return sums[0];
}
