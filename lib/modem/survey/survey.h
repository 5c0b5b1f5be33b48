// SPDX-License-Identifier: GPL-3.0-or-later
// Surveys a stream of samples, bursts or not: it measures their levels and their spectrogram, in
// fixed memory. The spectrogram averages periodograms under a Hann window, and merges its rows in
// pairs whenever they run out.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SURVEY_BINS = 1024, SURVEY_ROWS = 1024 };

// The levels cover whole frames of SURVEY_BINS samples. The peak and the step are those of I and Q,
// each on its own.
struct levels {
    uint64_t samples;
    uint64_t invalid; // samples that are no numbers, or absurdly large
    uint64_t at_peak;
    double power; // summed
    float peak;
    float step; // the least change from one sample to the next, or infinity
};

struct spectrogram {
    // [row][SURVEY_BINS], from the lowest frequency up. A row sums to its power.
    const float *powers;
    int rows;
    uint64_t row_samples;
};

// Both return NULL when out of memory. The excerpts take 36 MB.
struct survey *survey_create(void);
struct survey *survey_create_with_excerpts(void);
void survey_destroy(struct survey *survey);

// Takes I and Q pairs of any value.
void survey_write(struct survey *survey, const float *samples, size_t count);

struct levels survey_levels(const struct survey *survey);

// Returns the whole rows so far, which last until the next write.
struct spectrogram survey_spectrogram(const struct survey *survey);

#ifdef __cplusplus
}
#endif
