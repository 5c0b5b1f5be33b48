// SPDX-License-Identifier: GPL-3.0-or-later
// A failed allocation returns a status and leaks nothing; coding allocates nothing; and a decoder
// stays small. The linker sends the library's allocations and its clock through this file.
#include "check.h"

#include <malloc.h>
#include <stdatomic.h>

static atomic_long calls;
static atomic_long held_bytes;
static long failing_call = -1;
static atomic_long clock_readings;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *memory);

static void *noted(void *memory) {
    held_bytes += (long)malloc_usable_size(memory);
    return memory;
}

static bool fails(void) { return calls++ == failing_call; }
void *__wrap_malloc(size_t size) { return fails() ? NULL : noted(__real_malloc(size)); }

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : noted(__real_calloc(count, size));
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : noted(__real_aligned_alloc(alignment, size));
}

void __wrap_free(void *memory) {
    held_bytes -= (long)malloc_usable_size(memory);
    __real_free(memory);
}

// The tuner and the simulator size their work by the time. This clock moves only when it is read,
// so that every run of a job makes the same allocations, however busy the machine is.
double __wrap_seconds_now(void) { return 1e-3 * (double)clock_readings++; }
// NOLINTEND(bugprone-reserved-identifier)

// The least effort leaves only the search by chance, and the next one that of the tree.
static mkp_status analyse(const mkp_code *code, mkp_error *error) {
    static uint8_t matrix[64 * 64];
    mkp_status status = mkp_code_generator_matrix(code, matrix, error);
    status = status ? status : mkp_code_parity_check_matrix(code, matrix, &(int){64}, error);
    static const double efforts[] = {1e-8, 1e-4, 1};
    for (int i = 0; i < COUNT(efforts) && !status; ++i) {
        mkp_weight_term term;
        status = mkp_code_weight_spectrum(code, efforts[i], &term, &(int){1}, &(bool){0}, error);
    }
    return status;
}

static mkp_status use_code(const mkp_code *code, mkp_error *error) {
    const mkp_code_settings *settings = mkp_code_describe(code);
    const mkp_sim_settings sim = {.size = sizeof sim,
                                  .max_frames = 1,
                                  .threads = 2,
                                  .min_confidence = settings->systematic / 2.,
                                  .ml_errors = &(uint64_t){0}};
    double means[128];
    int rows[128];
    bool exact = false;
    mkp_status status = mkp_code_reliabilities(code, means, error);
    status = status ? status : mkp_code_estimate_sc_bler(code, 1, means, error);
    status = status ? status : mkp_code_min_distance(code, rows, &exact, error);
    status = status ? status : analyse(code, error);
    status = status ? status : mkp_spectrum(settings->kernels, settings->kernel_count, rows, error);
    status = status ? status
                    : mkp_spectrum_rows(settings->kernels, settings->kernel_count, 3, rows, error);
    for (mkp_arithmetic arithmetic = 0; arithmetic < 2 && !status; ++arithmetic) {
        const mkp_decoder_settings decoder = {
            .size = sizeof decoder, .list_size = 2, .arithmetic = arithmetic, .adaptive = true};
        mkp_counts counts = {0};
        status = mkp_simulate(code, &decoder, &sim, &counts, error);
    }
    static const mkp_decoder_settings others[] = {
        {.list_size = 1, .arithmetic = MKP_ARITHMETIC_FIXED8},
        {.list_size = 33, .soft_output = true},
        {.list_size = 2, .algorithm = MKP_ALGORITHM_STACK}};
    for (int i = 0; i < COUNT(others) && !status; ++i) {
        mkp_decoder_settings wanted = others[i];
        wanted.size = sizeof wanted;
        mkp_decoder *decoder = NULL;
        status = mkp_decoder_create(code, &wanted, &decoder, error);
        mkp_decoder_destroy(decoder);
    }
    return status;
}

