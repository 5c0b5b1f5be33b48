// SPDX-License-Identifier: GPL-3.0-or-later
// Settings structs from programs built against other releases, and plain misuse of the C interface.
#include "check.h"

#include <stddef.h>

static void check_rejected(mkp_status status, const mkp_error *error, const char *wanted) {
    CHECK(status == MKP_INVALID_ARGUMENT && strstr(error->message, wanted), "'%s' lacks '%s'",
          error->message, wanted);
}

// A program of release d0e1f00 copies the described settings, of the size that it knows.
static void check_first_release(void) {
    const size_t size = offsetof(mkp_code_settings, design_list_size);
    mkp_code *code =
        must_create(&(mkp_code_settings){.size = size, .n = 30, .k = 9, .convolution = 7});
    CHECK(mkp_code_describe(code)->constraint_count == 0, "a field past the size was read");
    void *copy = malloc(size);
    CHECK(copy, "no memory");
    memcpy(copy, (mkp_code_describe)(code), size);
    mkp_code *again = must_create(copy);
    CHECK(mkp_code_fingerprint(again) == mkp_code_fingerprint(code), "another code");
    free(copy);
    mkp_code_destroy(again);
    mkp_code_destroy(code);
}

int main(void) {
    check_first_release();
    mkp_error error = {""};
    mkp_code *code = NULL;
    mkp_decoder *decoder = NULL;
    struct {
        mkp_code_settings known;
        uint64_t added;
    } later = {{.size = sizeof later, .n = 12, .k = 4}, 1};
    check_rejected(mkp_code_create(&later.known, &code, &error), &error, "upgrade");
    later.added = 0;
    code = must_create(&later.known);

    mkp_code *other = code;
    mkp_code_settings settings = {.n = 12, .k = 4};
    check_rejected(mkp_code_create(&settings, &other, &error), &error, "settings.size = 0");
    CHECK(other == NULL, "a failed call left its result unset");
    check_rejected(mkp_code_create(NULL, &other, &error), &error, "NULL");
    CHECK(mkp_code_create(NULL, NULL, NULL) == MKP_INVALID_ARGUMENT, "no place for the error");
    settings = (mkp_code_settings){.size = sizeof settings, .n = 12, .k = 4, .kernel_count = 3};
    check_rejected(mkp_code_create(&settings, &other, &error), &error, "0 kernels");
    settings = (mkp_code_settings){.size = sizeof settings, .n = 12, .k = 4, .design = 9};
    check_rejected(mkp_code_create(&settings, &other, &error), &error, "design = 9");

    static const int rows[] = {3};
    const mkp_constraint twice[] = {{5, 1, rows}, {5, 1, rows}, {6, 1, NULL}};
    settings = (mkp_code_settings){.size = sizeof settings,
                                   .n = 8,
                                   .k = 1,
                                   .info_set = rows,
                                   .info_count = 1,
                                   .constraint_count = 2};
    check_rejected(mkp_code_create(&settings, &other, &error), &error, "constraint_count = 2");
    settings.constraints = twice;
    check_rejected(mkp_code_create(&settings, &other, &error), &error, "input 5 has two");
    settings.constraints = twice + 1;
    check_rejected(mkp_code_create(&settings, &other, &error), &error, "input 6");

    mkp_decoder_settings options = {.size = sizeof options};
    check_rejected(mkp_decoder_create(code, &options, &decoder, &error), &error, "list_size = 0");
    options.list_size = 8;
    check_rejected(mkp_decoder_create(NULL, &options, &decoder, &error), &error, "NULL");
    const mkp_sim_settings endless = {.size = sizeof endless};
    mkp_counts counts = {0};
    check_rejected(mkp_simulate(code, &options, &endless, &counts, &error), &error, "never end");
    decoder = must_create_decoder(code, options);
    check_rejected(mkp_decode_soft(decoder, NULL, 0, NULL, NULL, NULL, NULL, &error), &error,
                   "soft_output");
    mkp_decoder_destroy(decoder);
    options.algorithm = 7;
    check_rejected(mkp_decoder_create(code, &options, &decoder, &error), &error, "algorithm = 7");
    options.size = offsetof(mkp_decoder_settings, algorithm); // which hides that
    options.isa = "mmx";
    check_rejected(mkp_decoder_create(code, &options, &decoder, &error), &error, "portable");

    mkp_code_destroy(code);
    mkp_code_destroy(NULL);
    mkp_encoder_destroy(NULL);
    mkp_decoder_destroy(NULL);
    return 0;
}
