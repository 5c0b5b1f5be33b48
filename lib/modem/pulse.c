// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulse.h"

#include "support/status.h"

#include <volk/volk.h>

#include <math.h>
#include <string.h>

static const double ROLL_OFF = 0.35;

static double untruncated_pulse(double time) {
    const double x = 4 * ROLL_OFF * time;
    if (fabs(time * (1 - x * x)) < 1e-7) // where the formula is 0 / 0
        return (untruncated_pulse(time - 1e-5) + untruncated_pulse(time + 1e-5)) / 2;
    return (sin(M_PI * time * (1 - ROLL_OFF)) + x * cos(M_PI * time * (1 + ROLL_OFF))) /
           (M_PI * time * (1 - x * x));
}

double pulse_at(double time) { return fabs(time) > PULSE_REACH ? 0 : untruncated_pulse(time); }

mkp_status check_samples_per_symbol(int samples_per_symbol, mkp_error *error) {
    if (samples_per_symbol >= 2 && samples_per_symbol <= MAX_SAMPLES_PER_SYMBOL)
        return MKP_OK;
    return REJECT(error, "samples_per_symbol = %d; use 2 to %d", samples_per_symbol,
                  MAX_SAMPLES_PER_SYMBOL);
}

float *allocate_taps(int rows, int taps) {
    const size_t size = rows * tap_stride(taps) * sizeof(float);
    float *memory = volk_malloc(size, 64);
    return memory ? memset(memory, 0, size) : NULL;
}

void set_sum(float *taps, int count, double wanted) {
    double sum = 0;
    for (int tap = 0; tap < count; ++tap)
        sum += taps[tap];
    for (int tap = 0; tap < count; ++tap)
        taps[tap] += (float)((wanted - sum) / count);
}

bool matched_filter_init(struct matched_filter *filter, int samples_per_symbol) {
    const int taps = 2 * PULSE_REACH * samples_per_symbol;
    *filter = (struct matched_filter){samples_per_symbol, taps, allocate_taps(FILTER_PHASES, taps),
                                      allocate_taps(FILTER_PHASES, taps)};
    if (!filter->values || !filter->slopes)
        return false;
    for (ptrdiff_t phase = 0; phase < FILTER_PHASES; ++phase) {
        float *values = filter->values + phase * tap_stride(taps);
        float *slopes = filter->slopes + phase * tap_stride(taps);
        for (int tap = 0; tap < taps; ++tap) {
            const double time =
                (taps / 2. - 1 - tap + (double)phase / FILTER_PHASES) / samples_per_symbol;
            const double rise = untruncated_pulse(time + 1e-3) - untruncated_pulse(time - 1e-3);
            values[tap] = (float)(untruncated_pulse(time) / samples_per_symbol);
            slopes[tap] = (float)(rise / 2e-3 / samples_per_symbol);
        }
        set_sum(values, taps, 1);
        set_sum(slopes, taps, 0);
    }
    return true;
}

void matched_filter_free(struct matched_filter *filter) {
    volk_free(filter->values);
    volk_free(filter->slopes);
}

static void apply(const float *bank, int taps, struct window window, struct instants instants,
                  float complex *out) {
    const double first = instants.first - (double)window.start + 0.5 / FILTER_PHASES;
    for (int i = 0; i < instants.count; ++i) {
        const size_t place = (ptrdiff_t)((first + i * instants.step) * FILTER_PHASES);
        volk_32fc_32f_dot_prod_32fc_u(out + i,
                                      window.samples + place / FILTER_PHASES - (taps / 2 - 1),
                                      bank + place % FILTER_PHASES * tap_stride(taps), taps);
    }
}

void matched_values(const struct matched_filter *filter, struct window window,
                    struct instants instants, float complex *out) {
    apply(filter->values, filter->taps, window, instants, out);
}

void matched_slopes(const struct matched_filter *filter, struct window window,
                    struct instants instants, float complex *out) {
    apply(filter->slopes, filter->taps, window, instants, out);
}
