// SPDX-License-Identifier: GPL-3.0-or-later
// A row holds one value for each of PATHS paths of each of FRAMES frames: WIDTH lanes, in one
// vector or several.
#pragma once

#ifdef WIDTH
#define MOST_LANES WIDTH
#else
#define WIDTH LANES
#endif
#include "simd/vec.h"

enum { PARTS = WIDTH / LANES, FRAMES = WIDTH / PATHS, CHUNK = 8 };

typedef struct {
    vec part[PARTS];
} row;

// Rows of many vectors live in memory anyway, and unrolling them would only bloat the library.
#if WIDTH == LANES || !defined(USE_PORTABLE)
#define ROW_INLINE ALWAYS_INLINE
#define UNROLL _Pragma("GCC unroll 8")
#else
#define ROW_INLINE static __attribute__((noinline, unused))
#define UNROLL _Pragma("GCC unroll 1")
#endif

#if WIDTH == LANES
#define UNROLL_SMALL UNROLL
#else
#define UNROLL_SMALL _Pragma("GCC unroll 1")
#endif

#define EACH_PART(value)                                                                           \
    row result;                                                                                    \
    UNROLL                                                                                         \
    for (int p = 0; p < PARTS; ++p)                                                                \
        result.part[p] = value;                                                                    \
    return result

#define LIFT_1(name)                                                                               \
    ROW_INLINE row row_##name(row a) { EACH_PART(vec_##name(a.part[p])); }
#define LIFT_2(name)                                                                               \
    ROW_INLINE row row_##name(row a, row b) { EACH_PART(vec_##name(a.part[p], b.part[p])); }

LIFT_1(abs)
LIFT_1(negative)
LIFT_1(nth_bit)
LIFT_2(add)
LIFT_2(sub)
LIFT_2(add_saturated)
LIFT_2(sub_saturated)
LIFT_2(multiply)
LIFT_2(min)
LIFT_2(max)
LIFT_2(min_unsigned)
LIFT_2(max_unsigned)
LIFT_2(and)
LIFT_2(or)
LIFT_2(xor)
LIFT_2(equal)
LIFT_2(shuffle)
LIFT_2(zip_low)
LIFT_2(zip_high)

// The address of a row.
#define AT(rows, index) ((rows) + (ptrdiff_t)(index)*WIDTH)

ROW_INLINE row row_load(const int16_t *from) { EACH_PART(vec_load(from + (ptrdiff_t)p * LANES)); }
ROW_INLINE row row_load_once(const int16_t *from) {
    EACH_PART(vec_load_once(from + (ptrdiff_t)p * LANES));
}
ROW_INLINE row row_splat(int value) { EACH_PART(vec_splat(value)); }
ROW_INLINE row row_splat_pair(uint32_t pair) { EACH_PART(vec_splat_pair(pair)); }
ROW_INLINE row row_repeat_chunk(const int16_t *from) { EACH_PART(vec_repeat_chunk(from)); }
ROW_INLINE row row_shift_left(row a, int bits) { EACH_PART(vec_shift_left(a.part[p], bits)); }
ROW_INLINE row row_shift_right(row a, int bits) { EACH_PART(vec_shift_right(a.part[p], bits)); }

ROW_INLINE row row_gather_chunks(const int16_t *const *from, size_t offset) {
    EACH_PART(vec_gather_chunks(from + p * LANES / CHUNK, offset));
}

ROW_INLINE row row_select(row mask, row a, row b) {
    EACH_PART(vec_select(mask.part[p], a.part[p], b.part[p]));
}

ROW_INLINE void row_store(int16_t *to, row a) {
    UNROLL
    for (int p = 0; p < PARTS; ++p)
        vec_store(to + (ptrdiff_t)p * LANES, a.part[p]);
}

// For values that are not negative, so that the difference cannot overflow.
ROW_INLINE row row_less(row a, row b) { return row_negative(row_sub(a, b)); }

ROW_INLINE bool row_any_less(row a, row b) {
    bool any = false;
    UNROLL
    for (int p = 0; p < PARTS; ++p)
        any |= vec_any_less(a.part[p], b.part[p]);
    return any;
}

ROW_INLINE row row_swap(row a, int distance) {
    EACH_PART(distance < LANES ? vec_swap(a.part[p], distance) : a.part[p ^ distance / LANES]);
}

#define COUNT4(i) (i), (i) + 1, (i) + 2, (i) + 3
#define COUNT16(i) COUNT4(i), COUNT4((i) + 4), COUNT4((i) + 8), COUNT4((i) + 12)
#define COUNT64(i) COUNT16(i), COUNT16((i) + 16), COUNT16((i) + 32), COUNT16((i) + 48)

// Each lane's number, masked.
ROW_INLINE row lane_numbers(int mask) {
    static const int16_t numbers[] = {COUNT64(0)};
    return row_and(row_load(numbers), row_splat(mask));
}

// An order says which path of its frame each lane takes, in the form that row_reorder uses
// directly. Reordering one order by another composes them.
ROW_INLINE row order_of(row paths) {
    if (PATHS > CHUNK)
        return row_or(paths, lane_numbers((LANES - 1) & -PATHS));
    const row first = row_multiply(lane_numbers((CHUNK - 1) & -PATHS), row_splat(0x0202));
    return row_add(row_multiply(paths, row_splat(0x0202)), row_add(first, row_splat(0x0100)));
}

ROW_INLINE row same_order(void) { return order_of(lane_numbers(PATHS - 1)); }

// One vector of a row whose only frame spans all its vectors.
ROW_INLINE vec reorder_across(const row *values, vec paths) {
    const vec part = vec_and(paths, vec_splat(-LANES));
    vec result = vec_permute(values->part[0], paths);
    UNROLL
    for (int p = 1; p < PARTS; ++p)
        result = vec_select(vec_equal(part, vec_splat(p * LANES)),
                            vec_permute(values->part[p], paths), result);
    return result;
}

static inline row reorder_in_memory(row values, row order) {
    int16_t from[WIDTH];
    int16_t lanes[WIDTH];
    row_store(from, values);
    row_store(lanes, order);
    for (int lane = 0; lane < WIDTH; ++lane)
        lanes[lane] = from[lanes[lane]];
    return row_load(lanes);
}

ROW_INLINE row row_reorder(row values, row order) {
    if (PATHS == 1)
        return values;
    if (PATHS <= CHUNK)
        return row_shuffle(values, order);
#ifdef USE_PORTABLE
    return reorder_in_memory(values, order);
#else
    EACH_PART(PATHS <= LANES ? vec_permute(values.part[p], order.part[p])
                             : reorder_across(&values, order.part[p]));
#endif
}

// Each frame's least or greatest unsigned value, in all its lanes.
ROW_INLINE row frame_min(row a) {
    UNROLL
    for (int bit = 0; 1 << bit < PATHS; ++bit)
        a = row_min_unsigned(a, row_swap(a, 1 << bit));
    return a;
}

ROW_INLINE row frame_max(row a) {
    UNROLL
    for (int bit = 0; 1 << bit < PATHS; ++bit)
        a = row_max_unsigned(a, row_swap(a, 1 << bit));
    return a;
}
