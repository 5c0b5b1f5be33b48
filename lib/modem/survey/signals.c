// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/survey/signals.h"

#include "modem/format/pulse.h"
#include "support/bits.h"
#include "support/quick_math.h"

#include <math.h>
#include <stdlib.h>

// A cell is a bin over enough frames to steady it, and the median of those beside it, which a tone
// does not move.
enum { BINS = SURVEY_BINS, CELL_FRAMES = 16, MEDIAN_REACH = 4 };

// A cell is a signal above the first of these, and a bin of the mean spectrum is a tone above the
// second. Both are relative to the noise.
static const float SIGNAL_LEVEL = 2.5F, TONE_LEVEL = 6;

// Side lobes and rounding reach about this far below the strongest signal.
static const float DYNAMIC_RANGE = 1e-6F;

// A band that comes and goes must be off for at least this share of the time.
static const double QUIET_SHARE = 0.1;

// Cells of noise alone seldom differ by more than this factor.
static const float QUIET_SPREAD = 1.6F;

struct cells {
    int rows;
    float floor;
    float powers[][BINS];
};

static int compare(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

// Returns that quantile, and leaves the values sorted.
static float quantile(float *values, int count, double share) {
    qsort(values, count, sizeof *values, compare);
    return values[(int)(share * (count - 1))];
}

static void take_medians(const float *in, float *out) {
    for (int bin = 0; bin < BINS; ++bin) {
        float near[2 * MEDIAN_REACH + 1];
        for (int i = 0; i <= 2 * MEDIAN_REACH; ++i)
            near[i] = in[(bin + i - MEDIAN_REACH + BINS) % BINS];
        out[bin] = quantile(near, 2 * MEDIAN_REACH + 1, 0.5);
    }
}

static void mean_of_rows(const float *rows, int count, float *mean) {
    memset(mean, 0, BINS * sizeof *mean);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count * BINS; ++i)
        mean[i % BINS] += rows[i] / (float)count;
}

// Where a recording is squelched, or tuned elsewhere, it says nothing of the noise.
static void discount_silence(struct spectrogram spectrogram, float *mean) {
    int heard = 0;
    for (ptrdiff_t row = 0; row < spectrogram.rows; ++row)
        heard += spectrogram.powers[row * BINS] > 0;
    for (int bin = 0; bin < BINS; ++bin)
        mean[bin] *= (float)spectrogram.rows / (float)max_int(heard, 1);
}

// Takes a low quantile for the noise, since a radio's filters lower it at the edges and a signal
// may fill the middle.
static float find_floor(const float *mean) {
    float sorted[BINS];
    memcpy(sorted, mean, sizeof sorted);
    const float noise = quantile(sorted, BINS, 0.3);
    return greater(noise, DYNAMIC_RANGE * sorted[BINS - 1]) + 1e-30F;
}

// A low quantile is below the noise's mean, so it only tells which of the values are noise.
static float quiet_level(float *history, int count) {
    const float most = QUIET_SPREAD * quantile(history, count, QUIET_SHARE);
    int quiet = 1;
    while (quiet < count && history[quiet] <= most)
        ++quiet;
    return history[quiet / 2];
}

// Divides each bin by its own level in the quiet times, so that only what comes and goes is left.
static void flatten_lasting(struct cells *cells) {
    for (int bin = 0; bin < BINS; ++bin) {
        float history[SURVEY_ROWS];
        for (int row = 0; row < cells->rows; ++row)
            history[row] = cells->powers[row][bin];
        const float quiet = greater(quiet_level(history, cells->rows), cells->floor);
        for (int row = 0; row < cells->rows; ++row)
            cells->powers[row][bin] *= cells->floor / quiet;
    }
}

// Writes the mean of the rows in which that bin is on, less the noise.
static void spectrum_while_on(const struct cells *cells, int bin, float top, float *excess) {
    int count = 0;
    memset(excess, 0, BINS * sizeof *excess);
    for (int row = 0; row < cells->rows; ++row) {
        if (cells->powers[row][bin] - cells->floor < (top - cells->floor) / 4)
            continue;
        ++count;
        for (int i = 0; i < BINS; ++i)
            excess[i] += (cells->powers[row][i] - cells->floor - excess[i]) / (float)count;
    }
}

