// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/detector.h"

#include "simd/byte_pairs.h"

#include <math.h>

enum {
    POWER_REACH = 16, // samples either side
    PLACES = SEARCH_BLOCK / 2,
    SYMBOLS = PLACES + PREAMBLE_SYMBOLS,
    PATTERNS = 8, // of four signs, the first being +
    LEAD_IN = SEARCH_SPAN - SEARCH_AHEAD,
    FINE_PAIRS = 16, // of carriers, one either side of the coarse one

    // The noncoherent stage's numbers for a size of 1: of a turned symbol, and of its two factors.
    TURNED_UNIT = 6,
    CARRIER_UNIT = 32,
    SYMBOL_UNIT = 256 * TURNED_UNIT / CARRIER_UNIT,
};

// Noise scores 8 in the noncoherent stage and 1 in the coherent one. A clean preamble scores 128 in
// each, and one at Es/N0 = -4 dB about 35. Noise passes the first at one place in 30, and then the
// second at one in 2000. The carrier at 0 is the likeliest, and has a lower threshold.
static const float NONCOHERENT_THRESHOLD = 18.5F, ON_TUNE_THRESHOLD = 17, COHERENT_THRESHOLD = 12;

static const double FINE_STEP = 2 * M_PI / 640;

// Returns a lane's carrier in radians a symbol. There are 15, so the last lane repeats the first.
static double carrier_of(int lane) {
    return 2 * M_PI / CARRIER_PERIOD * (lane < LANES / 2 ? lane : lane - (LANES - 1));
}

static double fine_carrier_of(int pair) { return FINE_STEP * (pair + 0.5); }

void detector_init(struct detector *self, const struct matched_filter *filter,
                   struct tone_canceller *tones) {
    self->filter = filter;
    self->tones = tones;
    for (int lane = 0; lane < LANES; ++lane) {
        for (int i = 0; i < CARRIER_PERIOD; ++i) {
            self->carriers[i][0][lane] = (int16_t)lround(CARRIER_UNIT * cos(carrier_of(lane) * i));
            self->carriers[i][1][lane] = (int16_t)lround(-CARRIER_UNIT * sin(carrier_of(lane) * i));
        }
        self->thresholds[lane] =
            (uint16_t)((lane ? NONCOHERENT_THRESHOLD : ON_TUNE_THRESHOLD) * SEGMENT_SYMBOLS *
                       TURNED_UNIT * TURNED_UNIT / PREAMBLE_SEGMENTS);
        for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
            set_at(SIGNAL(self->preambles[lane]), i,
                   preamble_symbol(i) * phasor(-carrier_of(lane) * i));
    }
    for (int sum = 0; sum < SUMS / 2; ++sum)
        for (int pair = 0; pair < FINE_PAIRS; ++pair)
            set_at(SIGNAL(self->fine_carriers[sum]), pair,
                   phasor(fine_carrier_of(pair) * SUMMED * (sum + 0.5)));
}

// The offset keeps the number positive, so that the cast rounds it to the nearest.
ALWAYS_INLINE int16_t in_fixed_point(float scaled) {
    return (int16_t)((int)(scaled * SYMBOL_UNIT + 1024.5F) - 1024);
}

// A sample is part of its own level, so no scaled one is larger than the root of 2 POWER_REACH.
static VECTORISED(void, scale_symbols, (struct detector * self), (self)) {
    float powers[SEARCH_AHEAD + STRIP];
    float sums[SEARCH_AHEAD];
    const struct signal filtered = SIGNAL(self->filtered);
    find_powers(filtered, SEARCH_AHEAD, powers);
    // No running sum is kept, since a huge sample would spoil it for good.
    _Static_assert(2 * POWER_REACH == 4 * 8, "a level is eight sums of four samples");
    for (int i = 0; i < 2 * (SYMBOLS + POWER_REACH) - 4; ++i)
        sums[i] = powers[i] + powers[i + 1] + (powers[i + 2] + powers[i + 3]);
    float *scales = powers;
    for (int i = 0; i < 2 * SYMBOLS; ++i) {
        const float *own = sums + i;
        const float sum =
            own[0] + own[4] + (own[8] + own[12]) + (own[16] + own[20] + (own[24] + own[28]));
        scales[i] = 1 / sqrtf(sum * (1.F / (2 * POWER_REACH)) + 1e-32F);
    }
#pragma omp simd
    for (ptrdiff_t i = 0; i < SYMBOLS; ++i)
#pragma GCC unroll 2
        for (int half = 0; half < 2; ++half) {
            const float scale = self->scales[half][i] = scales[2 * i + half];
            self->scaled[half].re[i] = scale * filtered.re[POWER_REACH + 2 * i + half];
            self->scaled[half].im[i] = scale * filtered.im[POWER_REACH + 2 * i + half];
        }
    for (int half = 0; half < 2; ++half)
        for (int i = 0; i < SYMBOLS; ++i) {
            self->rounded[half][0][i] = in_fixed_point(self->scaled[half].re[i]);
            self->rounded[half][1][i] = in_fixed_point(self->scaled[half].im[i]);
        }
}

