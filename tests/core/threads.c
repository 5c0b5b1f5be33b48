// SPDX-License-Identifier: GPL-3.0-or-later
// A seed gives the same counts on any number of threads, and when a run is resumed.
#include "check.h"

static mkp_counts run(const mkp_code *code, mkp_sim_settings settings, mkp_counts counts) {
    const mkp_decoder_settings decoder = {.size = sizeof decoder, .list_size = 4};
    mkp_error error;
    CHECK(mkp_simulate(code, &decoder, &settings, &counts, &error) == MKP_OK, "%s", error.message);
    return counts;
}

int main(void) {
    const mkp_code_settings settings = {.size = sizeof settings, .n = 90, .k = 45};
    mkp_code *code = must_create(&settings);
    for (mkp_channel channel = 0; channel <= MKP_CHANNEL_BINARY_SYMMETRIC; ++channel) {
        mkp_sim_settings sim = {
            .size = sizeof sim, .channel = channel, .ebn0 = 2, .max_errors = 300, .threads = 1};
        const mkp_counts wanted = run(code, sim, (mkp_counts){0});
        CHECK(wanted.block_errors >= 300 && wanted.frames > wanted.block_errors, "no errors");
        for (sim.threads = 2; sim.threads <= 5; sim.threads += 3) {
            sim.max_frames = 101;
            mkp_counts got = run(code, sim, (mkp_counts){0});
            CHECK(got.frames == 101, "the frame limit is not exact");
            sim.max_frames = 0;
            got = run(code, sim, got);
            CHECK(!memcmp(&got, &wanted, sizeof got), "channel %d, %d threads", channel,
                  sim.threads);
        }
    }
    mkp_code_destroy(code);
    return 0;
}
