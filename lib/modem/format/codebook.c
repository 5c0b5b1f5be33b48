// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/codebook.h"

#include "modem/format/framing.h"
#include "support/status.h"

#include <stdlib.h>

enum { HEADER_LIST = 8, THOROUGH_LIST = 32 };

static void coder_free(struct coder *self) {
    mkp_decoder_destroy(self->thorough);
    mkp_decoder_destroy(self->decoder);
    mkp_encoder_destroy(self->encoder);
    mkp_code_destroy(self->owned);
    free(self->interleaver);
    *self = (struct coder){0};
}

// On failure, the coder keeps those that it had.
static mkp_status make_decoders(struct coder *self, mkp_decoder_settings settings,
                                mkp_error *error) {
    // It must differ from the first, since words on which the two agree are trusted.
    const mkp_decoder_settings other = {
        .size = sizeof other,
        .list_size = settings.list_size < THOROUGH_LIST ? THOROUGH_LIST : THOROUGH_LIST / 2,
        .isa = settings.isa};
    mkp_decoder *first = NULL;
    mkp_decoder *thorough = NULL;
    mkp_status status = mkp_decoder_create(self->code, &settings, &first, error);
    if (status == MKP_OK)
        status = mkp_decoder_create(self->code, &other, &thorough, error);
    if (status != MKP_OK) {
        mkp_decoder_destroy(first);
        return status;
    }
    mkp_decoder_destroy(self->decoder);
    mkp_decoder_destroy(self->thorough);
    self->decoder = first;
    self->thorough = thorough;
    return MKP_OK;
}

static mkp_status coder_init(struct coder *self, const mkp_code *code,
                             mkp_decoder_settings settings, mkp_error *error) {
    self->code = code;
    self->interleaver = calloc(mkp_code_describe(code)->n, sizeof *self->interleaver);
    if (!self->interleaver)
        return NO_MEMORY(error);
    fill_interleaver(mkp_code_describe(code)->n, self->interleaver);
    TRY(mkp_encoder_create(code, &self->encoder, error));
    return settings.size ? make_decoders(self, settings, error) : MKP_OK;
}

static mkp_status make_fixed(struct codebook *self, int number, mkp_decoder_settings settings,
                             mkp_error *error) {
    struct coder *coder = &self->fixed[number];
    mkp_status status = fixed_code_create(number, &coder->owned, error);
    if (status == MKP_OK)
        status = coder_init(coder, coder->owned, settings, error);
    if (status != MKP_OK)
        coder_free(coder);
    return status;
}

// The caller's settings need not outlive the book, and some suit only the caller's code.
static mkp_status keep_settings(struct codebook *self, mkp_decoder_settings settings,
                                mkp_error *error) {
    self->own_settings = settings;
    settings.adaptive = settings.approximate_t5 = false;
    mkp_decoder *trial;
    TRY(mkp_decoder_create(header_coder(self, 1)->code, &settings, &trial, error));
    settings.isa = self->own_settings.isa = mkp_decoder_isa(trial);
    mkp_decoder_destroy(trial);
    self->settings = settings;
    return MKP_OK;
}

mkp_status codebook_init(struct codebook *self, const mkp_code *own,
                         const mkp_decoder_settings *settings, mkp_error *error) {
    const mkp_decoder_settings for_headers = {.size = settings ? sizeof for_headers : 0,
                                              .list_size = HEADER_LIST};
    for (int version = 1; version <= LATEST_VERSION; ++version)
        TRY(make_fixed(self, header_code_number(version), for_headers, error));
    self->own_fingerprint = own ? mkp_code_fingerprint(own) & 0xFFFF : 0;
    if (own)
        TRY(coder_init(&self->own, own, settings ? *settings : for_headers, error));
    return settings ? keep_settings(self, *settings, error) : MKP_OK;
}

void codebook_free(struct codebook *self) {
    coder_free(&self->own);
    for (int number = 0; number < FIXED_CODES; ++number)
        coder_free(&self->fixed[number]);
}

void codebook_set_list_size(struct codebook *self, int list_size) {
    self->settings.list_size = self->own_settings.list_size = list_size;
    if (self->own.code)
        make_decoders(&self->own, self->own_settings, NULL);
    for (int number = 0; number < FIXED_CODES; ++number) {
        const bool is_header = number == header_code_number(1) || number == header_code_number(2);
        if (self->fixed[number].code && !is_header)
            make_decoders(&self->fixed[number], self->settings, NULL);
    }
}

const struct coder *header_coder(const struct codebook *self, int version) {
    return &self->fixed[header_code_number(version)];
}

void encode_header(const struct codebook *self, int version, const uint8_t *bits,
                   uint8_t *code_bits) {
    const struct coder *coder = header_coder(self, version);
    uint8_t codeword[MOST_HEADER_CODE_BITS];
    mkp_encode(coder->encoder, bits, 1, codeword);
    code_bits[0] = 0;
    for (int i = 0; i < mkp_code_describe(coder->code)->n; ++i)
        code_bits[HEADER_START + i] = codeword[version == 1 ? i : coder->interleaver[i]];
}

struct shape shape_for(const struct codebook *self, const struct header *header) {
    struct shape shape = {.version = header->version, .bits_per_symbol = header->bits_per_symbol};
    if (header->mode == OWN_CODE) {
        const mkp_code_settings *code = mkp_code_describe(self->own.code);
        shape.n = code->n;
        shape.codewords = ceil_div(framed_bits(header->version, header->length), code->k);
    } else {
        const struct code_choice choice = choose_mode_code(header->mode, header->length);
        shape.n = choice.n;
        shape.codewords = choice.codewords;
    }
    return shape;
}

const struct coder *coder_for(struct codebook *self, const struct header *header) {
    if (header->mode == OWN_CODE)
        return &self->own;
    const int number = choose_mode_code(header->mode, header->length).number;
    const bool ready =
        self->fixed[number].code || make_fixed(self, number, self->settings, NULL) == MKP_OK;
    return ready ? &self->fixed[number] : NULL;
}

int most_code_bits(const struct codebook *self) {
    const struct code_choice slowest = choose_mode_code(1, PACKET_MAX_LENGTH);
    const mkp_code *own = self->own.code;
    return PAYLOAD_START + max_int(slowest.n * slowest.codewords,
                                   own ? (int)packet_code_bits(own, packet_max_length(own)) : 0);
}

int most_symbols(const struct codebook *self) {
    return shape_symbols(&(struct shape){2, 1, most_code_bits(self), 1, NULL});
}
