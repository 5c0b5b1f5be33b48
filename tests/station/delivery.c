// SPDX-License-Identifier: GPL-3.0-or-later
// Over a million payloads cross an air that loses, spoils, repeats and delays bursts, beside
// another pair of stations, while both ends restart. None may be wrong, repeated, out of order, or
// lost without its sender being told. The air carries frames, so no modem is needed.
#include "../core/check.h"

#include "station/protocol.h"
#include "support/bits.h"

enum { STATIONS = 4, MOST_ON_AIR = 2048, ID_BYTES = 4, HEADER_SYMBOLS = 800 };
enum { DELIVERED = 1, REPORTED = 2 };

// Chances are in thousandths, and times in symbols.
struct weather {
    int mode;
    int payloads; // from each of the first two stations
    int delay;
    int lost, spoiled, repeated, delayed;
    int restart_interval; // on average, as is the next
    int outage_interval;
    bool is_half_duplex;
    bool has_entropy; // Without noise, a station that restarts may draw the same id again.
    bool gives_up;
    int stranger; // the address of the third station, whose peer is the fourth
};

struct burst_on_air {
    int to; // or -1 if the place is free
    int64_t start;
    bool is_accepted;
    struct header header;
    uint8_t bytes[LONGEST_FRAME];
};

struct end {
    struct protocol_settings settings;
    struct protocol *protocol;
    int64_t born;     // A station's clock starts at 0.
    int first_of_run; // the first payload that this run of the station took
    int next;
    int last_delivered;
    uint8_t *fates;
};

static struct weather weather;
static struct end ends[STATIONS];
static struct burst_on_air air[MOST_ON_AIR];
static int air_size;
static int64_t now, outage_until;
static int restarts, reported, delivered;

static bool happens(int thousandths) { return below(1000) < thousandths; }

// A payload's length and bytes follow from its number and its sender.
static int make_payload(int sender, int number, uint8_t *bytes) {
    uint32_t state = (uint32_t)(number * STATIONS + sender) * 2654435761U;
    const int longest = number % 5000 == 0 ? LONGEST_PAYLOAD : number % 50 == 0 ? 1500 : 24;
    const int length = ID_BYTES + (int)(state >> 8) % (longest - ID_BYTES + 1);
    memcpy(bytes, &number, ID_BYTES);
    for (int i = ID_BYTES; i < length; ++i)
        bytes[i] = (uint8_t)((state = state * 1664525 + 1013904223) >> 24);
    return length;
}

// Returns the number of the next payload in the ring, or -1.
static int take_payload(struct payload_ring *ring, int sender) {
    static uint8_t got[LONGEST_PAYLOAD], wanted[LONGEST_PAYLOAD];
    const int length = ring_pop(ring, got);
    int number = -1;
    if (length < 0)
        return number;
    CHECK(length >= ID_BYTES, "a payload has %d bytes", length);
    memcpy(&number, got, ID_BYTES);
    CHECK(number >= 0 && number < ends[sender].next &&
              make_payload(sender, number, wanted) == length && memcmp(got, wanted, length) == 0,
          "payload %d of station %d is wrong", number, sender);
    return number;
}

static void collect(int index) {
    struct end *self = &ends[index], *peer = &ends[index ^ 1];
    for (int number; (number = take_payload(&self->protocol->inbox.ring, index ^ 1)) >= 0;) {
        CHECK(number > peer->last_delivered, "%d follows %d", number, peer->last_delivered);
        peer->last_delivered = number;
        peer->fates[number] |= DELIVERED;
        delivered += index < 2;
    }
    for (int number; (number = take_payload(&self->protocol->outbox.given_up, index)) >= 0;) {
        self->fates[number] |= REPORTED;
        reported += index < 2;
    }
}

// Whatever a station no longer holds must have arrived or been handed back.
static void check_accounts(int index) {
    collect(index);
    collect(index ^ 1);
    const struct end *self = &ends[index];
    const struct station_statistics counts = protocol_statistics(self->protocol);
    CHECK(counts.queued + counts.acknowledged + counts.given_up == self->next - self->first_of_run,
          "the counts do not add up");
    for (int number = self->first_of_run; number < self->next - counts.queued; ++number)
        CHECK(self->fates[number], "payload %d of station %d is lost unsaid", number, index);
}

static int forgotten; // payloads that were in the queue of a station as it restarted

static void restart(int index) {
    struct end *self = &ends[index];
    if (self->protocol) {
        check_accounts(index);
        forgotten += index < 2 ? (int)self->protocol->counts.queued : 0;
    }
    protocol_destroy(self->protocol);
    self->protocol = protocol_create(&self->settings);
    CHECK(self->protocol, "out of memory");
    self->first_of_run = self->next;
    self->born = now;
}

static void put_on_air(int to, const struct sent_frame *frame, int64_t start) {
    int place = 0;
    while (place < air_size && air[place].to >= 0)
        ++place;
    CHECK(place < MOST_ON_AIR, "the stations flood the air");
    air_size = max_int(air_size, place + 1);
    air[place].to = to;
    air[place].start = start;
    air[place].is_accepted = false;
    air[place].header = frame->header;
    memcpy(air[place].bytes, frame->bytes, frame->header.length);
}

// Every station hears every burst, its own too.
static void radiate(const struct sent_frame *frame) {
    for (int to = 0; to < STATIONS && now >= outage_until; ++to) {
        const int64_t start = now + weather.delay;
        if (!happens(weather.lost))
            put_on_air(to, frame, start + (happens(weather.delayed) ? below(200000) : 0));
        if (happens(weather.repeated))
            put_on_air(to, frame, start + below(happens(100) ? 20000000 : 100000));
    }
}

