// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/demodulator.h"

#include "support/status.h"

#include <string.h>

mkp_status header_reader_init(struct header_reader *reader, mkp_error *error) {
    const mkp_decoder_settings settings = {.size = sizeof settings, .list_size = 8};
    TRY(header_code_create(&reader->code, error));
    TRY(mkp_encoder_create(reader->code, &reader->encoder, error));
    return mkp_decoder_create(reader->code, &settings, &reader->decoder, error);
}

void header_reader_free(struct header_reader *reader) {
    mkp_decoder_destroy(reader->decoder);
    mkp_encoder_destroy(reader->encoder);
    mkp_code_destroy(reader->code);
}

// The soft values are LLRs, positive for 1.
static void demodulate_group(struct burst *burst, struct window window, int bits_per_symbol,
                             float complex *symbols, float *soft) {
    const float complex pilot = -scrambler_sign(&burst->scrambler);
    const float scale =
        (float)tracker_snr(&burst->tracker) * (bits_per_symbol == 1 ? 4 : 2.828427F);
    tracker_read_group(&burst->tracker, window, bits_per_symbol, &pilot, 1, symbols);
    for (int i = 1; i < GROUP_SYMBOLS; ++i) {
        *soft++ = scale * crealf(symbols[i]) * scrambler_sign(&burst->scrambler);
        if (bits_per_symbol == 2)
            *soft++ = scale * cimagf(symbols[i]) * scrambler_sign(&burst->scrambler);
    }
}

bool read_header(const struct header_reader *reader, const struct matched_filter *filter,
                 struct window window, const struct acquisition *acquisition, struct burst *burst) {
    const struct burst fresh = {.start = acquisition->time -
                                         (PREAMBLE_SYMBOLS - 1) / 2. * filter->samples_per_symbol,
                                .tracker = tracker_start(filter, acquisition),
                                .scrambler = scrambler_start()};
    float complex symbols[GROUP_SYMBOLS];
    float soft[HEADER_CODE_BITS];
    *burst = fresh;
    for (ptrdiff_t group = 0; group < HEADER_GROUPS; ++group)
        demodulate_group(burst, window, 1, symbols, soft + group * GROUP_DATA);
    uint8_t bits[HEADER_BITS];
    uint8_t crc_ok;
    mkp_decode(reader->decoder, soft, 1, bits, &crc_ok);
    if (!crc_ok)
        return false;

    // Now the header is as good as a longer preamble, so the tracker goes over it again.
    uint8_t code_bits[HEADER_CODE_BITS];
    float complex sent[HEADER_SYMBOLS];
    *burst = fresh;
    burst->header = header_from_bits(bits);
    mkp_encode(reader->encoder, bits, 1, code_bits);
    map_groups(code_bits, HEADER_CODE_BITS, 1, &burst->scrambler, sent);
    for (ptrdiff_t group = 0; group < HEADER_GROUPS; ++group)
        tracker_read_group(&burst->tracker, window, 1, sent + group * GROUP_SYMBOLS, GROUP_SYMBOLS,
                           symbols);
    return true;
}

bool read_payload(struct burst *burst, struct window window, size_t wanted, float *soft,
                  float complex *symbols) {
    const size_t bits_per_symbol = burst->header.bits_per_symbol;
    while (burst->received < wanted && tracker_end_sample(&burst->tracker) <= window.end) {
        float complex group[GROUP_SYMBOLS];
        demodulate_group(burst, window, (int)bits_per_symbol, group, soft + burst->received);
        if (burst->received / bits_per_symbol < KEPT_SYMBOLS)
            memcpy(symbols + burst->received / bits_per_symbol, group + 1,
                   GROUP_DATA * sizeof *group);
        burst->received += GROUP_DATA * bits_per_symbol;
    }
    return burst->received >= wanted;
}