static mkp_status create_and_use(const mkp_code_settings *settings, mkp_error *error) {
    mkp_code *code = NULL;
    mkp_status status = mkp_code_create(settings, &code, error);
    status = status ? status : use_code(code, error);
    mkp_code_destroy(code);
    return status;
}

static mkp_status extend_and_use(const mkp_code_settings *settings, mkp_error *error) {
    mkp_code *codes[3] = {NULL, NULL, NULL};
    mkp_status status = mkp_code_create(settings, &codes[0], error);
    status = status ? status : mkp_code_extend(codes[0], 14, &codes[1], error);
    status = status ? status : mkp_code_extend(codes[1], 5, &codes[2], error);
    const mkp_decoder_settings decoder = {.size = sizeof decoder, .list_size = 2};
    const mkp_sim_settings sim = {.size = sizeof sim,
                                  .max_frames = 1,
                                  .threads = 1,
                                  .extensions = (const mkp_code *const *)codes + 1,
                                  .extension_count = 2};
    status = status ? status : mkp_simulate(codes[0], &decoder, &sim, &(mkp_counts){0}, error);
    for (int i = 0; i < 3; ++i)
        mkp_code_destroy(codes[i]);
    return status;
}

// This one repeats bits, and has CRC bits among its payload.
static mkp_status use_nr(const mkp_code_settings *settings, mkp_error *error) {
    mkp_code *code = NULL;
    mkp_status status = mkp_code_create_nr(MKP_NR_DCI, settings->n, settings->k, 1, &code, error);
    for (int soft_output = 0; soft_output < 2 && !status; ++soft_output) {
        const mkp_decoder_settings wanted = {
            .size = sizeof wanted, .list_size = 2, .soft_output = soft_output};
        mkp_decoder *decoder = NULL;
        status = mkp_decoder_create(code, &wanted, &decoder, error);
        mkp_decoder_destroy(decoder);
    }
    mkp_code_destroy(code);
    return status;
}

static bool stop_after_three(void *user, int tried, const mkp_counts *best) {
    (void)user;
    (void)best;
    return tried < 3;
}

static mkp_status tune(const mkp_code_settings *settings, mkp_error *error) {
    const mkp_decoder_settings decoder = {.size = sizeof decoder, .list_size = 2};
    const mkp_tune_settings search = {.size = sizeof search,
                                      .n = settings->n,
                                      .k = settings->k,
                                      .threads = 1,
                                      .seconds = 0.3,
                                      .progress = stop_after_three,
                                      .precoded = settings->design == MKP_DESIGN_PRECODED};
    mkp_code *code = NULL;
    mkp_counts counts;
    const mkp_status status = mkp_tune(&search, &decoder, &code, &counts, error);
    mkp_code_destroy(code);
    return status;
}

static void fail_each_allocation(mkp_status (*job)(const mkp_code_settings *, mkp_error *),
                                 mkp_code_settings settings) {
    settings.size = sizeof settings;
    settings.crc = (mkp_crc){3, 3, 7};
    mkp_error error = {""};
    calls = clock_readings = 0;
    CHECK(job(&settings, &error) == MKP_OK && calls > 20, "%s", error.message);
    const long total = calls;
    for (failing_call = 0; failing_call <= total; ++failing_call) {
        error = (mkp_error){""};
        calls = clock_readings = 0;
        const mkp_status status = job(&settings, &error);
        CHECK(held_bytes == 0, "allocation %ld leaks", failing_call);
        if (failing_call == total) {
            CHECK(status == MKP_OK && calls == total, "%ld allocations, not %ld", calls, total);
            printf("swept %ld allocations\n", total);
            break;
        }
        CHECK(status == MKP_OUT_OF_MEMORY && strstr(error.message, "memory"),
              "allocation %ld gives status %d", failing_call, status);
    }
    failing_call = -1;
}

