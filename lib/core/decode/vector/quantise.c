// SPDX-License-Identifier: GPL-3.0-or-later
// Turns soft values of any scale into 16-bit ones. The level comes from the median magnitude, so
// a few huge values do not flatten the rest; zeros, NaNs and infinities have no say in it.
#include "decode/vector/variant.h"
#include "simd/vec.h"

quantise JOIN(quantise, ISA_NAME);

enum conversion { OCTAVES, SCALED, FROM_INT16, FROM_INT8 };

// A float's exponent field, rounded to the nearest octave; 0 for values without a say.
ALWAYS_INLINE vec load_octaves(const float *from) {
    const vec tops = vec_and(vec_load_float_tops(from), vec_splat(0x7FFF));
    const vec finite = vec_negative(vec_sub(tops, vec_splat(0x7F80)));
    return vec_and(finite, vec_shift_right(vec_add(tops, vec_splat(0x4B)), 7));
}

ALWAYS_INLINE vec convert_vector(enum conversion conversion, const void *from, int i, float scale) {
    if (conversion == OCTAVES)
        return load_octaves((const float *)from + i);
    if (conversion == SCALED)
        return vec_load_scaled((const float *)from + i, -scale);
    const vec values = conversion == FROM_INT16 ? vec_load((const int16_t *)from + i)
                                                : vec_load_int8((const int8_t *)from + i);
    return vec_sub_saturated(vec_splat(0), values);
}

ALWAYS_INLINE void convert(enum conversion conversion, const void *from, int length, float scale,
                           int16_t *out) {
    if (length < LANES) {
        const size_t size = conversion == FROM_INT8 ? 1 : conversion == FROM_INT16 ? 2 : 4;
        float padded[LANES] = {0};
        memcpy(padded, from, length * size);
        vec_store(out, convert_vector(conversion, padded, 0, scale));
        return;
    }
    const int last = length - LANES; // overlaps its neighbour rather than read past the end
    vec_store(out + last, convert_vector(conversion, from, last, scale));
    for (int i = 0; i < last; i += LANES)
        vec_store(out + i, convert_vector(conversion, from, i, scale));
}

// How many magnitudes lie above 0, and above each of two thresholds.
struct census {
    int voters;
    int above[2];
};

ALWAYS_INLINE struct census take_census(const int16_t *values, int length, int first, int second) {
    struct census census = {0};
    for (int i = 0; i < length; i += LANES) {
        const vec magnitudes = vec_abs(vec_load(values + i));
        census.voters += vec_count_less(vec_splat(0), magnitudes);
        census.above[0] += vec_count_less(vec_splat(first), magnitudes);
        census.above[1] += vec_count_less(vec_splat(second), magnitudes);
    }
    return census;
}

static int median_octave(const int16_t *octaves, int length, int guess) {
    for (;;) {
        const struct census census = take_census(octaves, length, guess, guess - 1);
        if (census.above[0] > census.voters / 2)
            ++guess;
        else if (census.voters > 0 && census.above[1] <= census.voters / 2)
            --guess;
        else
            return guess;
    }
}

static void quantise_floats(struct quantiser *quantiser, const float *soft, int16_t *out) {
    convert(OCTAVES, soft, quantiser->length, 0, out);
    quantiser->octave = median_octave(out, quantiser->length, quantiser->octave);
    const uint32_t exponent = min_int(254, 254 + quantiser->level - quantiser->octave);
    const uint32_t bits = exponent << 23;
    float scale;
    memcpy(&scale, &bits, sizeof scale);
    quantiser->step = 1 / scale;
    convert(SCALED, soft, quantiser->length, scale, out);
}

// Integers are already quantised, so they are only ever scaled down.
static void attenuate(const struct quantiser *quantiser, int16_t *values) {
    const int length = quantiser->length;
    const int limit = (181 << quantiser->level) >> 7; // times the root of 2
    int shift = 0;
    for (;; ++shift) {
        const struct census census =
            take_census(values, length, min_int(limit << shift, INT16_MAX), 0);
        if (census.above[0] <= census.voters / 2)
            break;
    }
    for (int i = 0; shift > 0 && i < length; i += LANES)
        vec_store(values + i, vec_multiply_q15(vec_load(values + i), vec_splat(0x8000 >> shift)));
}

void JOIN(quantise, ISA_NAME)(struct quantiser *quantiser, enum soft_format format,
                              const void *soft, size_t frame, int16_t *out) {
    const size_t first = frame * quantiser->length;
    if (format == SOFT_FLOAT) {
        quantise_floats(quantiser, (const float *)soft + first, out);
        return;
    }
    if (format == SOFT_INT16)
        convert(FROM_INT16, (const int16_t *)soft + first, quantiser->length, 0, out);
    else
        convert(FROM_INT8, (const int8_t *)soft + first, quantiser->length, 0, out);
    attenuate(quantiser, out);
}
