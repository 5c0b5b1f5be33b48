// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/decoders.h"

#include "support/assertion.h"
#include "support/status.h"

enum { HEADER_LIST = 8, SHORTEST_SECOND_LIST = 32 };

int first_list_size(int list_size) {
    return list_size == MKP_MAX_LIST_SIZE ? list_size / 2 : list_size;
}

int second_list_size(int list_size) {
    return list_size < SHORTEST_SECOND_LIST ? SHORTEST_SECOND_LIST
                                            : 2 * min_int(list_size, MKP_MAX_LIST_SIZE / 2);
}

static void pair_free(struct decoder_pair *pair) {
    mkp_decoder_destroy(pair->first);
    mkp_decoder_destroy(pair->second);
    mkp_encoder_destroy(pair->encoder);
    *pair = (struct decoder_pair){0};
}

static mkp_status pair_init(struct decoder_pair *pair, const mkp_code *code,
                            mkp_decoder_settings settings, mkp_error *error) {
    const mkp_decoder_settings second = {.size = sizeof second,
                                         .list_size = second_list_size(settings.list_size),
                                         .isa = settings.isa};
    settings.list_size = first_list_size(settings.list_size);
    mkp_status status = mkp_decoder_create(code, &settings, &pair->first, error);
    if (status == MKP_OK)
        status = mkp_decoder_create(code, &second, &pair->second, error);
    if (status == MKP_OK)
        status = mkp_encoder_create(code, &pair->encoder, error);
    if (status != MKP_OK)
        pair_free(pair);
    return status;
}

// A trial decoder checks the settings before any burst needs them. It also gives a name for the
// instruction set that outlives the caller's.
static mkp_status keep_settings(struct decoders *self, const struct codebook *book,
                                mkp_decoder_settings settings, mkp_error *error) {
    settings.adaptive = settings.approximate_t5 = false; // These suit only an own code.
    mkp_decoder *trial;
    TRY(mkp_decoder_create(header_coder(book, 1)->code, &settings, &trial, error));
    settings.isa = mkp_decoder_isa(trial);
    mkp_decoder_destroy(trial);
    self->settings = settings;
    return MKP_OK;
}

mkp_status decoders_init(struct decoders *self, const struct codebook *book,
                         const mkp_decoder_settings *settings, mkp_error *error) {
    if (book->own.code)
        TRY(pair_init(&self->own, book->own.code, *settings, error));
    TRY(keep_settings(self, book, *settings, error));
    const mkp_decoder_settings for_headers = {.size = sizeof for_headers, .list_size = HEADER_LIST};
    for (int version = 1; version <= LATEST_VERSION; ++version)
        TRY(pair_init(&self->fixed[header_code_number(version)], header_coder(book, version)->code,
                      for_headers, error));
    for (int number = 0; number < FIXED_CODES; ++number)
        if (book->is_made[number] && !self->fixed[number].first)
            TRY(pair_init(&self->fixed[number], book->fixed[number].code, self->settings, error));
    return MKP_OK;
}

void decoders_free(struct decoders *self) {
    pair_free(&self->own);
    for (int number = 0; number < FIXED_CODES; ++number)
        pair_free(&self->fixed[number]);
    for (int place = 0; place < KEPT_EXTENDED_PAIRS; ++place)
        pair_free(&self->extended[place].pair);
}

static const struct decoder_pair *extended_pair_for(struct decoders *self,
                                                    const struct coder *coder) {
    struct extended_pair *chosen = self->extended;
    for (int place = 1; place < KEPT_EXTENDED_PAIRS && chosen->coder != coder; ++place)
        if (self->extended[place].coder == coder ||
            self->extended[place].last_use < chosen->last_use)
            chosen = &self->extended[place];
    chosen->last_use = ++self->extended_uses;
    if (chosen->coder != coder) {
        pair_free(&chosen->pair);
        const bool is_made = pair_init(&chosen->pair, coder->code, self->settings, NULL) == MKP_OK;
        chosen->coder = is_made ? coder : NULL;
    }
    return chosen->coder ? &chosen->pair : NULL;
}

const struct decoder_pair *decoders_for(struct decoders *self, const struct codebook *book,
                                        const struct coder *coder) {
    if (coder == &book->own)
        return &self->own;
    if (coder < book->fixed || coder >= book->fixed + FIXED_CODES)
        return extended_pair_for(self, coder);
    struct decoder_pair *pair = &self->fixed[coder - book->fixed];
    return pair->first || pair_init(pair, coder->code, self->settings, NULL) == MKP_OK ? pair
                                                                                       : NULL;
}
