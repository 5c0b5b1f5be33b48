// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/alignment.h"

#include "support/status.h"

#include <mkpolar/encoder.h>

#include <math.h>
#include <stdlib.h>

struct aligner {
    mkp_encoder *encoder;
    int n;
    uint8_t bits[]; // a codeword, then its payload
};

struct fit {
    uint8_t crc_ok;
    double overruled; // the share of the input's weight that the codeword goes against
};

mkp_status aligner_create(const mkp_code *code, struct aligner **result, mkp_error *error) {
    const int n = mkp_code_describe(code)->n;
    struct aligner *self = *result = calloc(1, sizeof *self + 2 * (size_t)n);
    if (!self)
        return NO_MEMORY(error);
    self->n = n;
    return mkp_encoder_create(code, &self->encoder, error);
}

void aligner_destroy(struct aligner *self) {
    mkp_encoder_destroy(self ? self->encoder : NULL);
    free(self);
}

static struct fit fit_of(struct aligner *self, mkp_decoder *decoder, const float *soft) {
    struct fit fit = {0};
    mkp_decode(decoder, soft, 1, self->bits + self->n, &fit.crc_ok);
    mkp_encode(self->encoder, self->bits + self->n, 1, self->bits);
    double total = 0;
    for (int i = 0; i < self->n; ++i) {
        const double weight = isnan(soft[i]) ? 0 : fminf(fabsf(soft[i]), 1e30F);
        total += weight;
        fit.overruled += (soft[i] > 0) != self->bits[i] ? weight : 0;
    }
    fit.overruled = total > 0 ? fit.overruled / total : 1;
    return fit;
}

// Even where a code begins to fail, a frame in step overrules about half as much as one out of it.
bool aligner_prefers(struct aligner *self, mkp_decoder *decoder, const float *tagged,
                     const float *counted) {
    const struct fit new_fit = fit_of(self, decoder, tagged);
    const struct fit old_fit = fit_of(self, decoder, counted);
    return new_fit.crc_ok && new_fit.overruled < (old_fit.crc_ok ? 0.75 : 1) * old_fit.overruled;
}
