// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/rounds.h"

#include "support/bits.h"
#include "support/status.h"

#include <stdlib.h>

enum { MOST_EXTENSIONS = 64, PROBES = 16 };

// Another code would differ on one of these payloads in all but 2^-16 of cases.
static bool begins_alike(const struct trial *shorter, const struct trial *longer, int n,
                         uint8_t *codewords) {
    struct random random;
    random_seed(&random, 0, 0);
    for (int probe = 0; probe < PROBES; ++probe) {
        random_words(&random, longer->words, ceil_div(longer->k, 32));
        unpack_bits((const uint8_t *)longer->words, longer->k, longer->payloads);
        mkp_encode(shorter->encoder, longer->payloads, 1, codewords);
        mkp_encode(longer->encoder, longer->payloads, 1, codewords + n);
        if (memcmp(codewords, codewords + n, n) != 0)
            return false;
    }
    return true;
}

static mkp_status check_sizes(const struct trial *first, mkp_error *error) {
    const mkp_sim_settings *settings = first->settings;
    if (settings->extension_count < 0 || settings->extension_count > MOST_EXTENSIONS ||
        !settings->extensions)
        return REJECT(error, "extension_count = %d; use 0 to %d, and give that many codes",
                      settings->extension_count, MOST_EXTENSIONS);
    for (int i = 0, n = first->n; i < settings->extension_count; ++i) {
        if (!settings->extensions[i])
            return REJECT(error, "extensions[%d] is NULL; pass a code", i);
        const mkp_code_settings *own = mkp_code_describe(settings->extensions[i]);
        if (own->k != first->k || own->n <= n)
            return REJECT(error, "extensions[%d] is a (%d,%d) code; it needs k = %d and n above %d",
                          i, own->n, own->k, first->k, n);
        n = own->n;
    }
    return MKP_OK;
}

mkp_status rounds_create(struct trial *first, const mkp_code *code,
                         const mkp_decoder_settings *decoder, mkp_error *error) {
    TRY(check_sizes(first, error));
    const int count = first->settings->extension_count;
    const mkp_code *const *codes = first->settings->extensions;
    struct rounds *self = first->rounds = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    self->n = mkp_code_describe(codes[count - 1])->n;
    self->has_check = mkp_code_describe(code)->crc.width > 0 || first->confidence;
    const size_t values = (size_t)first->frames * self->n;
    self->each = calloc(count, sizeof *self->each);
    self->received = calloc(values, sizeof *self->received);
    self->retried = calloc(values, sizeof *self->retried);
    self->codewords = malloc(values);
    self->failed = calloc(first->frames, sizeof *self->failed);
    if (!self->each || !self->received || !self->retried || !self->codewords || !self->failed)
        return NO_MEMORY(error);
    for (int i = 0, n = first->n; i < count; n += self->each[i++].n) {
        struct trial *own = &self->each[self->count++];
        *own = *first;
        own->n = mkp_code_describe(codes[i])->n - n;
        TRY(trial_init_round(own, codes[i], decoder, error));
        if (!begins_alike(i ? own - 1 : first, own, n, self->codewords))
            return REJECT(error,
                          "extensions[%d] does not begin with the codewords of the code before "
                          "it; make it by extending that one",
                          i);
    }
    return MKP_OK;
}

void rounds_destroy(struct rounds *self) {
    if (!self)
        return;
    for (int i = 0; i < self->count; ++i)
        trial_free(&self->each[i]);
    free(self->each);
    free(self->received);
    free(self->retried);
    free(self->codewords);
    free(self->failed);
    free(self);
}

static int list_failed(const struct trial *first) {
    int count = 0;
    for (int frame = 0; frame < first->frames; ++frame)
        if (first->rounds->has_check ? !first->crc_ok[frame] || !trial_trusts(first, frame)
                                     : !trial_is_right(first, frame))
            first->rounds->failed[count++] = frame;
    return count;
}

static void keep_received(const struct rounds *self, const struct trial *round, size_t before) {
    for (size_t frame = 0, n = round->n; frame < (size_t)round->frames; ++frame)
        memcpy(self->received + frame * self->n + before, round->soft + frame * n,
               n * sizeof(float));
}

static void retry(struct trial *first, struct trial *round, size_t n, size_t failed) {
    const struct rounds *self = first->rounds;
    for (size_t i = 0; i < failed; ++i)
        memcpy(self->retried + i * n, self->received + (size_t)self->failed[i] * self->n,
               n * sizeof(float));
    trial_decode(round, self->retried, failed);
    for (size_t i = 0, k = first->k; i < failed; ++i) {
        const int frame = self->failed[i];
        memcpy(first->decoded + frame * k, round->decoded + i * k, k);
        first->crc_ok[frame] = round->crc_ok[i];
        if (first->confidence)
            first->confidence[frame] = round->confidence[i];
        trial_judge_ml(first, round, frame, self->retried + i * n);
    }
}

void rounds_run(struct trial *first, uint64_t chunk) {
    const struct rounds *self = first->rounds;
    keep_received(self, first, 0);
    size_t before = first->n;
    for (int i = 0; i < self->count; before += self->each[i++].n) {
        const int failed = list_failed(first);
        if (failed == 0)
            return;
        struct trial *round = &self->each[i];
        const size_t more = round->n;
        mkp_encode(round->encoder, first->payloads, first->frames, self->codewords);
        for (size_t frame = 0; frame < (size_t)first->frames; ++frame)
            memcpy(round->codewords + frame * more,
                   self->codewords + frame * (before + more) + before, more);
        struct random random;
        trial_seed(first, chunk, i + 1, &random);
        trial_pass(round, &random);
        keep_received(self, round, before);
        retry(first, round, before + more, failed);
    }
}
