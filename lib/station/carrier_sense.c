// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/carrier_sense.h"

#include <math.h>

// A window has 256 symbols, so the power of noise in it scatters by under 5%. What stays loud for a
// quarter of a million symbols becomes the floor.
enum { WINDOW_TICKS = 4, MOST_LOUD_WINDOWS = 1024 };
static const double LOUD_RATIO = 1.5, FALL = 0.25, RISE = 1.0 / 64;

void carrier_sense_hear(struct carrier_sense *self, const float *samples, size_t count) {
    for (const float *sample = samples; sample < samples + 2 * count; sample += 2) {
        const double power = (double)sample[0] * sample[0] + (double)sample[1] * sample[1];
        const bool is_heard = power > 0 && isfinite(power); // A muted receiver gives zeros.
        self->energy += is_heard ? power : 0;
        self->samples += is_heard;
    }
}

void carrier_sense_tick(struct carrier_sense *self, bool may_be_sending) {
    if (++self->ticks < WINDOW_TICKS)
        return;
    const double power = self->samples ? self->energy / (double)self->samples : 0;
    *self = (struct carrier_sense){.floor = self->floor, .loud_windows = self->loud_windows};
    if (self->floor == 0 || self->loud_windows > MOST_LOUD_WINDOWS)
        self->floor = power;
    const bool is_loud = power > LOUD_RATIO * self->floor;
    self->loud_windows = is_loud ? self->loud_windows + 1 : 0;
    if (!is_loud && !may_be_sending && power > 0)
        self->floor += (power < self->floor ? FALL : RISE) * (power - self->floor);
}
