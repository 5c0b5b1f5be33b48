// SPDX-License-Identifier: GPL-3.0-or-later
// Random kernels, information sets, constraints, CRCs and rate matching: the encoder equals the
// Kronecker product written out, shortened bits are 0, the systematic code has the same codewords,
// and every decoder undoes the encoder.
#include "check.h"

enum { MOST_STAGES = 5, LONGEST = 400, FRAMES = 6 };

static int entry(const mkp_code_settings *settings, int row, int column) {
    int product = 1;
    for (int stage = settings->kernel_count - 1; stage >= 0; --stage) {
        const mkp_kernel kernel = settings->kernels[stage];
        product &= kernel.matrix[row % kernel.size * kernel.size + column % kernel.size];
        row /= kernel.size;
        column /= kernel.size;
    }
    return product;
}

static void append_crc(mkp_crc crc, uint8_t *bits, int count) {
    uint64_t state = crc.start;
    for (int i = 0; i < count && crc.width; ++i)
        state = state << 1 ^ ((state >> (crc.width - 1) & 1) ^ bits[i] ? crc.polynomial : 0);
    for (int i = 0; i < crc.width; ++i)
        bits[count + i] = state >> (crc.width - 1 - i) & 1;
}

static void check_codeword(const mkp_code *code, const uint8_t *payload, const uint8_t *codeword) {
    const mkp_code_settings *settings = mkp_code_describe(code);
    const int length = mkp_code_mother_length(code);
    uint8_t message[LONGEST] = {0};
    uint8_t u[LONGEST] = {0};
    uint8_t x[LONGEST] = {0};
    memcpy(message, payload, settings->k);
    append_crc(settings->crc, message, settings->k);
    for (int i = 0; i < settings->info_count; ++i)
        u[settings->info_set[i]] = message[i];
    for (int i = 0; i < settings->constraint_count; ++i)
        for (int j = 0; j < settings->constraints[i].count; ++j)
            u[settings->constraints[i].position] ^= u[settings->constraints[i].sources[j]];
    for (int row = 0; row < length; ++row)
        for (int column = 0; u[row] && column < length; ++column)
            x[column] ^= entry(settings, row, column);
    for (int i = 0; i < settings->n; ++i) {
        CHECK(codeword[i] == x[mkp_code_sent_positions(code)[i]], "bit %d of %d", i, settings->n);
        x[mkp_code_sent_positions(code)[i]] = 0;
    }
    if (settings->rate_matching == MKP_RATE_MATCHING_SHORTEN)
        CHECK(!memchr(x, 1, length), "a shortened bit is 1: %d from %d", settings->n, length);
}

static void check_decoders(const mkp_code *code, const uint8_t *bits, const uint8_t *codewords) {
    const mkp_code_settings *settings = mkp_code_describe(code);
    float soft[FRAMES * LONGEST];
    for (int i = 0; i < FRAMES * settings->n; ++i)
        soft[i] = (float)((2 * codewords[i] - 1) * (20 + below(20)));
    for (mkp_arithmetic arithmetic = 0; arithmetic <= MKP_ARITHMETIC_FIXED8; ++arithmetic) {
        const int longest[] = {below(8) ? 12 : 80, 3, 3, 1};
        const int list_size = 1 + below(longest[arithmetic]);
        const bool is_stack = arithmetic != MKP_ARITHMETIC_FIXED8 && below(4) == 0;
        mkp_decoder *decoder = must_create_decoder(
            code, (mkp_decoder_settings){
                      .list_size = list_size, .arithmetic = arithmetic, .algorithm = is_stack});
        uint8_t decoded[FRAMES * LONGEST];
        uint8_t crc_ok[FRAMES];
        mkp_decode(decoder, soft, FRAMES, decoded, crc_ok);
        CHECK(!memcmp(decoded, bits, (size_t)FRAMES * settings->k) && !memchr(crc_ok, 0, FRAMES),
              "(%d,%d), arithmetic %d, list %d", settings->n, settings->k, arithmetic, list_size);
        mkp_decoder_destroy(decoder);
    }
}

