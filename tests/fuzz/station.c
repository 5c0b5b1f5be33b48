// SPDX-License-Identifier: GPL-3.0-or-later
// Two stations talk, and the input is a script of what else one of them hears: any header with any
// bytes, and its peer's frames with bytes changed. Afterwards a payload must still get through.
#include "input.h"

#include "modem/format/codes.h"
#include "station/protocol.h"
#include "support/bits.h"

enum { MOST_STEPS = 40, RECOVERY_TICKS = 400000 };

struct link {
    struct protocol *ends[2];
    struct sent_frame frames[2]; // the latest from each
    int64_t starts[2];
    bool is_on_air[2];
    int64_t now;
};

static uint8_t payload[LONGEST_PAYLOAD];

static void hear(struct link *link, int to, const struct header *header, int64_t start,
                 const uint8_t *bytes, double snr_db) {
    struct protocol *protocol = link->ends[to];
    if (!protocol_hear_header(protocol, header, start))
        return;
    require(failures_values_for(&protocol->failures, header) != NULL);
    protocol_hear_burst(protocol, header, start, bytes, snr_db, link->now);
}

// Bursts go missing or fail where `faults` has ones.
static void tick(struct link *link, unsigned *faults) {
    link->now += TICK;
    for (int from = 0; from < 2; ++from) {
        const struct sent_frame *frame = &link->frames[from];
        if (link->is_on_air[from] && link->now >= link->ends[from]->sending_until) {
            link->is_on_air[from] = false;
            if (!(*faults & 1))
                hear(link, !from, &frame->header, link->starts[from],
                     *faults & 2 ? NULL : frame->bytes, 12);
            *faults >>= 2;
        }
        if (!(frame = protocol_speak(link->ends[from], link->now, false)))
            continue;
        require(choose_mode_code(frame->header.mode, frame->header.length).codewords <=
                MOST_PARTED_CODEWORDS);
        link->frames[from] = *frame;
        link->starts[from] = link->now;
        link->is_on_air[from] = true;
    }
}

static void inject(struct link *link, struct input *input, int kind) {
    const int to = kind >> 2 & 1;
    struct sent_frame frame = link->frames[!to];
    if (kind & 8) {
        uint8_t bits[MOST_HEADER_BITS];
        const uint64_t fields = take(input, MOST_HEADER_BITS / 8);
        for (int i = 0; i < MOST_HEADER_BITS; ++i)
            bits[i] = fields >> i & 1;
        if (!header_from_bits(2, bits, &frame.header))
            return;
    }
    if (kind & 16)
        frame.header.length = take_byte(input) * (kind & 32 ? 18 : 1);
    if (!frame.header.version)
        return;
    for (int runs = take_byte(input) % 4; runs > 0; --runs)
        for (int place = take_byte(input), count = take_byte(input) % 32; count > 0; --count)
            frame.bytes[place++] = (uint8_t)take_byte(input);
    // A copy of just its length lets the sanitiser see any reading past its end.
    uint8_t *bytes = calloc(frame.header.length + !frame.header.length, 1);
    require(bytes != NULL);
    memcpy(bytes, frame.bytes, min_int(frame.header.length, LONGEST_FRAME));
    hear(link, to, &frame.header, later(0, link->now - 800), kind & 64 ? NULL : bytes,
         take_byte(input) / 4.0 - 13);
    free(bytes);
}

static void take_step(struct link *link, struct input *input) {
    const int kind = take_byte(input);
    struct protocol *protocol = link->ends[kind >> 2 & 1];
    if (kind % 4 == 0) {
        protocol_send(protocol, payload, take(input, 2));
    } else if (kind % 4 == 1) {
        unsigned faults = (unsigned)take(input, 2);
        for (int ticks = 4 * take_byte(input); ticks >= 0; --ticks)
            tick(link, &faults);
    } else if (kind % 4 == 2) {
        inject(link, input, kind);
    } else if (kind & 8) {
        protocol_give_up(protocol, link->now);
    } else {
        while (ring_pop(&protocol->inbox.ring, payload) >= 0)
            continue;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct link link;
    struct input *input = &(struct input){data, size};
    const int choices = take_byte(input);
    memset(&link, 0, sizeof link);
    for (int end = 0; end < 2; ++end) {
        link.ends[end] = protocol_create(
            &(struct protocol_settings){.address = 1 + end,
                                        .peer = 2 - end,
                                        .is_half_duplex = choices & 1,
                                        .mode = choices >> 1 & 7,
                                        .has_incremental_redundancy = !(choices >> (4 + end) & 1),
                                        .patience = 100000,
                                        .gives_up = true});
        require(link.ends[end] != NULL);
    }
    for (int step = 0; step < MOST_STEPS && input->left; ++step)
        take_step(&link, input);

    // A forged frame may have spoiled the session, but never the next one.
    protocol_give_up(link.ends[0], link.now);
    protocol_give_up(link.ends[1], link.now);
    while (ring_pop(&link.ends[1]->inbox.ring, payload) >= 0)
        continue;
    int length = -1;
    for (int ticks = 0; length != 5 || memcmp(payload, "hello", 5) != 0; ++ticks) {
        require(ticks < RECOVERY_TICKS);
        if (!link.ends[0]->counts.queued)
            protocol_send(link.ends[0], (const uint8_t *)"hello", 5);
        tick(&link, &(unsigned){0});
        length = ring_pop(&link.ends[1]->inbox.ring, payload);
    }
    protocol_destroy(link.ends[0]);
    protocol_destroy(link.ends[1]);
    return 0;
}
