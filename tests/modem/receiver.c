// SPDX-License-Identifier: GPL-3.0-or-later
// On every instruction set, the receiver hears the same packets through the same channels, and it
// and the survey measure the same. Between them the channels reach every vectorised function.
#include "../core/check.h"

#include "modem/receive/decoders.h"
#include "modem/receive/receiver.h"
#include "modem/send/transmitter.h"
#include "modem/survey/survey.h"

enum { BYTES = 150, GAP = 1500, ROOM = 1 << 18 };

static const double SAMPLES_PER_SYMBOL = 3.3;

// Sizes are relative to the signal's, and frequencies are in cycles a symbol.
static const struct channel {
    const char *mode;
    float noise, offset, echo, tone, phase_noise, impulse;
    bool is_lost;
} CHANNELS[] = {
    {"bpsk-1/4", .noise = 2.2F, .offset = 0.24F},
    {"bpsk-1/2", .noise = 1, .offset = -0.24F, .impulse = 60},
    {"qpsk-1/2", .noise = 0.7F, .offset = 0.11F, .tone = 5},
    {"qpsk-3/4", .noise = 0.4F, .offset = -0.11F, .phase_noise = 0.02F},
    {"16qam-1/2", .noise = 0.3F, .offset = 0.04F, .echo = 0.6F},
    {"16qam-3/4", .noise = 0.15F, .offset = -0.04F, .echo = 0.3F, .tone = 1},
    {"64qam-2/3", .noise = 0.1F, .offset = 0.18F},
    {"64qam-2/3", .noise = 0.8F, .offset = -0.18F, .is_lost = true},
};

enum { BURSTS = COUNT(CHANNELS) };

static uint8_t payloads[BURSTS][BYTES];
static float complex air[ROOM];
static size_t air_count;

struct outcome {
    int count;
    struct reception bursts[BURSTS];
    struct levels levels;
    float spectrum[SURVEY_BINS];
};

static float complex complex_noise(void) {
    const float re = noise();
    return (re + I * noise()) * 0.7071F;
}

static void add_burst(struct transmitter *transmitter, struct channel channel, uint8_t *payload) {
    for (int i = 0; i < BYTES; ++i)
        payload[i] = (uint8_t)below(256);
    CHECK(transmitter_start(transmitter, mode_by_name(channel.mode), payload, BYTES), "no burst");
    float complex *own = air + air_count;
    const size_t count =
        GAP + transmitter_read(transmitter, (float *)(own + GAP), ROOM - air_count - GAP);
    for (size_t i = count; i-- > GAP;)
        own[i] += channel.echo * I * own[i - 8];
    double phase = 0;
    for (size_t i = 0; i < count; ++i) {
        phase += 2 * M_PI * channel.offset / SAMPLES_PER_SYMBOL + channel.phase_noise * noise();
        own[i] =
            (float complex)(own[i] * cexp(I * phase) + channel.tone * cexp(0.3 * I * (double)i)) +
            channel.noise * complex_noise() + (i % 997 ? 0 : channel.impulse);
    }
    air_count += count;
}

static void note_burst(void *user, const struct reception *reception) {
    struct outcome *outcome = user;
    const struct packet packet = reception->packet;
    const int number = outcome->count++;
    CHECK(number < BURSTS, "a burst too many");
    const bool is_right = packet.status == PACKET_GOOD && packet.length == BYTES &&
                          memcmp(packet.payload, payloads[number], BYTES) == 0;
    CHECK(is_right != CHANNELS[number].is_lost, "burst %d on %s", number, isa_name(isa_best()));
    outcome->bursts[number] = *reception;
}

static void listen_to_air(struct outcome *outcome) {
    const mkp_decoder_settings settings = {.size = sizeof settings, .list_size = 8};
    const struct listener listener = {note_burst, outcome, true, NULL};
    struct receiver *receiver = NULL;
    struct decoders *decoders = NULL;
    struct survey *survey = survey_create();
    CHECK(survey && receiver_create(NULL, SAMPLES_PER_SYMBOL, &receiver, NULL) == MKP_OK &&
              receiver_decoders_create(receiver, &settings, &decoders, NULL) == MKP_OK,
          "no memory");
    for (size_t done = 0, count = 0; done < air_count; done += count) {
        count = min_int(1 + below(3000), (int)(air_count - done));
        receiver_write(receiver, decoders, (const float *)(air + done), count, listener);
        receiver_pause(receiver, decoders, listener);
        survey_write(survey, (const float *)(air + done), count);
    }
    receiver_finish(receiver, decoders, listener);
    outcome->levels = survey_levels(survey);
    memcpy(outcome->spectrum, survey_spectrogram(survey).powers, sizeof outcome->spectrum);
    survey_destroy(survey);
    receiver_decoders_destroy(decoders);
    receiver_destroy(receiver);
}

static void compare_with_portable(void) {
    static struct outcome wanted;
    struct outcome got = {0};
    const char *isa = isa_name(isa_best());
    listen_to_air(&got);
    if (isa_best() == ISA_PORTABLE)
        wanted = got;
    CHECK(got.count == BURSTS, "%d bursts on %s", got.count, isa);
    for (int i = 0; i < BURSTS; ++i) {
        const struct conditions a = got.bursts[i].conditions, b = wanted.bursts[i].conditions;
        CHECK(got.bursts[i].sample == wanted.bursts[i].sample && a.interference == b.interference &&
                  fabs(a.snr_db - b.snr_db) < 0.02 &&
                  fabs(a.delay_spread - b.delay_spread) < 0.01 &&
                  fabs(a.frequency_offset - b.frequency_offset) < 1e-5,
              "burst %d on %s: %g dB, not %g", i, isa, a.snr_db, b.snr_db);
        CHECK(fabs(a.frequency_offset - CHANNELS[i].offset) < 1e-3, "burst %d's carrier", i);
    }
    CHECK(got.levels.peak == wanted.levels.peak && got.levels.step == wanted.levels.step &&
              fabs(got.levels.power / wanted.levels.power - 1) < 1e-5,
          "the levels on %s", isa);
    for (int bin = 0; bin < SURVEY_BINS; ++bin)
        CHECK(fabsf(got.spectrum[bin] - wanted.spectrum[bin]) < 1e-6F, "bin %d on %s", bin, isa);
}

int main(void) {
    for (int size = 1; size <= MKP_MAX_LIST_SIZE; ++size)
        CHECK(first_list_size(size) < second_list_size(size) &&
                  second_list_size(size) <= MKP_MAX_LIST_SIZE &&
                  (first_list_size(size) == size || second_list_size(size) == size),
              "the two tries for a list of %d", size);

    const struct transmitter_settings settings = {2, 0, SAMPLES_PER_SYMBOL, 1};
    struct transmitter *transmitter = NULL;
    CHECK(transmitter_create(NULL, &settings, &transmitter, NULL) == MKP_OK, "no transmitter");
    for (int i = 0; i < BURSTS; ++i)
        add_burst(transmitter, CHANNELS[i], payloads[i]);
    transmitter_destroy(transmitter);
    on_each_isa(compare_with_portable);
    return 0;
}
