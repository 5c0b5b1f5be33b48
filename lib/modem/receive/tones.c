// SPDX-License-Identifier: GPL-3.0-or-later
// The signal is cut into cells of TONE_CELL samples. A periodogram finds the strongest line, a
// weighted least-squares fit of a e^(j w i) to the cells' means refines its amplitude and
// frequency, and a likelihood-ratio test finds the cells in which it is on. It is subtracted there,
// and the search repeats.
//
// All estimates weigh a cell by the inverse of its power, so a pulse, or a strong burst beside a
// weak one, does not spoil them.
#include "modem/receive/tones.h"

#include <math.h>

enum { MOST_TONES = 6, BAND = 64, FITS = 3 };

// To count as a tone a bin needs this power, relative to the noise's, and DC needs that.
static const float TONE = 17, DC = 7;

// From this log-likelihood ratio on, a cell decides by itself whether the tone is there.
static const float DECIDED = 6;

struct cells {
    int count;                            // whole ones
    int samples;                          // what is left over goes with the last cell
    float powers[MOST_TONE_CELLS];        // a sample
    float complex means[MOST_TONE_CELLS]; // after turning back by the tone's frequency
    float weights[MOST_TONE_CELLS];       // of which the greatest is 1
    float least;                          // the power that a weight of 1 stands for
    bool has_tone[MOST_TONE_CELLS];
};

struct tone {
    float complex amplitude; // at the first cell's middle
    double step;             // radians a cell, beyond what the cells were turned by
};

static VECTORISED(void, measure_cells, (struct signal signal, struct cells *cells),
                  (signal, cells)) {
    _Static_assert(TONE_CELL == 2 * LANES, "a cell is folded once");
    for (ptrdiff_t cell = 0; cell < cells->count; ++cell) {
        const struct signal early = from(signal, cell * TONE_CELL), late = from(early, LANES);
        float re[LANES], im[LANES], powers[LANES];
#pragma omp simd
        for (int i = 0; i < LANES; ++i) {
            re[i] = early.re[i] + late.re[i];
            im[i] = early.im[i] + late.im[i];
            powers[i] = early.re[i] * early.re[i] + early.im[i] * early.im[i] +
                        (late.re[i] * late.re[i] + late.im[i] * late.im[i]);
        }
        cells->powers[cell] = sum_of_lanes(powers) / TONE_CELL;
        cells->means[cell] = CMPLXF(sum_of_lanes(re), sum_of_lanes(im)) / TONE_CELL;
    }
}

// Sets the weights to the inverses of `powers`. Silence says nothing of a tone, and gets none. A
// cell counts as no quieter than its quieter neighbour, lest it outvote all the rest.
static void weigh_cells(struct cells *cells, const float *powers) {
    cells->least = 1e30F;
    for (int i = 0; i < cells->count; ++i) {
        const float beside =
            lesser(powers[max_int(i - 1, 0)], powers[min_int(i + 1, cells->count - 1)]);
        cells->weights[i] = cells->powers[i] > 1e-31F && cells->has_tone[i]
                                ? greater(powers[i], beside) + 1e-5F * cells->powers[i]
                                : INFINITY;
        cells->least = lesser(cells->weights[i], cells->least);
    }
    for (int i = 0; i < cells->count; ++i)
        cells->weights[i] = cells->least / cells->weights[i];
}

