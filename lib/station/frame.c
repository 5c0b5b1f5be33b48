// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/frame.h"

#include "modem/format/codebook.h"

#include <math.h>

enum {
    VERSION = 1,
    REPORT_FLAG = 1,
    FULL_FLAG = 2,
    PLAIN_FLAG = 4,
    KIND_SHIFT = 3,
    VERSION_SHIFT = 5,

    PAIRS = 127,
    COUNT_BYTES = 7, // at most, so that sums of counts cannot overflow
    PROGRESS_STEPS = 32,
    SNR_STEPS = 4,
    LOWEST_SNR_DB = -20,
};

unsigned label_to_field(struct label label) {
    return label.attempt << 10 | label.asks << 9 | label.more << 8 | label.from_lower << 7 |
           label.pair;
}

struct label label_from_field(unsigned field) {
    return (struct label){(int)(field >> 10 & 3), field >> 9 & 1, field >> 8 & 1, field >> 7 & 1,
                          (int)(field & 127)};
}

// This numbers the pairs in turn, so no two of addresses below 16 share a hash.
int pair_of(int address, int other) {
    const int64_t high = max_int(address, other);
    return (int)((high * (high - 1) / 2 + min_int(address, other)) % PAIRS) + 1;
}

int burst_symbols(const struct header *header) {
    const struct shape shape = shape_for(NULL, header);
    return shape_symbols(&shape) + TAIL_SYMBOLS;
}

static void put_byte(uint8_t **bytes, unsigned value) { *(*bytes)++ = (uint8_t)value; }

static void put_id(uint8_t **bytes, uint32_t id) {
    for (int shift = 24; shift >= 0; shift -= 8)
        put_byte(bytes, id >> shift);
}

static void put_count(uint8_t **bytes, int64_t count) {
    ASSERT(count >= 0 && count >> 7 * COUNT_BYTES == 0);
    for (; count > 127; count >>= 7)
        put_byte(bytes, (unsigned)(count & 127) | 128);
    put_byte(bytes, (unsigned)count);
}

// A NaN gives 0.
static unsigned nearest_up_to(double value, int most) {
    return (unsigned)lround(fmin(fmax(value, 0), most));
}

static void put_report(uint8_t **bytes, const struct frame *frame) {
    put_byte(bytes, frame->echo.number);
    put_count(bytes, frame->echo.delay / TICK * ATTEMPTS + frame->echo.attempt);
    put_byte(bytes, nearest_up_to((frame->echo.snr_db - LOWEST_SNR_DB) * SNR_STEPS, 255));
    put_byte(bytes, frame->beyond.count);
    int64_t place = frame->received;
    for (const struct span *span = frame->beyond.at; span < frame->beyond.at + frame->beyond.count;
         ++span) {
        put_count(bytes, span->start - place);
        put_count(bytes, span->end - span->start);
        place = span->end;
    }
    put_byte(bytes, frame->failure_count);
    for (int i = 0; i < frame->failure_count; ++i) {
        const struct failure *failure = &frame->failures[i];
        put_byte(bytes, failure->number);
        put_byte(bytes,
                 (failure->parts - 1) << 6 | nearest_up_to(failure->progress * PROGRESS_STEPS, 63));
    }
}

static bool has_age(enum frame_kind kind) { return kind == FRAME_ANSWER || kind == FRAME_JOINED; }

int frame_write_head(const struct frame *frame, uint8_t *bytes) {
    uint8_t *next = bytes;
    put_byte(&next, VERSION << VERSION_SHIFT | frame->kind << KIND_SHIFT |
                        frame->is_plain * PLAIN_FLAG | frame->is_full * FULL_FLAG |
                        frame->has_report * REPORT_FLAG);
    put_count(&next, frame->source);
    put_count(&next, frame->destination);
    put_id(&next, frame->source_id);
    put_id(&next, frame->destination_id);
    put_count(&next, frame->serial);
    if (has_age(frame->kind))
        put_count(&next, frame->age / TICK);
    put_byte(&next, frame->oldest);
    put_count(&next, frame->received);
    if (frame->has_report)
        put_report(&next, frame);
    if (frame->span.end > frame->span.start)
        put_count(&next, frame->span.start);
    ASSERT(next - bytes <= LONGEST_HEAD);
    return (int)(next - bytes);
}