#define WIDTH 8
#define TARGET
#include "modem/receive/noncoherent_stage.h"

#ifdef __x86_64__
#define WIDTH 16
#define TARGET TARGET_AVX2
#include "modem/receive/noncoherent_stage.h"
#endif

static void run_noncoherent_stage(struct detector *self) {
    void (*score_lanes)(struct detector *, int, int) = score_lanes_8;
    int width = 8;
#ifdef __x86_64__
    if (isa_best() <= ISA_AVX2) {
        score_lanes = score_lanes_16;
        width = 16;
    }
#endif
    memset(self->passed, false, sizeof self->passed);
    for (int half = 0; half < 2; ++half)
        for (int lane = 0; lane < LANES; lane += width)
            score_lanes(self, half, lane);
}

// Returns the first place from this one on that passed the noncoherent stage, or SEARCH_BLOCK if
// none did. `best` gets the lane of its carrier.
static int next_place(const struct detector *self, int place, int *best) {
    const uint8_t *passed = memchr(self->passed + place, true, SEARCH_BLOCK - place);
    if (!passed)
        return SEARCH_BLOCK;
    place = (int)(passed - self->passed);
    int most = 0;
    for (int lane = 0; lane < LANES; ++lane)
        most = max_int(most, self->scores[place][lane] * LANES + LANES - 1 - lane);
    *best = LANES - 1 - most % LANES;
    return place;
}

// Takes the preamble and the lane's carrier off the symbols, adds up each SUMMED of them, and
// returns their energy.
ALWAYS_INLINE float strip_preamble(const struct detector *self, int place, int lane,
                                   float sums[2][SUMS]) {
    const float *re = self->scaled[place % 2].re + place / 2;
    const float *im = self->scaled[place % 2].im + place / 2;
    const float *scales = self->scales[place % 2] + place / 2;
    float stripped[2][PREAMBLE_SYMBOLS];
    float energies[LANES] = {0};
    for (int first = 0; first < PREAMBLE_SYMBOLS; first += LANES)
#pragma omp simd
        for (int i = first; i < first + LANES; ++i) {
            const float own[] = {re[i] * scales[i], im[i] * scales[i]};
            const float turn[] = {self->preambles[lane].re[i], self->preambles[lane].im[i]};
            stripped[0][i] = own[0] * turn[0] - own[1] * turn[1];
            stripped[1][i] = own[0] * turn[1] + own[1] * turn[0];
            energies[i - first] += own[0] * own[0] + own[1] * own[1];
        }
    for (int part = 0; part < 2; ++part)
        for (ptrdiff_t sum = 0; sum < SUMS; ++sum) {
            const float *own = stripped[part] + SUMMED * sum;
            sums[part][sum] = own[0] + own[1] + (own[2] + own[3]);
        }
    return sum_of_lanes(energies) + 1e-35F;
}

// The fine carriers come in pairs about the coarse one, and the sums in pairs about the preamble's
// middle. With C the cosines' correlation and S the sines', a pair's gains are C - j S and C + j S.
static VECTORISED(struct detection, run_coherent_stage,
                  (const struct detector *self, int place, int lane), (self, place, lane)) {
    float sums[2][SUMS];
    const float energy = strip_preamble(self, place, lane, sums);
    float cosines[2][FINE_PAIRS], sines[2][FINE_PAIRS];
    for (int first = 0; first < FINE_PAIRS; first += 2 * RUN) {
        float_run even[4] = {0}, odd[4] = {0}; // by [part][run]
        for (int sum = 0; sum < SUMS / 2; ++sum) {
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i) {
                const float later = sums[i / 2][SUMS / 2 + sum];
                const float earlier = sums[i / 2][SUMS / 2 - 1 - sum];
                const int own = first + i % 2 * RUN;
                even[i] += (later + earlier) * RUN_AT(self->fine_carriers[sum].re + own);
                odd[i] += (later - earlier) * RUN_AT(self->fine_carriers[sum].im + own);
            }
        }
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) {
            const int own = first + i % 2 * RUN;
            RUN_AT(cosines[i / 2] + own) = even[i];
            RUN_AT(sines[i / 2] + own) = odd[i];
        }
    }
    float gains[2][FINE_PAIRS]; // above and below
    int passed = 0;
