// SPDX-License-Identifier: GPL-3.0-or-later
// The list of paths: their metrics, and the choice of survivors when each path forks in two.
#pragma once

#include "decode/vector/row.h"

// A sort key is a metric above a path number. Metrics count from the best path's and stop at
// HOPELESS, which is some thirty times a typical soft value.
enum {
    PATH_BITS = (PATHS > 1) + (PATHS > 2) + (PATHS > 4) + (PATHS > 8) + (PATHS > 16),
    HOPELESS = 1023,
};

struct paths {
    row metric;
    row spare;  // INT16_MAX in the lanes past the list size, which stay hopeless
    row mirror; // the order that reverses the list
};

struct fork {
    row order;
    row flipped; // a mask of the survivors that took the costlier branch
};

// All paths start alike, so all but one start hopeless.
ALWAYS_INLINE struct paths paths_start(int list_size) {
    const row path = lane_numbers(PATHS - 1);
    const row last = row_splat(list_size - 1);
    const row spare = row_less(last, path);
    return (struct paths){row_and(row_less(row_splat(0), path), row_splat(HOPELESS)),
                          row_shift_right(spare, 1),
                          order_of(row_select(spare, path, row_sub(last, path)))};
}

// Adds each path's cost, and brings the best back to 0.
ALWAYS_INLINE void paths_charge(struct paths *paths, row cost) {
    const row metric = row_add_saturated(row_or(paths->metric, paths->spare), cost);
    const row relative = row_sub(metric, frame_min(metric));
    paths->metric = row_min(row_or(relative, paths->spare), row_splat(HOPELESS));
}

ALWAYS_INLINE row paths_worst(const struct paths *paths) {
    return frame_max(row_and(paths->metric, row_xor(paths->spare, row_splat(-1))));
}

// Batcher's bitonic network, ascending within each frame.
ALWAYS_INLINE row sort_keys(row keys) {
    UNROLL
    for (int level = 1; level <= PATH_BITS; ++level) {
        UNROLL
        for (int bit = level - 1; bit >= 0; --bit) {
            const row upper = row_shift_left(lane_numbers(PATHS - 1), 15 - bit);
            const row descending = row_shift_left(lane_numbers(PATHS - 1), 15 - level);
            const row partner = row_swap(keys, 1 << bit);
            keys = row_select(row_negative(row_xor(upper, descending)),
                              row_max_unsigned(keys, partner), row_min_unsigned(keys, partner));
        }
    }
    return keys;
}

ALWAYS_INLINE row keys_of(row metric) {
    return row_or(row_shift_left(metric, PATH_BITS), lane_numbers(PATHS - 1));
}

// Over several vectors, copies of the network would take most of the time to build.
#if PATHS > LANES
#define FORK_INLINE static __attribute__((noinline))
#else
#define FORK_INLINE ALWAYS_INLINE
#endif

// Offers each path a branch that costs `extra` more. False, with nothing changed, if no such
// branch beats the worst path; most of the time none does.
FORK_INLINE bool paths_fork(struct paths *paths, row extra, struct fork *fork) {
    const row branch = row_add_saturated(paths->metric, extra);
    const row worst = paths_worst(paths);
    if (!row_any_less(branch, worst))
        return false;

    // Of two sorted lists, one reversed, the lesser in each lane make up the better half.
    const row stay = sort_keys(keys_of(paths->metric));
    const row flip =
        row_reorder(sort_keys(keys_of(row_min(branch, row_splat(HOPELESS)))), paths->mirror);
    fork->flipped = row_less(row_shift_right(flip, PATH_BITS), row_shift_right(stay, PATH_BITS));
    row survivors = row_select(fork->flipped, flip, stay);
    if (FRAMES > 1) // a frame's ties must break the same way whoever its neighbours are
        survivors =
            row_select(frame_max(row_less(branch, worst)), survivors, keys_of(paths->metric));
    paths->metric = row_shift_right(survivors, PATH_BITS);
    fork->order = order_of(row_and(survivors, row_splat(PATHS - 1)));
    return true;
}
