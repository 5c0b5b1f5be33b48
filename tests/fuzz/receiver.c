// SPDX-License-Identifier: GPL-3.0-or-later
// The input is a script of real bursts of both versions, cuts, echoes, tones and junk. No wrong
// packet may come out, and a clean burst after it all must.
#include "input.h"

#include "modem/receive/receiver.h"
#include "modem/send/transmitter.h"

#include <math.h>

enum { ROOM = 1 << 14, MOST_STEPS = 10 };

// A payload's bytes follow from its length.
static void fill(uint8_t *payload, size_t length) {
    for (size_t i = 0; i < length; ++i)
        payload[i] = (uint8_t)(length * 31 + i * i);
}

static void check_packet(void *good, const struct reception *reception) {
    uint8_t wanted[256];
    const struct packet packet = reception->packet;
    require(isfinite(reception->conditions.snr_db) &&
            isfinite(reception->conditions.frequency_offset) &&
            isfinite(reception->conditions.delay_spread));
    if (packet.status != PACKET_GOOD)
        return;
    require(packet.length < sizeof wanted);
    fill(wanted, packet.length);
    require(memcmp(wanted, packet.payload, packet.length) == 0);
    ++*(int *)good;
}

static size_t make_burst(struct transmitter *transmitter, int mode, size_t length, float *samples) {
    uint8_t payload[256];
    fill(payload, length);
    require(transmitter_start(transmitter, mode, payload, length));
    return transmitter_read(transmitter, samples, ROOM);
}

static void add_echo_and_tone(struct input *input, size_t count, float *samples) {
    const size_t delay = 2 * (size_t)take_byte(input);
    const float echo = (float)(take_byte(input) - 128) / 100;
    const float tone = (float)take_byte(input) / 20;
    const float step = (float)take_byte(input) / 40;
    for (size_t i = 2 * count; i-- > delay;)
        samples[i] += echo * samples[i - delay];
    for (size_t i = 0; i < count; ++i) {
        samples[2 * i] += tone * cosf(step * (float)i);
        samples[2 * i + 1] += tone * sinf(step * (float)i);
    }
}

static size_t make_step(struct input *input, struct transmitter *transmitter, int modes,
                        float *samples) {
    const int kind = take_byte(input);
    size_t count = take(input, 2) % (ROOM / 4);
    if (kind & 1) {
        const int mode = take_byte(input) % modes;
        const size_t whole = make_burst(transmitter, mode, take_byte(input) % 64, samples);
        count = kind & 2 && count < whole ? count : whole;
    } else {
        memset(samples, 0, 2 * count * sizeof *samples);
    }
    const float gain = kind & 4 ? take_float(input) : 1;
    const float offset = kind & 8 ? take_float(input) : 0;
    const float turn = kind & 16 ? (float)(take_byte(input) - 128) / 1000 : 0;
    for (size_t i = 0; i < count; ++i) {
        const float in_phase = samples[2 * i] * gain + offset;
        const float quadrature = samples[2 * i + 1] * gain;
        samples[2 * i] = in_phase * cosf(turn * (float)i) - quadrature * sinf(turn * (float)i);
        samples[2 * i + 1] = in_phase * sinf(turn * (float)i) + quadrature * cosf(turn * (float)i);
    }
    if (kind & 64)
        add_echo_and_tone(input, count, samples);
    for (size_t i = 0; kind & 128 && i < count; ++i)
        samples[2 * i + 1] = -samples[2 * i + 1];
    if (kind & 32 && count) {
        const size_t first = take(input, 2);
        const size_t length = take(input, 2) % 2000;
        const float values[] = {take_float(input), take_float(input), take_float(input)};
        for (size_t i = 0; i < length; ++i)
            samples[(first + i) % (2 * count)] = values[i * i / 5 % 3];
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static float samples[2 * ROOM];
    static mkp_code *code;
    const mkp_code_settings code_settings = {.size = sizeof code_settings, .n = 60, .k = 50};
    require(code || mkp_code_create(&code_settings, &code, NULL) == MKP_OK);

    struct input *input = &(struct input){data, size};
    const int choices = take_byte(input);
    const int version = 1 + choices % 2;
    const int modulations[] = {1, 2, 4, 6};
    const double rates[] = {2, 3, 4, 2.56, 3.3};
    const struct transmitter_settings settings = {version, modulations[choices / 2 % (2 * version)],
                                                  rates[choices / 8 % 5], 0.5};
    const int modes = version == 1 ? 1 : 1 + MODES;
    const mkp_decoder_settings decoder = {.size = sizeof decoder, .list_size = 1};
    struct transmitter *transmitter = NULL;
    struct receiver *receiver = NULL;
    require(transmitter_create(code, &settings, &transmitter, NULL) == MKP_OK);
    struct decoders *decoders = NULL;
    require(receiver_create(code, settings.samples_per_symbol, &receiver, NULL) == MKP_OK);
    require(receiver_decoders_create(receiver, &decoder, &decoders, NULL) == MKP_OK);
    int good = 0;
    const struct listener listener = {check_packet, &good, true, NULL};
    for (int step = 0; step < MOST_STEPS && input->left; ++step) {
        const size_t count = make_step(input, transmitter, modes, samples);
        const size_t split = count * take_byte(input) / 255;
        receiver_write(receiver, decoders, samples, split, listener);
        if (split % 2)
            receiver_pause(receiver, decoders, listener);
        receiver_write(receiver, decoders, samples + 2 * split, count - split, listener);
    }
    const int before = good;
    receiver_write(receiver, decoders, samples, make_burst(transmitter, modes > 1, 9, samples),
                   listener);
    require(good > before);
    receiver_finish(receiver, decoders, listener);
    receiver_decoders_destroy(decoders);
    receiver_destroy(receiver);
    transmitter_destroy(transmitter);
    return 0;
}
