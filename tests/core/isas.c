// SPDX-License-Identifier: GPL-3.0-or-later
// A frame decodes to the same bits on every instruction set, alone or anywhere in a batch.
// Every length up to 100 is tried, since a vector kernel can be wrong at just one (volk 414).
#include "check.h"

enum { FRAMES = 71, LONGEST = 1944 };

static uint8_t sent[FRAMES * LONGEST];
static uint8_t codewords[FRAMES * LONGEST];
static float floats[FRAMES * LONGEST];
static int16_t shorts[FRAMES * LONGEST];
static int8_t bytes[FRAMES * LONGEST];

struct outcome {
    uint8_t bits[FRAMES * LONGEST];
    uint8_t crc_ok[FRAMES];
    double confidence[FRAMES];
    float llr[FRAMES * LONGEST];
};

// Frames differ in scale and noise; some are coarse, to force ties, and some have extreme values.
static void make_frames(const mkp_code *code) {
    static const float extremes[] = {0, -0.F, NAN, INFINITY, -INFINITY, 3e38F, -1e20F, 1e-42F};
    const int n = mkp_code_describe(code)->n;
    encode_random(code, FRAMES, sent, codewords);
    for (int frame = 0; frame < FRAMES; ++frame) {
        const float scale = ldexpf(1 + (float)below(100) / 100, below(40) - 20);
        const float sigma = (float)below(12) / 10;
        const int style = below(4);
        for (int i = frame * n; i < (frame + 1) * n; ++i) {
            float value = (float)(2 * codewords[i] - 1) + sigma * noise();
            value = style == 0 ? roundf(value) : value;
            const bool extreme = style == 1 && below(8) == 0;
            floats[i] = extreme ? extremes[below(COUNT(extremes))] : value * scale;
            shorts[i] = (int16_t)(extreme ? INT16_MIN : ldexpf(value, frame % 13));
            bytes[i] = (int8_t)(extreme ? INT8_MIN : value * (float)(1 + frame % 28));
        }
    }
}

static void decode(const mkp_code *code, mkp_decoder_settings settings, int format, int frames,
                   int batch, struct outcome *outcome) {
    mkp_decoder *decoder = must_create_decoder(code, settings);
    const size_t n = mkp_code_describe(code)->n;
    const size_t k = mkp_code_describe(code)->k;
    for (int first = 0; first < frames; first += batch) {
        const int count = batch < frames - first ? batch : frames - first;
        uint8_t *bits = outcome->bits + first * k;
        if (settings.soft_output)
            mkp_decode_soft(decoder, floats + first * n, count, bits, outcome->crc_ok + first,
                            outcome->confidence + first, outcome->llr + first * n, NULL);
        else if (format == 0)
            mkp_decode(decoder, floats + first * n, count, bits, outcome->crc_ok + first);
        else if (format == 1)
            mkp_decode_int16(decoder, shorts + first * n, count, bits, outcome->crc_ok + first);
        else
            mkp_decode_int8(decoder, bytes + first * n, count, bits, outcome->crc_ok + first);
    }
    mkp_decoder_destroy(decoder);
}

static void compare_soft_output(const struct outcome *got, const struct outcome *wanted, int frames,
                                int n) {
    for (int i = 0; i < frames; ++i)
        CHECK(got->confidence[i] == wanted->confidence[i] && got->confidence[i] >= 0 &&
                  got->confidence[i] <= 1,
              "n = %d: confidence %g and %g", n, got->confidence[i], wanted->confidence[i]);
    for (int i = 0; i < frames * n; ++i)
        CHECK(got->llr[i] == wanted->llr[i] && isfinite(got->llr[i]), "n = %d: LLR %g and %g", n,
              got->llr[i], wanted->llr[i]);
}

