// SPDX-License-Identifier: GPL-3.0-or-later
// Any settings either give a clear error, or a code that encodes, decodes and can be analysed.
#include "input.h"

#include <mkpolar/mkpolar.h>

#include <math.h>

// Longer codes are valid but slow, so only absurd lengths go past this.
enum { LONGEST = 600, MOST_KERNELS = 20, MOST_CONSTRAINTS = 8, MOST_SOURCES = 6, FRAMES = 3 };

// Mostly small, sometimes anything.
static int take_int(struct input *input, int usual) {
    const int value = take_byte(input);
    return value == 255 ? (int)take(input, 4) : value % usual;
}

static void weigh(mkp_decoder *decoder, const float *soft, int n, uint8_t *decoded) {
    double confidence[FRAMES];
    float llr[FRAMES * LONGEST];
    require(mkp_decode_soft(decoder, soft, FRAMES, decoded, NULL, confidence, llr, NULL) == MKP_OK);
    for (int i = 0; i < FRAMES * n; ++i)
        require(isfinite(llr[i]) && confidence[i / n] >= 0 && confidence[i / n] <= 1);
}

static void use(const mkp_code *code, struct input *input) {
    const mkp_code_settings *facts = mkp_code_describe(code);
    uint8_t bits[FRAMES * LONGEST];
    uint8_t decoded[FRAMES * LONGEST];
    uint8_t codewords[FRAMES * LONGEST];
    float soft[FRAMES * LONGEST];
    mkp_decoder_settings settings = {.size = sizeof settings, .list_size = take_int(input, 10)};
    settings.arithmetic = take_int(input, 4);
    settings.isa = mkp_available_isa(take_int(input, 3));
    const int flags = take_byte(input);
    settings.adaptive = flags & 1;
    settings.approximate_t5 = flags == 2;
    settings.algorithm = flags >> 2 & 1;
    settings.soft_output = flags & 8;
    settings.llr_scale = flags >> 3 == 3 ? take_float(input) : 0;
    mkp_encoder *encoder = NULL;
    mkp_decoder *decoder = NULL;
    require(mkp_encoder_create(code, &encoder, NULL) == MKP_OK);
    for (int i = 0; i < FRAMES * facts->k; ++i)
        bits[i] = (uint8_t)(i * i / 7 % 2);
    mkp_encode(encoder, bits, FRAMES, codewords);
    int distance = 0;
    bool exact = false;
    if (facts->n <= 40)
        require(mkp_code_min_distance(code, &distance, &exact, NULL) == MKP_OK && exact);
    if (mkp_decoder_create(code, &settings, &decoder, NULL) == MKP_OK) {
        for (int i = 0; i < FRAMES * facts->n; ++i)
            soft[i] =
                i >= facts->n && input->left ? take_float(input) : 40.F * (float)codewords[i] - 20;
        if (settings.soft_output)
            weigh(decoder, soft, facts->n, decoded);
        else
            mkp_decode(decoder, soft, FRAMES, decoded, NULL);
        for (int i = 0; i < FRAMES * facts->k; ++i)
            require(decoded[i] <= 1);
        if (facts->rate_matching != MKP_RATE_MATCHING_PUNCTURE)
            require(memcmp(decoded, bits, facts->k) == 0);
    }
    mkp_decoder_destroy(decoder);
    mkp_encoder_destroy(encoder);
}

static void take_kernels(struct input *input, mkp_kernel *kernels, int count, uint8_t *matrices) {
    for (int stage = 0; stage < count; ++stage, matrices += 64) {
        const bool own = take_byte(input) > 200;
        const uint64_t entries = own ? take(input, 8) : 0;
        kernels[stage] = (mkp_kernel){take_int(input, 10), own ? matrices : NULL};
        for (int i = 0; i < 64; ++i)
            matrices[i] = entries >> i & 1;
    }
}

static void take_precoding(struct input *input, mkp_code_settings *settings,
                           mkp_constraint *constraints, int (*sources)[MOST_SOURCES]) {
    settings->design_list_size = take_int(input, 40);
    settings->exact_length = take_byte(input) & 1;
    settings->convolution = take_byte(input) & 1 ? take(input, 8) : 0;
    settings->constraint_count = take_byte(input) % MOST_CONSTRAINTS;
    settings->constraints = settings->constraint_count ? constraints : NULL;
    for (int i = 0; i < settings->constraint_count; ++i) {
        constraints[i].position = take_int(input, 255);
        constraints[i].count = take_byte(input) % MOST_SOURCES;
        constraints[i].sources = sources[i];
        for (int j = 0; j < constraints[i].count; ++j)
            sources[i][j] = take_int(input, 255);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct input *input = &(struct input){data, size};
    mkp_kernel kernels[MOST_KERNELS];
    uint8_t matrices[MOST_KERNELS * 64];
    int rows[256];
    const int flags = take_byte(input);
    mkp_code_settings settings = {.size = sizeof settings,
                                  .search_order = flags & 1,
                                  .bit_reversed = flags & 2,
                                  .has_psi = flags & 4,
                                  .has_design_ebn0 = flags & 8};
    settings.systematic = take_byte(input) & 1;
    settings.n = take_int(input, 255);
    settings.k = take_int(input, 255);
    settings.design = take_int(input, 5);
    settings.rate_matching = take_int(input, 3);
    settings.estimator = take_int(input, 3);
    settings.psi = take_int(input, 8);
    settings.design_ebn0 = take_float(input);
    settings.design_frames = take_int(input, 64);
    if (flags & 16) {
        settings.crc.width = take_int(input, 34);
        settings.crc.polynomial = take_int(input, 255);
        settings.crc.start = take_int(input, 255);
    }
    int length = settings.n;
    bool own_kernels = false;
    if (flags & 32) {
        settings.kernels = kernels;
        settings.kernel_count = take_byte(input) % MOST_KERNELS;
        take_kernels(input, kernels, settings.kernel_count, matrices);
        mkp_kernels_length(kernels, settings.kernel_count, &length, NULL);
        for (int stage = 0; stage < settings.kernel_count; ++stage)
            own_kernels |= kernels[stage].matrix != NULL;
    }
    if (flags & 64) {
        settings.info_set = rows;
        settings.info_count = take_byte(input);
        for (int i = 0; i < settings.info_count; ++i)
            rows[i] = take_int(input, 255);
    }
    mkp_constraint constraints[MOST_CONSTRAINTS];
    int sources[MOST_CONSTRAINTS][MOST_SOURCES];
    if (flags & 128)
        take_precoding(input, &settings, constraints, sources);
    const bool sampled = own_kernels || settings.estimator == MKP_ESTIMATOR_MONTE_CARLO;
    if ((length > LONGEST && length <= MKP_MAX_LENGTH) || (own_kernels && settings.search_order) ||
        (sampled && (settings.design_frames == 0 || settings.design_frames > 64)))
        return 0;
    mkp_code *code = NULL;
    mkp_error error = {""};
    if (mkp_code_create(&settings, &code, &error) == MKP_OK)
        use(code, input);
    else
        require(!code && strlen(error.message) > 10);
    mkp_code_destroy(code);
    return 0;
}
