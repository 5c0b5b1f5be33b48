// SPDX-License-Identifier: GPL-3.0-or-later
// The same settings give the same code with every compiler and processor, and in every release.
// A change to a number here breaks that promise.
#include "check.h"

static uint32_t hash_of(mkp_code_settings settings, int trials, int longest) {
    uint32_t hash = 0;
    settings.size = sizeof settings;
    for (int trial = 0; trial < trials; ++trial) {
        settings.n =
            settings.kernels ? longest - below(longest / 8) : 24 + below(24 + below(longest));
        while (settings.exact_length && 810000 % settings.n) // 2^4 3^4 5^4
            ++settings.n;
        settings.crc = (mkp_crc){0};
        if (below(2))
            mkp_crc_by_name("CRC6", &settings.crc, NULL);
        settings.k = 1 + below(settings.n * 2 / 3);
        settings.has_design_ebn0 = below(3) == 0;
        settings.design_ebn0 = below(60) / 2. - 10;
        mkp_code *code = must_create(&settings);
        hash = hash * 31 + mkp_code_fingerprint(code);
        mkp_code_destroy(code);
    }
    return hash;
}

// Extends each code twice, by up to its own length.
static uint32_t hash_of_extensions(mkp_code_settings settings, int trials, int longest) {
    uint32_t hash = 0;
    settings.size = sizeof settings;
    for (int trial = 0; trial < trials; ++trial) {
        settings.n = settings.kernels ? longest : 24 + below(longest);
        settings.k = 1 + below(settings.n * 5 / 6);
        mkp_code *code = must_create(&settings);
        for (int step = 0; step < 2; ++step) {
            mkp_code *shorter = code;
            const int more = 1 + below(settings.n);
            CHECK(mkp_code_extend(shorter, more, &code, NULL) == MKP_OK, "no extension");
            mkp_code_destroy(shorter);
            hash = hash * 31 + mkp_code_fingerprint(code);
        }
        mkp_code_destroy(code);
    }
    return hash;
}

// Tries each design on each channel.
static uint32_t hash_of_evolved(mkp_code_settings settings, int longest) {
    uint32_t hash = 0;
    settings.estimator = MKP_ESTIMATOR_DENSITY_EVOLUTION;
    for (int trial = 0; trial < 20; ++trial) {
        settings.design = trial % 5;
        settings.design_channel = trial % 4;
        settings.design_bits_per_symbol = trial % 4 <= MKP_CHANNEL_RAYLEIGH ? 2 * below(4) : 0;
        hash = hash * 31 + hash_of(settings, 1, longest);
    }
    return hash;
}

int main(void) {
    static const uint8_t matrix[] = {1, 0, 0, 0, 1, 0, 1, 0, 1, 1, 0, 0, 1, 1, 1, 1};
    static const mkp_kernel own[] = {{2, NULL}, {4, matrix}, {3, NULL}, {4, matrix}};
    static const mkp_kernel mixed[] = {{3, NULL}, {2, NULL}, {5, NULL}, {2, NULL}, {3, NULL}};
    const mkp_rate_matching puncture = MKP_RATE_MATCHING_PUNCTURE;
    const struct {
        mkp_code_settings settings;
        int trials;
        int longest;
        uint32_t hash;
    } cases[] = {
        {{.design = MKP_DESIGN_AUTO}, 60, 2000, 0x12B431E4},
        {{.design = MKP_DESIGN_AUTO}, 1, 90000, 0xADA22647},
        {{.kernels = mixed, .kernel_count = 5, .rate_matching = puncture}, 20, 180, 0x9570DD56},
        {{.design = MKP_DESIGN_RELIABILITY}, 60, 2000, 0x075713E8},
        {{.design = MKP_DESIGN_DISTANCE}, 60, 2000, 0x0B3CCC11},
        {{.design = MKP_DESIGN_HYBRID}, 60, 2000, 0x6E334756},
        {{.design = MKP_DESIGN_HYBRID, .rate_matching = MKP_RATE_MATCHING_SHORTEN},
         60,
         2000,
         0x1016BFF7},
        {{.design = MKP_DESIGN_HYBRID, .estimator = MKP_ESTIMATOR_MONTE_CARLO}, 1, 40, 0xE3961B84},
        {{.estimator = MKP_ESTIMATOR_MONTE_CARLO, .design_frames = 320, .design_seed = 5},
         6,
         500,
         0x625D84D1},
        {{.kernels = own, .kernel_count = 4, .rate_matching = puncture, .design_frames = 320},
         6,
         96,
         0x3BB51FCB},
        {{.design = MKP_DESIGN_PRECODED}, 12, 2000, 0xF07A6BC8},
        {{.design = MKP_DESIGN_PRECODED, .design_list_size = 4}, 12, 200, 0x139BEF71},
        {{.design = MKP_DESIGN_PRECODED, .design_list_size = 1}, 6, 500, 0x46A9DDAB},
        {{.design = MKP_DESIGN_PRECODED}, 1, 60000, 0xEF274AAE},
        {{.design = MKP_DESIGN_PRECODED,
          .kernels = mixed,
          .kernel_count = 5,
          .rate_matching = puncture},
         4,
         180,
         0xE595B9D1},
        {{.design = MKP_DESIGN_PRECODED,
          .kernels = own,
          .kernel_count = 4,
          .rate_matching = puncture,
          .design_frames = 320},
         2,
         96,
         0x3A69F7A7},
        {{.design = MKP_DESIGN_AUTO, .exact_length = true}, 30, 2000, 0xC772DDFD},
        {{.design = MKP_DESIGN_PRECODED, .exact_length = true}, 6, 1000, 0x7C162217},
    };
    int wrong = 0;
    for (int i = 0; i < COUNT(cases); ++i) {
        const uint32_t hash = hash_of(cases[i].settings, cases[i].trials, cases[i].longest);
        if (hash != cases[i].hash) {
            printf("case %d gives 0x%08X\n", i, hash);
            ++wrong;
        }
    }
    CHECK(wrong == 0, "%d designs changed", wrong);
    uint32_t extended = hash_of_extensions((mkp_code_settings){0}, 20, 1000);
    extended ^= hash_of_extensions(
        (mkp_code_settings){.kernels = own, .kernel_count = 4, .design = MKP_DESIGN_DISTANCE}, 4,
        96);
    CHECK(extended == 0xFCC5E47A, "the extensions give 0x%08X", extended);
    uint32_t evolved = hash_of_evolved((mkp_code_settings){0}, 300);
    uint8_t large[MKP_MAX_KERNEL_SIZE * MKP_MAX_KERNEL_SIZE];
    const mkp_kernel with_cores[] = {{4, matrix}, {5, NULL}, random_kernel(6, large)};
    evolved ^= hash_of_evolved(
        (mkp_code_settings){.kernels = with_cores, .kernel_count = 3, .rate_matching = puncture},
        120);
    CHECK(evolved == 0x7ED457C9, "density evolution gives 0x%08X", evolved);
    return 0;
}
