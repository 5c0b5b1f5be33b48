// SPDX-License-Identifier: GPL-3.0-or-later
// Any number of threads gives the receptions of one, bit for bit and in order, however the input is
// cut up, paused and ended, and whichever set of decoders a call is given. scripts/test --full runs
// this under TSan.
#include "../core/check.h"

#include "modem/receive/receiver.h"
#include "modem/send/transmitter.h"
#include "support/bits.h"

#include <complex.h>

enum { BURSTS = 48, MOST_BYTES = 200, ROOM = 1 << 19, RATE = 3 };

static float complex air[ROOM];
static size_t air_count;
static size_t restart; // where one input ends, within a burst, and another begins

struct outcome {
    int count;
    int kinds[PACKET_NO_MEMORY + 1];
    int mirrored;
    uint64_t hashes[BURSTS];
};

static void mix(uint64_t *hash, const void *bytes, size_t count) {
    for (size_t i = 0; i < count; ++i)
        *hash = (*hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
}

static void note_burst(void *user, const struct reception *own) {
    struct outcome *outcome = user;
    CHECK(outcome->count < BURSTS, "a burst too many");
    const struct conditions conditions = own->conditions;
    const double numbers[] = {own->packet.status,      (double)own->packet.corrected_bits,
                              own->header.mode,        own->mirrored,
                              (double)own->sample,     (double)own->samples,
                              conditions.snr_db,       conditions.frequency_offset,
                              conditions.delay_spread, conditions.interference};
    uint64_t *hash = &outcome->hashes[outcome->count++];
    char text[32];
    for (size_t i = 0; i < COUNT(numbers); ++i)
        mix(hash, text, snprintf(text, sizeof text, "%a", numbers[i]));
    mix(hash, own->packet.payload, own->packet.length);
    mix(hash, own->symbols, 2 * sizeof(float) * own->symbol_count);
    mix(hash, conditions.cause, conditions.cause ? strlen(conditions.cause) : 0);
    ++outcome->kinds[own->packet.status];
    outcome->mirrored += own->mirrored;
}

// Some bursts are too weak, some mirrored, and some run into the next.
static void add_burst(struct transmitter *transmitter, int mode, int number) {
    uint8_t payload[MOST_BYTES];
    const int length = number % 5 == 3 ? MOST_BYTES : below(MOST_BYTES);
    for (int i = 0; i < length; ++i)
        payload[i] = (uint8_t)below(256);
    CHECK(transmitter_start(transmitter, mode, payload, length), "no burst");
    float complex *own = air + air_count;
    size_t count = transmitter_read(transmitter, (float *)own, ROOM - air_count);
    count -= number % 5 == 3 ? count / 3 : 0;
    const float level = number % 3 ? 0.3F : 1.3F;
    for (size_t i = 0; i < count; ++i) {
        const float re = noise();
        own[i] = (number / 7 % 2 ? conjf(own[i]) : own[i]) + level * (re + I * noise());
    }
    restart = number == BURSTS / 2 ? air_count + count - 300 : restart;
    air_count += count;
}

static void fill_air(const mkp_code *own, const mkp_code *other) {
    struct transmitter *senders[3] = {NULL, NULL, NULL};
    for (int i = 0; i < 3; ++i) {
        const struct transmitter_settings settings = {i ? 2 : 1, 2, RATE, 1};
        CHECK(transmitter_create(i ? other : own, &settings, &senders[i], NULL) == MKP_OK,
              "no transmitter");
    }
    for (int number = 0; number < BURSTS; ++number) {
        const int sender = number % 11 == 10 ? 2 : number / 4 % 2;
        add_burst(senders[sender], sender == 1 ? 2 + below(3) : OWN_CODE, number);
    }
    for (int i = 0; i < 3; ++i)
        transmitter_destroy(senders[i]);
}

static struct outcome listen_to_air(const mkp_code *code, int threads, int longest_write) {
    const mkp_decoder_settings settings = {.size = sizeof settings, .list_size = 4};
    struct outcome outcome = {0};
    const struct listener listener = {note_burst, &outcome, true, NULL};
    struct receiver *receiver = NULL;
    struct decoders *decoders = NULL;
    CHECK(receiver_create_threaded(code, RATE, threads, &receiver, NULL) == MKP_OK, "no receiver");
    for (size_t done = 0, count = 0, calls = 0; done < air_count; done += count, ++calls) {
        if (calls % 16 == 0) {
            receiver_flush(receiver, listener);
            receiver_decoders_destroy(decoders);
            CHECK(receiver_decoders_create(receiver, &settings, &decoders, NULL) == MKP_OK,
                  "no decoders");
        }
        count =
            min_int(1 + below(longest_write), (int)((done < restart ? restart : air_count) - done));
        receiver_write(receiver, decoders, (const float *)(air + done), count, listener);
        if (done + count == restart || done + count == air_count)
            receiver_finish(receiver, decoders, listener);
    }
    receiver_decoders_destroy(decoders);
    receiver_destroy(receiver);
    return outcome;
}

// A pause reports all that one thread would have by then, and a receiver may be destroyed while
// its threads are busy.
static void check_pause(const mkp_code *code, size_t count) {
    const mkp_decoder_settings settings = {.size = sizeof settings, .list_size = 4};
    struct outcome outcomes[2] = {{0}};
    for (int i = 0; i < 2; ++i) {
        const struct listener listener = {note_burst, &outcomes[i], false, NULL};
        struct outcome ignored = {0};
        struct receiver *receiver = NULL;
        struct decoders *decoders = NULL;
        CHECK(receiver_create_threaded(code, RATE, 1 + 2 * i, &receiver, NULL) == MKP_OK &&
                  receiver_decoders_create(receiver, &settings, &decoders, NULL) == MKP_OK,
              "no receiver");
        receiver_write(receiver, decoders, (const float *)air, count, listener);
        receiver_pause(receiver, decoders, listener);
        receiver_write(receiver, decoders, (const float *)(air + count), count,
                       (struct listener){note_burst, &ignored, false, NULL});
        receiver_destroy(receiver);
        receiver_decoders_destroy(decoders);
    }
    CHECK(outcomes[0].count > 3 && outcomes[0].count == outcomes[1].count &&
              memcmp(outcomes[0].hashes, outcomes[1].hashes, sizeof outcomes[0].hashes) == 0,
          "a pause after %zu samples", count);
}

int main(void) {
    mkp_code *codes[2];
    for (int i = 0; i < 2; ++i) {
        const mkp_code_settings settings = {.size = sizeof settings, .n = 192, .k = 96 + i};
        CHECK(mkp_code_create(&settings, &codes[i], NULL) == MKP_OK, "no code");
    }
    fill_air(codes[0], codes[1]);
    const struct outcome wanted = listen_to_air(codes[0], 1, ROOM);
    CHECK(wanted.count == BURSTS && wanted.mirrored > 8 && wanted.kinds[PACKET_GOOD] > 15 &&
              wanted.kinds[PACKET_BAD_CRC] > 3 && wanted.kinds[PACKET_TRUNCATED] > 2 &&
              wanted.kinds[PACKET_OTHER_CODE] > 2,
          "of %d bursts, %d are mirrored, %d good, %d damaged, %d cut short and %d in another code",
          wanted.count, wanted.mirrored, wanted.kinds[PACKET_GOOD], wanted.kinds[PACKET_BAD_CRC],
          wanted.kinds[PACKET_TRUNCATED], wanted.kinds[PACKET_OTHER_CODE]);
    const int trials[][2] = {{1, 700}, {2, 5000}, {2, 60000}, {3, ROOM}, {256, 30000}};
    for (size_t i = 0; i < COUNT(trials); ++i) {
        const struct outcome got = listen_to_air(codes[0], trials[i][0], trials[i][1]);
        for (int burst = 0; burst < BURSTS; ++burst)
            CHECK(got.hashes[burst] == wanted.hashes[burst], "burst %d on %d threads", burst,
                  trials[i][0]);
    }
    check_pause(codes[0], 20000 + below(10000));
    mkp_code_destroy(codes[0]);
    mkp_code_destroy(codes[1]);
    return 0;
}
