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

// Gives the taps the exact sum, so that a large DC offset looks the same at every phase.
static void set_sum(float *taps, int count, double wanted) {
    double sum = 0;
    for (int tap = 0; tap < count; ++tap)
        sum += taps[tap];
    for (int tap = 0; tap < count; ++tap)
        taps[tap] += (float)((wanted - sum) / count);
}

bool matched_filter_init(struct matched_filter *filter, int samples_per_symbol) {
    const int taps = 2 * PULSE_REACH * samples_per_symbol;
    *filter =
        (struct matched_filter){samples_per_symbol, taps, allocate_taps(FILTER_PHASES + 1, taps),
                                allocate_taps(FILTER_PHASES + 1, taps)};
    if (!filter->values || !filter->slopes)
        return false;
    for (ptrdiff_t phase = 0; phase <= FILTER_PHASES; ++phase) {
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

static float complex apply(const float *bank, int taps, struct window window, double time) {
    const double offset = time - (double)window.start;
    const ptrdiff_t whole = (ptrdiff_t)offset;
    const ptrdiff_t phase = (ptrdiff_t)((offset - (double)whole) * FILTER_PHASES + 0.5);
    float complex result;
    volk_32fc_32f_dot_prod_32fc_u(&result, window.samples + whole - (taps / 2 - 1),
                                  bank + phase * tap_stride(taps), taps);
    return result;
}

float complex matched_value(const struct matched_filter *filter, struct window window,
                            double time) {
    return apply(filter->values, filter->taps, window, time);
}

float complex matched_slope(const struct matched_filter *filter, struct window window,
                            double time) {
    return apply(filter->slopes, filter->taps, window, time);
}