static void hear(struct burst_on_air *burst) {
    struct protocol *protocol = ends[burst->to].protocol;
    const int64_t born = ends[burst->to].born;
    const bool is_deaf =
        burst->start < born || (weather.is_half_duplex && now - born < protocol->sending_until);
    if (!burst->is_accepted && !is_deaf && now < burst->start + HEADER_SYMBOLS + TICK)
        burst->is_accepted = protocol_hear_header(protocol, &burst->header, burst->start - born);
    if (burst->is_accepted && !is_deaf) {
        if (now < burst->start + burst_symbols(&burst->header))
            return;
        const struct kept_values *kept = failures_values_for(&protocol->failures, &burst->header);
        const bool has_start = burst->header.first_part == 0 || kept != protocol->failures.unused;
        const bool is_good = has_start && !happens(weather.spoiled);
        if (!weather.has_entropy && is_good) // A real station hears the burst's samples.
            protocol_stir(protocol, load_word(burst->bytes + 4));
        protocol_hear_burst(protocol, &burst->header, burst->start - born,
                            is_good ? burst->bytes : NULL, 9 + 2 * noise(), now - born);
    }
    burst->to = -1;
}

static void offer(int index, int total) {
    static uint8_t bytes[LONGEST_PAYLOAD];
    struct end *self = &ends[index];
    const int64_t most = index < 2 ? 20000 + weather.delay : happens(1);
    while (self->next < total && outbox_unsent(&self->protocol->outbox) < most &&
           protocol_send(self->protocol, bytes, make_payload(index, self->next, bytes)))
        ++self->next;
}

static void step(void) {
    now += TICK;
    for (int place = 0; place < air_size; ++place)
        if (air[place].to >= 0 && now >= air[place].start + HEADER_SYMBOLS)
            hear(&air[place]);
    while (air_size && air[air_size - 1].to < 0)
        --air_size;
    for (int index = 0; index < STATIONS; ++index) {
        if (weather.has_entropy)
            protocol_stir(ends[index].protocol, below(INT32_MAX));
        const struct sent_frame *frame =
            protocol_speak(ends[index].protocol, now - ends[index].born, false);
        if (frame)
            radiate(frame);
        collect(index);
    }
}

static bool is_finished(int index) {
    return ends[index].next == weather.payloads && !ends[index].protocol->counts.queued;
}

static void run(struct weather given) {
    weather = given;
    now = outage_until = air_size = restarts = reported = delivered = forgotten = 0;
    const int addresses[STATIONS] = {1, 2, weather.stranger, 0};
    for (int index = 0; index < STATIONS; ++index) {
        ends[index] = (struct end){.settings = {.address = addresses[index],
                                                .peer = addresses[index ^ 1],
                                                .is_half_duplex = weather.is_half_duplex,
                                                .mode = weather.mode,
                                                .has_incremental_redundancy = true,
                                                .patience = 500000,
                                                .gives_up = weather.gives_up},
                                   .last_delivered = -1,
                                   .fates = calloc(weather.payloads, 1)};
        CHECK(ends[index].fates, "out of memory");
        restart(index);
    }
    while (!is_finished(0) || !is_finished(1)) {
        CHECK(now < 10000 * (int64_t)weather.payloads + 1e8, "the link has stalled");
        for (int index = 0; index < STATIONS; ++index)
            offer(index, weather.payloads);
        if (weather.restart_interval && below(weather.restart_interval / TICK) == 0) {
            restart(below(2));
            ++restarts;
        }
        if (weather.outage_interval && below(weather.outage_interval / TICK) == 0)
            outage_until = now + below(1500000);
        step();
    }
    printf("%s duplex, delay %6d: %7d delivered, %5d reported, %3d restarts, %.2f Msymbols\n",
           weather.is_half_duplex ? "half" : "full", weather.delay, delivered, reported, restarts,
           (double)now / 1e6);
    CHECK(restarts || weather.gives_up || delivered == 2 * weather.payloads, "some are missing");
    CHECK(2 * delivered > 2 * weather.payloads - forgotten, "under half have arrived");
    for (int index = 0; index < STATIONS; ++index)
        check_accounts(index);
    for (int index = 0; index < STATIONS; ++index) {
        protocol_destroy(ends[index].protocol);
        free(ends[index].fates);
    }
}

int main(int count, char **arguments) {
    const int scale = count > 1 ? (int)strtol(arguments[1], NULL, 10) : 10;
    // This address and 0 make a pair whose label is that of 1 and 2.
    int twin = 3;
    while (pair_of(twin, 0) != pair_of(1, 2))
        ++twin;
    const struct weather weathers[] = {
        {0, 20000, 2000, 100, 100, 50, 20, 3000000, 0, false, true, false, 3},
        {0, 10000, 3000, 100, 100, 50, 20, 5000000, 0, true, true, false, 3},
        {0, 10000, 120000, 200, 200, 20, 20, 8000000, 0, false, true, false, twin},
        {0, 5000, 100000, 50, 100, 20, 5, 0, 20000000, true, true, false, 3},
        {7, 10000, 500, 300, 300, 200, 200, 500000, 0, false, true, false, twin},
        {3, 3000, 500, 200, 200, 100, 50, 6000000, 0, true, true, true, twin},
        {0, 5000, 20000, 200, 200, 0, 0, 300000, 0, false, false, false, 3},
        {0, 2000, 2000, 200, 200, 0, 0, 500000, 0, true, false, false, 3},
        {0, 10000, 8000, 20, 50, 10, 10, 0, 3000000, false, true, true, 3},
        {0, 5000, 8000, 400, 200, 100, 100, 0, 5000000, false, false, false, 3},
    };
    for (int i = 0; i < COUNT(weathers); ++i) {
        struct weather one = weathers[i];
        one.payloads *= scale;
        run(one);
    }
    return 0;
}