// Measures the strongest band and clears it. Returns false if there is none.
static bool take_band(struct cells *cells, struct found_signal *found) {
    float top = 0;
    int at = 0;
    for (int row = 0; row < cells->rows; ++row)
        for (int bin = 0; bin < BINS; ++bin) {
            at = cells->powers[row][bin] > top ? bin : at;
            top = greater(top, cells->powers[row][bin]);
        }
    if (top < SIGNAL_LEVEL * cells->floor)
        return false;
    float excess[BINS];
    spectrum_while_on(cells, at, top, excess);
    const float edge = greater(excess[at] / 100, lesser(excess[at], cells->floor) / 5);
    int first = at;
    int end = at + 1;
    while (first > 0 && excess[first - 1] > edge)
        --first;
    while (end < BINS && excess[end] > edge)
        ++end;
    double moments[3] = {0};
    for (int bin = first; bin < end; ++bin) {
        const double frequency = (double)bin / BINS - 0.5;
        moments[0] += excess[bin];
        moments[1] += excess[bin] * frequency;
        moments[2] += excess[bin] * frequency * frequency;
    }
    const double centre = moments[1] / moments[0];
    const double variance = moments[2] / moments[0] - centre * centre;
    // Echoes move the RMS width less than they move the edges.
    const double width = fmax(1. / BINS, sqrt(fabs(variance)) / PULSE_RMS_WIDTH);
    *found = (struct found_signal){centre, width,
                                   10 * log10(moments[0] / (width * BINS * cells->floor)), false};
    const int skirt = (end - first) / 4 + MEDIAN_REACH;
    for (int row = 0; row < cells->rows; ++row)
        for (int bin = max_int(0, first - skirt); bin < min_int(BINS, end + skirt); ++bin)
            cells->powers[row][bin] = cells->floor;
    return true;
}

static bool take_tone(float *mean, const float *around, float floor, struct found_signal *found) {
    int at = -1;
    for (int bin = 0; bin < BINS; ++bin)
        if (mean[bin] > TONE_LEVEL * greater(around[bin], floor) &&
            (at < 0 || mean[bin] > mean[at]))
            at = bin;
    if (at < 0)
        return false;
    *found = (struct found_signal){(double)at / BINS - 0.5, 0, 10 * log10((double)mean[at] / floor),
                                   false};
    for (int bin = at - MEDIAN_REACH; bin <= at + MEDIAN_REACH; ++bin)
        mean[(bin + BINS) % BINS] = 0;
    return true;
}

static bool is_skirt_of_tone(struct found_signal band, const struct found_signal *tones,
                             int count) {
    for (int i = 0; i < count; ++i)
        if (fabs(band.centre - tones[i].centre) * BINS < MEDIAN_REACH &&
            band.width * BINS < 5 * MEDIAN_REACH && band.snr_db < tones[i].snr_db - 10)
            return true;
    return false;
}

int find_signals(struct spectrogram spectrogram, enum background background,
                 struct found_signal found[MOST_BANDS + MOST_LINES]) {
    if (spectrogram.rows < LEAST_FRAMES)
        return 0;
    const int cell_rows = (int)((uint64_t)CELL_FRAMES * BINS / spectrogram.row_samples);
    const int merged = min_int(max_int(1, cell_rows), spectrogram.rows);
    const int rows = spectrogram.rows / merged;
    struct cells *cells = calloc(1, sizeof *cells + rows * sizeof *cells->powers);
    if (!cells)
        return -1;
    float mean[BINS];
    float around[BINS];
    for (cells->rows = 0; cells->rows < rows; ++cells->rows) {
        mean_of_rows(spectrogram.powers + (ptrdiff_t)cells->rows * merged * BINS, merged, mean);
        take_medians(mean, cells->powers[cells->rows]);
    }
    mean_of_rows(spectrogram.powers, spectrogram.rows, mean);
    discount_silence(spectrogram, mean);
    take_medians(mean, around);
    cells->floor = find_floor(mean);
    if (background == LASTING_SPECTRUM)
        flatten_lasting(cells);

    struct found_signal tones[MOST_LINES];
    int tone_count = 0;
    while (tone_count < MOST_LINES && take_tone(mean, around, cells->floor, &tones[tone_count]))
        ++tone_count;
    int count = 0;
    while (count < MOST_BANDS && take_band(cells, &found[count]))
        count += !is_skirt_of_tone(found[count], tones, tone_count);
    memcpy(found + count, tones, tone_count * sizeof *tones);
    free(cells);
    return count + tone_count;
}