// It maps the bits at its positions in the plain code's codewords back to those codewords.
static void check_systematic(mkp_code_settings settings, const uint8_t *codewords) {
    settings.systematic = true;
    mkp_code *code = must_create(&settings);
    const int *positions = mkp_code_systematic_positions(code);
    uint8_t bits[FRAMES * LONGEST];
    uint8_t again[FRAMES * LONGEST];
    for (int i = 0; i < FRAMES * settings.k; ++i)
        bits[i] = codewords[i / settings.k * settings.n + positions[i % settings.k]];
    mkp_encoder *encoder = NULL;
    CHECK(mkp_encoder_create(code, &encoder, NULL) == MKP_OK, "no encoder");
    mkp_encode(encoder, bits, FRAMES, again);
    CHECK(!memcmp(again, codewords, (size_t)FRAMES * settings.n), "(%d,%d)", settings.n,
          settings.k);
    encode_random(code, FRAMES, bits, again);
    for (int i = 0; i < FRAMES * settings.k; ++i)
        CHECK(bits[i] == again[i / settings.k * settings.n + positions[i % settings.k]], "(%d,%d)",
              settings.n, settings.k);
    check_decoders(code, bits, again);
    mkp_encoder_destroy(encoder);
    mkp_code_destroy(code);
}

static void check_code(const mkp_code *code) {
    const mkp_code_settings *settings = mkp_code_describe(code);
    uint8_t bits[FRAMES * LONGEST];
    uint8_t codewords[FRAMES * LONGEST];
    encode_random(code, FRAMES, bits, codewords);
    for (ptrdiff_t frame = 0; frame < FRAMES; ++frame)
        check_codeword(code, bits + frame * settings->k, codewords + frame * settings->n);
    check_decoders(code, bits, codewords);
    check_systematic(*settings, codewords);
    mkp_code *again = must_create(settings);
    CHECK(mkp_code_fingerprint(again) == mkp_code_fingerprint(code), "n = %d", settings->n);
    mkp_code_destroy(again);
}

static mkp_crc random_crc(int room) {
    const int width = below(2) ? 0 : below(room < 33 ? room : 33);
    const uint32_t mask = (uint32_t)((1ULL << width) - 1);
    return (mkp_crc){width, ((uint32_t)below(INT32_MAX) * 2 + 1) & mask,
                     below(INT32_MAX) * 2U & mask};
}

static void shuffle(int *rows, int length) {
    for (int i = 0; i < length; ++i) {
        const int other = below(i + 1);
        rows[i] = other < i ? rows[other] : i;
        rows[other] = i;
    }
}

// False where shortening leaves too few bits.
static bool try_random_code(void) {
    static const int sizes[] = {2, 2, 3, 5};
    uint8_t matrices[MOST_STAGES][MKP_MAX_KERNEL_SIZE * MKP_MAX_KERNEL_SIZE];
    mkp_kernel kernels[MOST_STAGES];
    mkp_code_settings settings = {.size = sizeof settings, .kernels = kernels};
    int length = 1;
    for (int stage = 0, stages = 1 + below(MOST_STAGES); stage < stages; ++stage) {
        kernels[stage] = below(4) ? (mkp_kernel){sizes[below(4)], NULL}
                                  : random_kernel(2 + below(7), matrices[stage]);
        if (length * kernels[stage].size > LONGEST)
            break;
        length *= kernels[stage].size;
        ++settings.kernel_count;
    }
    settings.rate_matching = below(3);
    settings.n = settings.rate_matching ? length - below(length / 2) : length;
    settings.crc = random_crc(settings.n);
    settings.k = 1 + below(settings.n - settings.crc.width);
    // With large kernels of their own, precoded codes take minutes under emulation.
    settings.design = length < 40 && below(4) == 0 ? MKP_DESIGN_PRECODED : 1 + below(3);
    settings.estimator = MKP_ESTIMATOR_MONTE_CARLO;
    settings.design_frames = 32;
    if (below(10) == 0) {
        settings.estimator = MKP_ESTIMATOR_DENSITY_EVOLUTION;
        settings.design_frames = 0;
        settings.design_channel = below(4);
        settings.design_bits_per_symbol =
            settings.design_channel <= MKP_CHANNEL_RAYLEIGH ? 2 * below(4) : 0;
    }
    int rows[LONGEST];
    if (!settings.rate_matching && below(2)) {
        shuffle(rows, length);
        settings.info_set = rows;
        settings.info_count = settings.k + settings.crc.width;
    }
    mkp_code *code = NULL;
    mkp_error error;
    if (mkp_code_create(&settings, &code, &error) != MKP_OK) {
        CHECK(strstr(error.message, "shortening these kernels"), "%s", error.message);
        return false;
    }
    check_code(code);
    if (settings.design != MKP_DESIGN_PRECODED) {
        mkp_code *constrained = with_random_constraints(code);
        check_code(constrained);
        mkp_code_destroy(constrained);
    }
    mkp_code_destroy(code);
    return true;
}

int main(void) {
    int made = 0;
    for (int trial = 0; trial < 600; ++trial)
        made += try_random_code();
    CHECK(made > 500, "only %d codes", made);
    return 0;
}