// Reading past the end gives zeros, and marks the frame as faulty.
struct reader {
    const uint8_t *next;
    const uint8_t *end;
    bool is_faulty;
};

static int take_byte(struct reader *self) {
    self->is_faulty |= self->next == self->end;
    return self->is_faulty ? 0 : *self->next++;
}

static uint32_t take_id(struct reader *self) {
    uint32_t id = 0;
    for (int i = 0; i < 4; ++i)
        id = id << 8 | take_byte(self);
    return id;
}

static int64_t take_count(struct reader *self) {
    int64_t count = 0;
    for (int i = 0; i < COUNT_BYTES; ++i) {
        const int byte = take_byte(self);
        count |= (int64_t)(byte & 127) << 7 * i;
        if (byte < 128)
            return count;
    }
    self->is_faulty = true;
    return 0;
}

static int at_most(struct reader *self, int64_t value, int most) {
    self->is_faulty |= value > most;
    return self->is_faulty ? 0 : (int)value;
}

static void take_report(struct reader *self, struct frame *frame) {
    frame->echo.number = take_byte(self);
    const int64_t timing = take_count(self);
    frame->echo.attempt = (int)(timing % ATTEMPTS);
    frame->echo.delay = timing / ATTEMPTS * TICK;
    frame->echo.snr_db = (double)take_byte(self) / SNR_STEPS + LOWEST_SNR_DB;
    frame->beyond.count = at_most(self, take_byte(self), MOST_SPANS);
    int64_t place = frame->received;
    for (struct span *span = frame->beyond.at; span < frame->beyond.at + frame->beyond.count;
         ++span) {
        span->start = place + take_count(self);
        span->end = span->start + take_count(self);
        self->is_faulty |= span->start == place || span->end == span->start;
        place = span->end;
    }
    frame->failure_count = at_most(self, take_byte(self), OPEN_NUMBERS);
    for (int i = 0; i < frame->failure_count; ++i) {
        const int number = take_byte(self);
        const int state = take_byte(self);
        frame->failures[i] =
            (struct failure){number, (state >> 6) + 1, (double)(state & 63) / PROGRESS_STEPS};
    }
}

bool frame_read(struct frame *frame, const uint8_t *bytes, int length) {
    struct reader reader = {bytes, bytes + length, false};
    const int flags = take_byte(&reader);
    frame->kind = flags >> KIND_SHIFT & 3;
    frame->is_plain = flags & PLAIN_FLAG;
    frame->is_full = flags & FULL_FLAG;
    frame->has_report = flags & REPORT_FLAG;
    frame->source = at_most(&reader, take_count(&reader), MOST_ADDRESS);
    frame->destination = at_most(&reader, take_count(&reader), MOST_ADDRESS);
    frame->source_id = take_id(&reader);
    frame->destination_id = take_id(&reader);
    frame->serial = take_count(&reader);
    frame->age = has_age(frame->kind) ? take_count(&reader) * TICK : 0;
    frame->oldest = take_byte(&reader);
    frame->received = take_count(&reader);
    frame->beyond.count = frame->failure_count = 0;
    if (frame->has_report)
        take_report(&reader, frame);
    frame->span.start = reader.next < reader.end ? take_count(&reader) : 0;
    frame->span.end = frame->span.start + (reader.end - reader.next);
    frame->data = reader.next;
    return !reader.is_faulty && flags >> VERSION_SHIFT == VERSION && frame->source_id != 0;
}
