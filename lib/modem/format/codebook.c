// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/codebook.h"

#include "modem/format/framing.h"
#include "support/assertion.h"
#include "support/status.h"

#include <stdlib.h>

static void coder_free(struct coder *self) {
    mkp_encoder_destroy(self->encoder);
    mkp_code_destroy(self->owned);
    free(self->interleaver);
    *self = (struct coder){0};
}

static mkp_status coder_init(struct coder *self, const mkp_code *code, mkp_error *error) {
    self->code = code;
    self->interleaver = calloc(mkp_code_describe(code)->n, sizeof *self->interleaver);
    if (!self->interleaver)
        return NO_MEMORY(error);
    fill_interleaver(mkp_code_describe(code)->n, self->interleaver);
    return mkp_encoder_create(code, &self->encoder, error);
}

static mkp_status make_fixed(struct codebook *self, int number, mkp_error *error) {
    struct coder *coder = &self->fixed[number];
    mkp_status status = fixed_code_create(number, &coder->owned, error);
    if (status == MKP_OK)
        status = coder_init(coder, coder->owned, error);
    if (status != MKP_OK)
        coder_free(coder);
    self->is_made[number] = status == MKP_OK;
    return status;
}

mkp_status codebook_init(struct codebook *self, const mkp_code *own, mkp_error *error) {
    for (int version = 1; version <= LATEST_VERSION; ++version)
        TRY(make_fixed(self, header_code_number(version), error));
    self->own_fingerprint = own ? mkp_code_fingerprint(own) & 0xFFFF : 0;
    return own ? coder_init(&self->own, own, error) : MKP_OK;
}

void codebook_free(struct codebook *self) {
    coder_free(&self->own);
    for (int number = 0; number < FIXED_CODES; ++number) {
        coder_free(&self->fixed[number]);
        for (int part = 1; part < PARTS; ++part)
            coder_free(&self->extended[number][part - 1]);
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
        shape.n =
            part_start(choice.n, header->last_part + 1) - part_start(choice.n, header->first_part);
        shape.codewords = choice.codewords;
    }
    return shape;
}

const struct coder *coder_for(struct codebook *self, const struct header *header) {
    if (header->mode == OWN_CODE)
        return &self->own;
    const int number = choose_mode_code(header->mode, header->length).number;
    const bool ready = self->is_made[number] || make_fixed(self, number, NULL) == MKP_OK;
    return ready ? &self->fixed[number] : NULL;
}

const struct coder *coder_up_to(struct codebook *self, const struct header *header, int last_part) {
    ASSERT(last_part < PARTS);
    const struct coder *coder = coder_for(self, header);
    for (int part = 1; coder && part <= last_part; ++part) {
        const struct code_choice choice = choose_mode_code(header->mode, header->length);
        const int more = part_start(choice.n, part + 1) - part_start(choice.n, part);
        struct coder *longer = &self->extended[choice.number][part - 1];
        if (!longer->code && (mkp_code_extend(coder->code, more, &longer->owned, NULL) != MKP_OK ||
                              coder_init(longer, longer->owned, NULL) != MKP_OK))
            coder_free(longer);
        coder = longer->code ? longer : NULL;
    }
    return coder;
}

void encode_parts(const struct coder *coder, const struct header *header, const uint8_t *bits,
                  uint8_t *code_bits) {
    const int n = choose_mode_code(header->mode, header->length).n;
    const int first = part_start(n, header->first_part);
    uint8_t codeword[LONGEST_EXTENDED];
    mkp_encode(coder->encoder, bits, 1, codeword);
    memcpy(code_bits, codeword + first, part_start(n, header->last_part + 1) - first);
}

int most_code_bits(const struct codebook *self) {
    const mkp_code *own = self->own.code;
    int most = own ? (int)packet_code_bits(own, packet_max_length(own)) : 0;
    for (int mode = 1; mode <= MODES; ++mode) {
        const struct code_choice longest = choose_mode_code(mode, PACKET_MAX_LENGTH);
        most = max_int(most, longest.n * longest.codewords);
    }
    return PAYLOAD_START + most;
}

int most_symbols(const struct codebook *self) {
    return shape_symbols(&(struct shape){2, 1, most_code_bits(self), 1, NULL});
}