#pragma omp simd reduction(| : passed)
    for (int i = 0; i < FINE_PAIRS; ++i) {
        gains[0][i] = squared(CMPLXF(cosines[0][i] + sines[1][i], cosines[1][i] - sines[0][i]));
        gains[1][i] = squared(CMPLXF(cosines[0][i] - sines[1][i], cosines[1][i] + sines[0][i]));
        passed |= greater(gains[0][i], gains[1][i]) > COHERENT_THRESHOLD * energy;
    }
    struct detection best = {.time = place};
    for (int side = 0; passed && side < 2; ++side)
        for (int i = 0; i < FINE_PAIRS; ++i)
            if (gains[side][i] > best.correlation) {
                best.correlation = gains[side][i];
                best.frequency = carrier_of(lane) + (1 - 2 * side) * fine_carrier_of(i);
            }
    best.correlation /= energy;
    return best;
}

static bool run_acquisition(struct detector *self, int64_t first, struct detection *detection) {
    const int place = (int)detection->time;
    const bool found = acquire(self->filter, from(SIGNAL(self->cleaned), LEAD_IN + place),
                               self->scales[place % 2] + place / 2, detection);
    detection->time += (double)(first + place);
    return found;
}

// Whole symbols cannot tell half a symbol rate above from as much below, so both are tried.
static bool run_outer_acquisition(struct detector *self, int64_t first,
                                  struct detection *detection) {
    struct detection below = *detection;
    below.frequency -= M_PI;
    detection->frequency += M_PI;
    const bool is_above = run_acquisition(self, first, detection);
    const bool is_below = run_acquisition(self, first, &below);
    if (is_below && (!is_above || below.amplitude > detection->amplitude))
        *detection = below;
    return (is_above || is_below) && detection->correlation > SURE_PREAMBLE;
}

// Of the places that may be one burst's paths, the strongest goes on.
static int run_stages(struct detector *self, int64_t first, bool is_outer,
                      struct detection *detections) {
    run_noncoherent_stage(self);
    int count = 0;
    struct detection best = {.correlation = 0};
    for (int lane = 0, place = 0; place <= SEARCH_BLOCK; ++place) {
        place = next_place(self, place, &lane);
        if (best.correlation > 0 && (place == SEARCH_BLOCK || place > best.time + SAME_BURST)) {
            ASSERT(count < MOST_DETECTIONS); // They lie more than SAME_BURST apart.
            if ((is_outer ? run_outer_acquisition : run_acquisition)(self, first, &best))
                detections[count++] = best;
            best.correlation = 0;
        }
        const struct detection own =
            place < SEARCH_BLOCK ? run_coherent_stage(self, place, lane) : best;
        if (own.correlation > greater(COHERENT_THRESHOLD, best.correlation))
            best = own;
    }
    return count;
}

// Tells whether the power doubles somewhere in the block, as it does where a strong burst begins.
// The silence before a burst covers two whole cells.
static VECTORISED(bool, has_onset, (struct signal cleaned), (cleaned)) {
    enum { CELL = 2 * LANES, BEFORE = 3, AFTER = 5, CELLS = BEFORE + SEARCH_BLOCK / CELL + AFTER };
    float powers[CELLS];
    for (ptrdiff_t cell = 0; cell < CELLS; ++cell) {
        const struct signal own = from(cleaned, LEAD_IN + (cell - BEFORE) * CELL);
        float lanes[LANES];
#pragma omp simd
        for (int i = 0; i < LANES; ++i)
            lanes[i] = squared(value_at(own, i)) + squared(value_at(own, LANES + i));
        powers[cell] = sum_of_lanes(lanes);
    }
    int rises = 0;
    for (const float *own = powers; own + BEFORE + AFTER <= powers + CELLS; ++own)
        rises |= own[4] + own[5] + own[6] + own[7] > 4 * (own[0] + own[1]);
    return rises;
}

// This moves every carrier by half a symbol rate.
static void negate_odd_symbols(struct detector *self) {
    for (int half = 0; half < 2; ++half)
        for (int i = 1; i < SYMBOLS; i += 2) {
            set_at(SIGNAL(self->scaled[half]), i, -value_at(SIGNAL(self->scaled[half]), i));
            for (int part = 0; part < 2; ++part)
                self->rounded[half][part][i] = (int16_t)-self->rounded[half][part][i];
        }
}

int detector_search(struct detector *self, struct window window, int64_t first,
                    struct detection *detections) {
    const struct signal cleaned = SIGNAL(self->cleaned);
    window_read(window, first - LEAD_IN, SEARCH_SPAN, cleaned);
    cancel_tones(self->tones, cleaned, SEARCH_SPAN);
    matched_values(self->filter, cleaned, LEAD_IN - POWER_REACH, SEARCH_AHEAD,
                   SIGNAL(self->filtered));
    scale_symbols(self);
    const int count = run_stages(self, first, false, detections);
    for (int i = 0; i < count; ++i)
        if (detections[i].correlation > SURE_PREAMBLE)
            return count;
    if (!has_onset(cleaned))
        return count;
    negate_odd_symbols(self);
    const int outer_count = run_stages(self, first, true, detections);
    return outer_count ? outer_count : count;
}
