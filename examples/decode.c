// SPDX-License-Identifier: GPL-3.0-or-later
// Build: cc decode.c $(pkg-config --cflags --libs mkpolar)
#include <mkpolar/mkpolar.h>

#include <stdio.h>
#include <string.h>

int main(void) {
    mkp_code_settings settings = {.size = sizeof settings,
                                  .n = 144,
                                  .k = 72,
                                  .design = MKP_DESIGN_PRECODED,
                                  .design_list_size = 8,
                                  .exact_length = true};
    mkp_decoder_settings list = {.size = sizeof list, .list_size = 8};
    mkp_code *code = NULL;
    mkp_encoder *encoder = NULL;
    mkp_decoder *decoder = NULL;
    mkp_error error;
    if (mkp_code_create(&settings, &code, &error) || mkp_encoder_create(code, &encoder, &error) ||
        mkp_decoder_create(code, &list, &decoder, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    uint8_t bits[72] = {1, 0, 1, 1, 0, 0, 1}, codeword[144], decoded[72];
    float soft[144];
    mkp_encode(encoder, bits, 1, codeword);
    for (int i = 0; i < 144; ++i) // positive means 1; every 30th value arrives wrong
        soft[i] = (codeword[i] ? 1.F : -1.F) * (i % 30 ? 1.F : -1.F);
    mkp_decode(decoder, soft, 1, decoded, NULL);
    puts(memcmp(bits, decoded, sizeof bits) == 0 ? "decoded" : "lost");

    mkp_decoder_destroy(decoder);
    mkp_encoder_destroy(encoder);
    mkp_code_destroy(code);
    return 0;
}
