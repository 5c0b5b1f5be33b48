// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/survey/subband.h"

#include <math.h>
#include <stdlib.h>
#include <volk/volk.h>

enum { FILTER_LOBES = 12 };

static double complex turned_by(double cycles) { return cexp(2 * M_PI * I * remainder(cycles, 1)); }

struct samples subband(struct samples in, double centre, int factor, int step) {
    const int length = FILTER_LOBES * factor;
    struct samples out = {.count = in.count < length ? 0 : (in.count - length) / step + 1};
    // The taps share the outputs' memory, and are turned so that the inputs need not be.
    out.values = malloc((out.count + length) * sizeof *out.values);
    if (!out.values)
        return out;
    float complex *taps = out.values + out.count;
    for (int i = 0; i < length; ++i) {
        const double angle = M_PI * (i + 0.5 - length / 2.) / factor;
        const double window = 0.5 + 0.5 * cos(2 * angle / FILTER_LOBES);
        taps[i] = (float complex)(window * sin(angle) / angle / factor * turned_by(-centre * i));
    }
    const double complex advance = turned_by(-centre * step);
    double complex turn = 1;
    for (ptrdiff_t i = 0; i < out.count; ++i) {
        volk_32fc_x2_dot_prod_32fc(&out.values[i], in.values + i * step, taps, length);
        out.values[i] *= (float complex)turn;
        turn *= advance;
    }
    return out;
}