// Takes one Newton step on the amplitude and, if it is `free`, the frequency. Returns the sum of
// the weights.
static float fit_tone(const struct cells *cells, bool free, struct tone *tone) {
    const float complex back = phasor(-tone->step);
    float complex turn = 1;
    float complex sums[2] = {0, 0};
    float moments[3] = {1e-20F, 0, 0};
    for (int i = 0; i < cells->count; ++i, turn *= back) {
        const float weight = cells->weights[i];
        sums[0] += weight * cells->means[i] * turn;
        sums[1] += weight * (float)i * cells->means[i] * turn;
        moments[0] += weight;
        moments[1] += weight * (float)i;
        moments[2] += weight * (float)(i * i);
    }
    const float middle = moments[1] / moments[0];
    const float spread = moments[2] - middle * moments[1];
    tone->amplitude = sums[0] / moments[0];
    if (free && spread > moments[0]) {
        const float rise = cimagf((sums[1] - middle * sums[0]) * conjf(tone->amplitude));
        const float change = limited(rise / (spread * squared(tone->amplitude) + 1e-35F),
                                     (float)M_PI / (float)cells->count);
        tone->step += change;
        tone->amplitude *= phasor(-change * middle);
    }
    return moments[0];
}

// A tone may begin or end within the signal, so this finds the cells that hold it. It then weighs
// them by the power that the tone would leave.
static void locate_tone(struct cells *cells, struct tone tone) {
    float left[MOST_TONE_CELLS];
    float ratios[MOST_TONE_CELLS + 4] = {0};
    const float complex each = phasor(tone.step);
    for (int i = 0; i < cells->count; ++i, tone.amplitude *= each) {
        const float saved =
            2 * crealf(cells->means[i] * conjf(tone.amplitude)) - squared(tone.amplitude);
        left[i] = greater(cells->powers[i] - saved, 0);
        ratios[i + 2] = limited(
            TONE_CELL / 2.F * saved / (lesser(left[i], cells->powers[i]) + 1e-35F), 2 * DECIDED);
    }
    for (int i = 0; i < cells->count; ++i) {
        const float *near = ratios + i;
        const float around = near[0] + near[1] + near[2] + near[3] + near[4];
        cells->has_tone[i] = near[2] > DECIDED || (near[2] > -DECIDED && around > -DECIDED);
    }
    weigh_cells(cells, left);
}

static void forget_tone(struct cells *cells) {
    memset(cells->has_tone, true, cells->count);
    weigh_cells(cells, cells->powers);
}

static VECTORISED(void, subtract_cells,
                  (const struct cells *cells, struct signal tone, struct signal signal),
                  (cells, tone, signal)) {
    for (int cell = 0; cell < cells->count; ++cell) {
        const int end = cell + 1 < cells->count ? (cell + 1) * TONE_CELL : cells->samples;
#pragma omp simd
        for (int i = cells->has_tone[cell] ? cell * TONE_CELL : end; i < end; ++i) {
            signal.re[i] -= tone.re[i];
            signal.im[i] -= tone.im[i];
        }
    }
}

// Fits and subtracts the tone near `frequency`, in radians a sample, at which the cells were
// measured. Returns its power.
static float subtract_tone(struct tone_canceller *self, struct cells *cells, double frequency,
                           bool free, struct signal signal) {
    struct tone tone = {0, 0};
    for (int fit = 0; fit < FITS + free; ++fit) {
        fit_tone(cells, free, &tone);
        if (fit >= free)
            locate_tone(cells, tone);
    }
    const struct signal wave = SIGNAL(self->turned);
    const int count = cells->samples;
    const double rest = tone.step / TONE_CELL;
    signal_clear(wave, count);
    for (int i = 0; i < count; ++i)
        wave.re[i] = 1;
    // A cell's mean falls a little short of a tone that still turns within it.
    const float shortfall = 1 - (float)(tone.step * tone.step) / 24;
    rotate(wave, tone.amplitude * phasor(-rest * (TONE_CELL - 1) / 2) / shortfall, frequency + rest,
           count, wave);
    subtract_cells(cells, wave, signal);
    measure_cells(signal, cells);
    forget_tone(cells);
    return squared(tone.amplitude);
}