static void compare(const mkp_code *code, int list_size, mkp_arithmetic arithmetic) {
    static struct outcome wanted;
    static struct outcome got;
    const mkp_code_settings *facts = mkp_code_describe(code);
    const int format = below(2) ? 0 : 1 + below(2);
    const int frames = list_size > 64                        ? 2
                       : list_size > 8                       ? 5
                       : arithmetic == MKP_ARITHMETIC_FIXED8 ? FRAMES
                                                             : FRAMES / 2 + 2;
    mkp_decoder_settings settings = {.list_size = list_size,
                                     .arithmetic = arithmetic,
                                     .adaptive = facts->crc.width && below(3) == 0,
                                     .approximate_t5 = below(5) == 0,
                                     .isa = "portable",
                                     .soft_output =
                                         arithmetic == MKP_ARITHMETIC_FIXED && below(4) == 0};
    decode(code, settings, format, frames, 1, &wanted);
    for (int index = 0; (settings.isa = mkp_available_isa(index)); ++index) {
        const int batches[] = {1, 2 + below(10), frames};
        const bool gave_wanted = strcmp(settings.isa, "portable") == 0; // with the first of them
        for (int i = gave_wanted; i < COUNT(batches); ++i) {
            decode(code, settings, format, frames, batches[i], &got);
            CHECK(!memcmp(got.bits, wanted.bits, (size_t)frames * facts->k) &&
                      !memcmp(got.crc_ok, wanted.crc_ok, frames),
                  "(%d,%d), list %d, format %d, %s, batch %d", facts->n, facts->k, list_size,
                  format, settings.isa, batches[i]);
            if (settings.soft_output)
                compare_soft_output(&got, &wanted, frames, facts->n);
        }
    }
}

static void check_code(mkp_code_settings settings, bool constrained) {
    static const int long_lists[] = {3,  5,  7,  12, 16,  16,  20,  32,
                                     32, 33, 50, 64, 100, 128, 257, 1024};
    settings.size = sizeof settings;
    const int width = settings.n > 8 && below(2) ? 6 : 0;
    settings.k = 1 + below(settings.n - width);
    if (width)
        mkp_crc_by_name("CRC6", &settings.crc, NULL);
    mkp_code *code = must_create(&settings);
    if (constrained) {
        mkp_code *plain = code;
        code = with_random_constraints(plain);
        mkp_code_destroy(plain);
    }
    make_frames(code);
    for (int list_size = 1; list_size <= 8; list_size *= 2)
        compare(code, list_size, MKP_ARITHMETIC_FIXED);
    compare(code, 1, MKP_ARITHMETIC_FIXED8);
    compare(code, long_lists[below(COUNT(long_lists))], MKP_ARITHMETIC_FIXED);
    mkp_code_destroy(code);
}

int main(void) {
    for (int n = 2; n <= 100; ++n) {
        check_code((mkp_code_settings){.n = n}, false);
        check_code((mkp_code_settings){.n = n, .design = 1 + below(3), .search_order = below(2)},
                   false);
        check_code((mkp_code_settings){.n = n, .design = below(4)}, true);
    }
    static const int lengths[] = {128, 144, 200, 256, 270, 375, 500, 777, 1024, 1080, LONGEST};
    for (int i = 0; i < 2 * COUNT(lengths); ++i)
        check_code((mkp_code_settings){.n = lengths[i / 2], .design = 1 + below(3)}, i % 2);
    for (int i = 0; i < COUNT(lengths); i += 2)
        check_code((mkp_code_settings){.n = lengths[i], .design = MKP_DESIGN_PRECODED}, false);
    for (int size = 2; size <= MKP_MAX_KERNEL_SIZE; ++size) {
        uint8_t matrix[MKP_MAX_KERNEL_SIZE * MKP_MAX_KERNEL_SIZE];
        mkp_kernel kernels[] = {{2, NULL}, {3, NULL}, {2, NULL}};
        const int replaced = below(3);
        const int n = 12 / kernels[replaced].size * size;
        kernels[replaced] = random_kernel(size, matrix);
        for (int constrained = 0; constrained < 2; ++constrained)
            check_code(
                (mkp_code_settings){
                    .n = n, .kernels = kernels, .kernel_count = 3, .design = MKP_DESIGN_DISTANCE},
                constrained);
    }
    return 0;
}
