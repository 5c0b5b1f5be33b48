// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/survey/symbol_rate.h"

#include "modem/dsp/fft.h"
#include "modem/survey/subband.h"

#include <math.h>
#include <stdlib.h>

// Bursts do not share a symbol clock, so a window is not much longer than the shortest, at about
// 1300 symbols. Zeros fill it up, to place the line finely.
enum { WINDOW = 1024, BINS = LONGEST_FFT };

// Each edge is cut out this wide, as a share of the width that is tried.
static const double EDGE = 0.4;

// In cycles a sample. The edges of a wider signal would wrap around onto each other.
static const double WIDEST = 0.8;

// Noise that a receiver's filter has shaped makes a signal look wider, and echoes narrower.
static const double TRIED_WIDTHS[] = {1, 0.78, 1.28, 0.6, 0.47, 1.64};

// A line's evidence is minus the logarithm of the chance that noise makes it, in one bin. The first
// leaves about 1e-5 for all bins and widths together; the second spares the trying of more widths.
static const double LEAST_EVIDENCE = 21, AMPLE_EVIDENCE = 100;

// A delay of this many of the edges' samples, or 80 symbols, parts the data that they share.
enum { PARTING_DELAY = 64 };

struct line {
    double frequency, evidence;
    double background; // the power of the bins around it
};

struct periodogram {
    struct fft fft;
    PLANES(BINS) frame;
    double powers[BINS];
    double energies, squared_energies; // summed over the windows
};

struct edges {
    struct samples upper, lower;
};

static void add_window(struct periodogram *self, const float complex *upper,
                       const float complex *lower, int count) {
    const struct signal frame = SIGNAL(self->frame);
    double energy = 0;
    signal_clear(frame, BINS);
    for (int i = 0; i < count; ++i) {
        const float complex product = upper[i] * conjf(lower[i]);
        set_at(frame, i, product);
        energy += squared(product);
    }
    fft_run(&self->fft, frame, BINS);
    for (int bin = 0; bin < BINS; ++bin)
        self->powers[bin] += squared(value_at(frame, bin));
    self->energies += energy;
    self->squared_energies += energy * energy;
}

// Of the upper edge times the conjugate of the lower edge, which is delayed.
static void take_periodogram(struct periodogram *self, struct edges edges, int delay) {
    const ptrdiff_t count = edges.upper.count - delay;
    const int window = count < WINDOW ? (int)count : WINDOW;
    fft_init(&self->fft);
    for (ptrdiff_t first = 0; count > 0 && first + window / 2 < count; first += WINDOW / 2)
        add_window(self, edges.upper.values + first + delay, edges.lower.values + first,
                   first + window > count ? (int)(count - first) : window);
}

// Without a line, a bin has a gamma distribution, whose tail gives the evidence.
static struct line strongest_line(const struct periodogram *self) {
    int at = 0;
    for (int bin = 0; bin < BINS; ++bin)
        at = self->powers[bin] > self->powers[at] ? bin : at;
    enum { NEAR = 4 * BINS / WINDOW, FAR = 10 * NEAR };
    double around = 0;
    for (int i = NEAR; i < FAR; ++i)
        around += self->powers[(at + i) % BINS] + self->powers[(at + BINS - i) % BINS];
    const double background = fmax(around / (2 * (FAR - NEAR)), self->energies);
    const double height = self->powers[at] / background;
    if (!(height > 1))
        return (struct line){0};
    // The windows overlap by half, which leaves two thirds of them independent.
    const double windows = fmax(1, self->energies * self->energies / self->squared_energies / 1.5);
    const double below = self->powers[(at + BINS - 1) % BINS],
                 above = self->powers[(at + 1) % BINS];
    const double beside = (above - below) / (4 * self->powers[at] - 2 * (above + below) + 1e-300);
    return (struct line){remainder((at + beside) / BINS, 1), windows * (height - 1 - log(height)),
                         background};
}

// The powers of the product could otherwise overflow a float.
static void normalise(struct samples edge) {
    double power = 1e-60;
    for (ptrdiff_t i = 0; i < edge.count; ++i)
        power += squared(edge.values[i]) / (double)edge.count;
    const float scale = (float)(1 / sqrt(power));
    for (ptrdiff_t i = 0; i < edge.count; ++i)
        edge.values[i] *= scale;
}

// A tone or a sliver of noise in each edge makes a line too, but one that outlasts a delay.
static bool outlasts_delay(const struct periodogram *prompt, const struct periodogram *delayed,
                           struct line line) {
    const int at = (int)lround((line.frequency + 1) * BINS) % BINS;
    return delayed->powers[at] - line.background > (prompt->powers[at] - line.background) / 3;
}

static struct line shared_line(struct edges edges, struct periodogram sums[2]) {
    normalise(edges.upper);
    normalise(edges.lower);
    take_periodogram(&sums[0], edges, 0);
    const struct line line = strongest_line(&sums[0]);
    if (line.evidence < LEAST_EVIDENCE / 2)
        return line;
    take_periodogram(&sums[1], edges, PARTING_DELAY);
    return outlasts_delay(&sums[0], &sums[1], line) ? (struct line){0} : line;
}

static bool find_line(struct samples samples, double centre, double width, struct line *line) {
    // Their product is twice as wide as the edges, so they are oversampled to keep it from
    // aliasing.
    const int step = (int)lround(1 / (2 * EDGE * width));
    const struct edges edges = {subband(samples, centre + width / 2, 2 * step, step),
                                subband(samples, centre - width / 2, 2 * step, step)};
    struct periodogram *sums = calloc(2, sizeof *sums);
    const bool has_memory = edges.upper.values && edges.lower.values && sums;
    if (has_memory) {
        *line = shared_line(edges, sums);
        line->frequency = width + line->frequency / step;
    }
    free(edges.upper.values);
    free(edges.lower.values);
    free(sums);
    return has_memory;
}

// Keeps the line at that width if it is the best so far. Returns false when out of memory.
static bool try_width(struct samples samples, double centre, double width, struct line *best) {
    struct line line = {0};
    const bool has_memory = width >= WIDEST || find_line(samples, centre, width, &line);
    *best = line.evidence > best->evidence ? line : *best;
    return has_memory;
}

double measure_symbol_rate(struct samples samples, double centre, double width) {
    struct line best = {0};
    const size_t widths = sizeof TRIED_WIDTHS / sizeof *TRIED_WIDTHS;
    for (size_t i = 0; i < widths && best.evidence <= AMPLE_EVIDENCE; ++i)
        if (!try_width(samples, centre, width * TRIED_WIDTHS[i], &best))
            return -1;
    // The edges are now known, and where they are cut out well the line is at its clearest.
    if (best.evidence > LEAST_EVIDENCE / 2 && !find_line(samples, centre, best.frequency, &best))
        return -1;
    return best.evidence > LEAST_EVIDENCE ? best.frequency : 0;
}