static long decoder_bytes(int n, int list_size) {
    enum { FRAMES = 5, LONGEST = 19440 };
    static uint8_t bits[FRAMES * LONGEST];
    static uint8_t codewords[FRAMES * LONGEST];
    static float soft[FRAMES * LONGEST];
    const mkp_code_settings settings = {
        .size = sizeof settings, .n = n, .k = n / 2, .design = MKP_DESIGN_HYBRID};
    mkp_code *code = must_create(&settings);
    mkp_encoder *encoder = NULL;
    CHECK(mkp_encoder_create(code, &encoder, NULL) == MKP_OK, "no encoder");
    const long before = held_bytes;
    mkp_decoder *decoder =
        must_create_decoder(code, (mkp_decoder_settings){.list_size = list_size});
    const long bytes = held_bytes - before;
    for (int i = 0; i < FRAMES * n; ++i)
        soft[i] = noise();
    calls = 0;
    mkp_decode(decoder, soft, FRAMES, bits, NULL);
    mkp_encode(encoder, bits, FRAMES, codewords);
    CHECK(calls == 0, "coding allocated");
    mkp_decoder_destroy(decoder);
    mkp_encoder_destroy(encoder);
    mkp_code_destroy(code);
    return bytes;
}

int main(void) {
    static const mkp_kernel odd[] = {{3, NULL}, {5, NULL}, {3, NULL}};
    fail_each_allocation(create_and_use, (mkp_code_settings){.n = 11, .k = 4});
    fail_each_allocation(create_and_use, (mkp_code_settings){.n = 17,
                                                             .k = 6,
                                                             .design = MKP_DESIGN_RELIABILITY,
                                                             .estimator = MKP_ESTIMATOR_MONTE_CARLO,
                                                             .design_frames = 16});
    fail_each_allocation(create_and_use,
                         (mkp_code_settings){.n = 45, .k = 15, .kernels = odd, .kernel_count = 3});
    fail_each_allocation(
        create_and_use, (mkp_code_settings){.n = 16, .k = 4, .convolution = 7, .systematic = true});
    for (int list_size = 1; list_size <= 2; ++list_size)
        fail_each_allocation(create_and_use, (mkp_code_settings){.n = 15,
                                                                 .k = 2,
                                                                 .design = MKP_DESIGN_PRECODED,
                                                                 .design_list_size = list_size});
    static const uint8_t product[] = {1, 0, 0, 0, 1, 0, 1, 0, 1, 1, 0, 0, 1, 1, 1, 1};
    static const uint8_t small[] = {1, 0, 0, 1, 1, 0, 1, 0, 1};
    static const mkp_kernel own[] = {{4, product}, {3, small}};
    for (mkp_channel channel = 0; channel <= MKP_CHANNEL_ERASURE; channel += 2)
        fail_each_allocation(create_and_use,
                             (mkp_code_settings){.n = 12,
                                                 .k = 4,
                                                 .kernels = own,
                                                 .kernel_count = 2,
                                                 .estimator = MKP_ESTIMATOR_DENSITY_EVOLUTION,
                                                 .design_channel = channel});
    fail_each_allocation(extend_and_use, (mkp_code_settings){.n = 16, .k = 9, .systematic = true});
    fail_each_allocation(use_nr, (mkp_code_settings){.n = 140, .k = 40});
    fail_each_allocation(tune, (mkp_code_settings){.n = 14, .k = 7});
    fail_each_allocation(tune, (mkp_code_settings){.n = 8, .k = 3, .design = MKP_DESIGN_PRECODED});

    const long bytes = decoder_bytes(1944, 8);
    printf("a (1944,972) decoder with a list of 8 holds %ld bytes\n", bytes);
    CHECK(bytes < 2000000, "%ld bytes", bytes);
    CHECK(decoder_bytes(19440, 8) <= 10 * bytes, "memory grows faster than N");
    CHECK(decoder_bytes(1944, 128) <= 16 * bytes, "memory grows faster than L");
    CHECK(decoder_bytes(1944, 1024) <= 4L * 1944 * 1024, "more memory than is checked for");
    return 0;
}
