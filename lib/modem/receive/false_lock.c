// SPDX-License-Identifier: GPL-3.0-or-later
// The preamble is read again with the matched filter tuned a symbol rate away. At two samples a
// symbol, above and below are the same tuning. After a false lock, it finds far more power there.
// The side then shows in how the first tuning's correlation turns from one half symbol to the next.
#include "modem/receive/false_lock.h"

#include <math.h>

enum { REACH = 2, SYMBOLS = PREAMBLE_SYMBOLS + 2 * REACH };

// The other tuning finds about a fiftieth of a true lock's power, and 15 times a false one's.
static const float FALSE_LOCK = 3;

struct preamble_peak {
    float power;
    float turn; // which has the sign of the spectrum's mean frequency
};

static struct preamble_peak read_peak(const struct demodulator *self, double retuning) {
    PLANES(SYMBOLS + 2 * STRIP) planes[2];
    const struct signal phases[] = {SIGNAL(planes[0]), SIGNAL(planes[1])};
    struct sampler sampler = sampler_start(&self->dsp->filter, &self->detection);
    sampler.frequency += retuning;
    sampler_read(&sampler, self->cleaned, LEAD_SYMBOLS - REACH, SYMBOLS, phases);
    struct preamble_peak peak = {0};
    float complex before = 0;
    for (int lag = 0; lag <= 4 * REACH; ++lag) {
        float complex sum = 0;
        for (int i = 0; i < PREAMBLE_SYMBOLS; ++i)
            sum +=
                self->symbols.known.re[LEAD_SYMBOLS + i] * value_at(phases[lag % 2], lag / 2 + i);
        peak.power += squared(sum);
        peak.turn += cimagf(sum * conjf(before));
        before = sum;
    }
    return peak;
}

int false_lock_offset(const struct demodulator *self) {
    // The edge of a spectrum is too narrow to look like a single path.
    if (self->preamble_paths == 1)
        return 0;
    const struct preamble_peak own = read_peak(self, 0);
    if (read_peak(self, 2 * M_PI).power <= FALSE_LOCK * own.power)
        return 0;
    return own.turn > 0 ? 1 : -1;
}
