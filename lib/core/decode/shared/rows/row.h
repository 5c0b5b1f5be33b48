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

#define UNROLL _Pragma("GCC unroll 8")

// Two vectors of whole frames are the fastest rows, so they get the most code.
#define IS_DOUBLE_ROW (WIDTH == 2 * LANES && PATHS <= LANES)

#if WIDTH == LANES || IS_DOUBLE_ROW
#define UNROLL_SMALL UNROLL
#else
#define UNROLL_SMALL _Pragma("GCC unroll 1")
#endif

// Written out, since loops over a row's vectors take the compiler twice as long.
#define ONE_PART(number, statement)                                                                \
    {                                                                                              \
        enum { p = (number) };                                                                     \
        statement;                                                                                 \
    }
#if WIDTH == LANES
#define FOR_PARTS(statement) ONE_PART(0, statement)
#elif WIDTH == 2 * LANES
#define FOR_PARTS(statement) ONE_PART(0, statement) ONE_PART(1, statement)
#else
#define FOR_PARTS(statement)                                                                       \
    ONE_PART(0, statement) ONE_PART(1, statement) ONE_PART(2, statement) ONE_PART(3, statement)
#endif

#define EACH_PART(value)                                                                           \
    row result;                                                                                    \
    FOR_PARTS(result.part[p] = (value))                                                            \
    return result

#define LIFT_1(name)                                                                               \
    ALWAYS_INLINE row row_##name(row a) { EACH_PART(vec_##name(a.part[p])); }
#define LIFT_2(name)                                                                               \
    ALWAYS_INLINE row row_##name(row a, row b) { EACH_PART(vec_##name(a.part[p], b.part[p])); }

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

ALWAYS_INLINE row row_load(const int16_t *from) {
    EACH_PART(vec_load(from + (ptrdiff_t)p * LANES));
}
ALWAYS_INLINE row row_load_once(const int16_t *from) {
    EACH_PART(vec_load_once(from + (ptrdiff_t)p * LANES));
}
ALWAYS_INLINE row row_splat(int value) { EACH_PART(vec_splat(value)); }
ALWAYS_INLINE row row_splat_pair(uint32_t pair) { EACH_PART(vec_splat_pair(pair)); }
ALWAYS_INLINE row row_repeat_chunk(const int16_t *from) { EACH_PART(vec_repeat_chunk(from)); }
ALWAYS_INLINE row row_shift_left(row a, int bits) { EACH_PART(vec_shift_left(a.part[p], bits)); }
ALWAYS_INLINE row row_shift_right(row a, int bits) { EACH_PART(vec_shift_right(a.part[p], bits)); }

ALWAYS_INLINE row row_gather_chunks(const int16_t *const *from, size_t offset) {
    EACH_PART(vec_gather_chunks(from + p * LANES / CHUNK, offset));
}

ALWAYS_INLINE row row_select(row mask, row a, row b) {
    EACH_PART(vec_select(mask.part[p], a.part[p], b.part[p]));
}

ALWAYS_INLINE void row_store(int16_t *to,
                             row a){FOR_PARTS(vec_store(to + (ptrdiff_t)p * LANES, a.part[p]))}

// For values that are not negative, so that the difference cannot overflow.
ALWAYS_INLINE row row_less(row a, row b) {
    return row_negative(row_sub(a, b));
}

ALWAYS_INLINE bool row_any_less(row a, row b) {
    bool any = false;
    FOR_PARTS(any |= vec_any_less(a.part[p], b.part[p]))
    return any;
}

ALWAYS_INLINE row row_swap(row a, int distance) {
    EACH_PART(distance < LANES ? vec_swap(a.part[p], distance) : a.part[p ^ distance / LANES]);
}

#define COUNT4(i) (i), (i) + 1, (i) + 2, (i) + 3
#define COUNT16(i) COUNT4(i), COUNT4((i) + 4), COUNT4((i) + 8), COUNT4((i) + 12)
#define COUNT64(i) COUNT16(i), COUNT16((i) + 16), COUNT16((i) + 32), COUNT16((i) + 48)

// Each lane's number, masked.
ALWAYS_INLINE row lane_numbers(int mask) {
    static const int16_t numbers[] = {COUNT64(0)};
    return row_and(row_load(numbers), row_splat(mask));
}

// An order says which path of its frame each lane takes, in the form that row_reorder uses
// directly. Reordering one order by another composes them.
ALWAYS_INLINE row order_of(row paths) {
    if (PATHS > CHUNK)
        return row_or(paths, lane_numbers((LANES - 1) & -PATHS));
    const row first = row_multiply(lane_numbers((CHUNK - 1) & -PATHS), row_splat(0x0202));
    return row_add(row_multiply(paths, row_splat(0x0202)), row_add(first, row_splat(0x0100)));
}

ALWAYS_INLINE row same_order(void) { return order_of(lane_numbers(PATHS - 1)); }

// What one vector of values gives to one of a reordered row, with zeros elsewhere. A shuffle makes
// zeros where the control's bytes are negative.
ALWAYS_INLINE vec shuffle_from(vec values, int first_lane, vec paths) {
    const vec own_chunk = lane_numbers(LANES - CHUNK).part[0];
    const vec bytes = vec_add(vec_multiply(vec_and(paths, vec_splat(CHUNK - 1)), vec_splat(0x0202)),
                              vec_splat(0x0100));
    const vec distance =
        vec_xor(vec_and(vec_sub(paths, vec_splat(first_lane)), vec_splat(-CHUNK)), own_chunk);
    const vec near = vec_shuffle(
        values, vec_or(bytes, vec_xor(vec_equal(distance, vec_splat(0)), vec_splat(-1))));
    if (LANES == CHUNK)
        return near;
    return vec_or(near, vec_shuffle(vec_swap(values, CHUNK),
                                    vec_or(bytes, vec_xor(vec_equal(distance, vec_splat(CHUNK)),
                                                          vec_splat(-1)))));
}

// One vector of a row whose only frame spans all its vectors.
ALWAYS_INLINE vec reorder_across(row values, vec paths) {
    vec result = vec_splat(0);
    FOR_PARTS(result = vec_or(result, shuffle_from(values.part[p], p * LANES, paths)))
    return result;
}

__attribute__((noinline, unused)) static row reorder_in_memory(row values, row order) {
    int16_t from[WIDTH];
    int16_t lanes[WIDTH];
    row_store(from, values);
    row_store(lanes, order);
    for (int lane = 0; lane < WIDTH; ++lane)
        lanes[lane] = from[lanes[lane]];
    return row_load(lanes);
}

ALWAYS_INLINE row row_reorder(row values, row order) {
    if (PATHS == 1)
        return values;
    if (PATHS <= CHUNK)
        return row_shuffle(values, order);
#ifdef USE_PORTABLE
    return reorder_in_memory(values, order);
#else
    EACH_PART(PATHS <= LANES ? vec_permute(values.part[p], order.part[p])
                             : reorder_across(values, order.part[p]));
#endif
}

// Each frame's least or greatest unsigned value, in all its lanes.
ALWAYS_INLINE row frame_min(row a) {
    UNROLL
    for (int bit = 0; 1 << bit < PATHS; ++bit)
        a = row_min_unsigned(a, row_swap(a, 1 << bit));
    return a;
}

ALWAYS_INLINE row frame_max(row a) {
    UNROLL
    for (int bit = 0; 1 << bit < PATHS; ++bit)
        a = row_max_unsigned(a, row_swap(a, 1 << bit));
    return a;
}