static VECTORISED(void, find_spectrum,
                  (struct tone_canceller * self, const struct cells *cells, struct signal signal,
                   int size),
                  (self, cells, signal, size)) {
    float *pairs = self->fft->in;
    const ptrdiff_t count = (ptrdiff_t)cells->count * TONE_CELL;
    for (ptrdiff_t cell = 0; cell < cells->count; ++cell) {
        const float scale = cells->weights[cell] / sqrtf(cells->least);
#pragma omp simd
        for (ptrdiff_t i = cell * TONE_CELL; i < (cell + 1) * TONE_CELL; ++i) {
            pairs[2 * i] = scale * signal.re[i];
            pairs[2 * i + 1] = scale * signal.im[i];
        }
    }
    memset(pairs + 2 * count, 0, 2 * (size - count) * sizeof *pairs);
    fft_powers(self->fft, size, self->powers);
}

// Returns the strongest bin that stands out of its band and both beside it, or -1. A band's level
// is its geometric mean, which a few tones hardly move; Euler's constant makes that the mean of
// noise.
static VECTORISED(int, find_tone, (const float *powers, int size), (powers, size)) {
    const int bands = size / BAND;
    float peaks[LONGEST_FFT / BAND];
    float levels[LONGEST_FFT / BAND];
    for (ptrdiff_t band = 0; band < bands; ++band) {
        float peak = 0;
        float logs = 0;
#pragma omp simd reduction(max : peak) reduction(+ : logs)
        for (ptrdiff_t i = band * BAND; i < (band + 1) * BAND; ++i) {
            peak = greater(powers[i], peak);
            logs += quick_log(powers[i] + 1e-6F);
        }
        peaks[band] = peak;
        levels[band] = logs / BAND + 0.577F;
    }
    int best = -1;
    for (int band = 0; band < bands; ++band) {
        const float level = greater(
            levels[band], greater(levels[(band + 1) % bands], levels[(band + bands - 1) % bands]));
        if (quick_log(peaks[band] / TONE + 1e-6F) > level &&
            (best < 0 || peaks[band] > peaks[best]))
            best = band;
    }
    for (int bin = best * BAND; best >= 0 && bin < size; ++bin)
        if (powers[bin] == peaks[best])
            return bin;
    return -1;
}

// Most radios have DC, and it can go without a transform unless a tone lies close to it.
static bool has_plain_dc(const struct cells *cells) {
    struct tone dc = {0, 0};
    const float weight = fit_tone(cells, false, &dc);
    float scatter = 0;
    float noise = 0;
    for (int i = 0; i < cells->count; ++i) {
        scatter += cells->weights[i] * squared(cells->means[i] - dc.amplitude);
        noise += cells->weights[i] * (1.00001F * cells->powers[i] - squared(cells->means[i]));
    }
    const float symbols = TONE_CELL / 2.F;
    return squared(dc.amplitude) * weight * symbols > DC * cells->least &&
           scatter * symbols < 3 * noise;
}

float cancel_tones(struct tone_canceller *self, struct signal signal, int count) {
    ASSERT(count <= LONGEST_FFT);
    struct cells cells;
    cells.count = count / TONE_CELL;
    cells.samples = count;
    if (cells.count == 0)
        return 0;
    int size = SHORTEST_FFT;
    while (size < count)
        size *= 2;
    measure_cells(signal, &cells);
    forget_tone(&cells);
    if (has_plain_dc(&cells))
        subtract_tone(self, &cells, 0, false, signal);
    float strongest = 0;
    for (int left = MOST_TONES; left > 0; --left) {
        find_spectrum(self, &cells, signal, size);
        const int bin = find_tone(self->powers, size);
        if (bin < 0)
            break;
        const double frequency = 2 * M_PI * bin / size;
        rotate(signal, 1, -frequency, cells.count * TONE_CELL, SIGNAL(self->turned));
        measure_cells(SIGNAL(self->turned), &cells);
        const float power = subtract_tone(self, &cells, frequency, true, signal);
        strongest = bin > 1 && bin < size - 1 ? greater(power, strongest) : strongest;
    }
    return strongest;
}
