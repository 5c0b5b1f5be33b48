// SPDX-License-Identifier: GPL-3.0-or-later
// Single-precision functions, good to about 1e-3, in a form that loops over them vectorise.
#pragma once

#include <stdint.h>
#include <string.h>

// Unlike fminf and fmaxf these are one instruction. A NaN in `a` gives `b`.
static inline float lesser(float a, float b) { return a < b ? a : b; }
static inline float greater(float a, float b) { return a > b ? a : b; }
static inline float limited(float x, float limit) { return lesser(greater(x, -limit), limit); }

// For x <= 0; it stops falling at -80.
static inline float quick_exp(float x) {
    // On the bits, since GCC makes a branch of a comparison of floats here.
    const uint32_t minus_80 = 0xC2A00000;
    uint32_t size;
    memcpy(&size, &x, sizeof size);
    size = size < minus_80 ? size : minus_80;
    memcpy(&x, &size, sizeof x);
    const float octaves = x * 1.44269504F + 127;
    const int32_t whole = (int32_t)octaves;
    const float part = octaves - (float)whole;
    const int32_t bits = whole << 23;
    float scale;
    memcpy(&scale, &bits, sizeof scale);
    return scale * (1 + part * (0.6951786F + part * (0.2261586F + part * 0.0786628F)));
}

// For normal x > 0.
static inline float quick_log(float x) {
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    const int32_t fraction = (bits & 0x7FFFFF) | 0x3F800000;
    memcpy(&x, &fraction, sizeof x);
    x -= 1;
    return (float)((bits >> 23) - 127) * 0.69314718F +
           x * (0.9873915F + x * (-0.4084215F + x * 0.1141772F));
}

// Pade's approximation, good to 0.03.
static inline float quick_tanh(float x) {
    x = limited(x, 3);
    return x * (27 + x * x) / (27 + 9 * x * x);
}
