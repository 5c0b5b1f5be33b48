// SPDX-License-Identifier: GPL-3.0-or-later
// Reads a fuzzer's bytes as numbers; past the end they are 0.
#pragma once

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

struct input {
    const uint8_t *data;
    size_t left;
};

static inline uint64_t take(struct input *input, size_t bytes) {
    uint64_t value = 0;
    for (size_t i = 0; i < bytes && input->left; ++i, --input->left)
        value |= (uint64_t)*input->data++ << 8 * i;
    return value;
}

static inline int take_byte(struct input *input) { return (int)take(input, 1); }

static inline float take_float(struct input *input) {
    const uint32_t bits = (uint32_t)take(input, 4);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void require(int condition) {
    if (!condition)
        abort();
}
