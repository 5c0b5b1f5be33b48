// SPDX-License-Identifier: GPL-3.0-or-later
// Schedules the receiver's stages. Three kinds of work wait for samples: the search for preambles,
// the headers of those that it has detected, and the open burst. They run in the order of their
// samples, so the results do not depend on how the input is cut up. The search never pauses: a
// burst that lost samples, or claims a length that it does not have, ends when the next header is
// read and cannot swallow it.
//
// Further threads change nothing in that order. They search blocks before those are due, and decode
// bursts that have been closed, and neither result depends on when it is worked out.
#include "modem/receive/receiver.h"

#include "modem/receive/burst_reader.h"
#include "modem/receive/crew.h"
#include "modem/receive/detector.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_THREADS = 256,
    MOST_PENDING = 64,

    // The window keeps at least HISTORY samples. A step of the open burst looks furthest back: it
    // takes up to LONGEST_FFT at once, and its first may have waited for the search and the longest
    // header.
    HISTORY = 2 * LONGEST_FFT,
    HELD = 4 * HISTORY,

    // With helpers, the front end makes so many runs before the other stages take their turn.
    RUNS_AHEAD = 32,
    MOST_AHEAD = RUNS_AHEAD * MOST_OUTPUTS,

    // Preambles that may be noise get one header read for every so many samples, which bounds the
    // time.
    SAMPLES_A_HEADER = 256,
    MOST_SAVED_HEADERS = 16,
};

// Only one preamble at a time can correlate this well, so it is read whatever the budget.
static const float CERTAIN_CORRELATION = 0.45F * PREAMBLE_SYMBOLS;

struct pending {
    struct detection detection;
    int version; // to try next
};

struct search {
    struct window window;
    int count;
    struct detection detections[MOST_DETECTIONS];
};

_Static_assert(MOST_AHEAD / SEARCH_BLOCK + 2 < MOST_TASKS, "every search that is due has a place");
_Static_assert(MOST_AHEAD / 2 + 1024 < REMEMBERED_BLOCKS, "a block is at least a symbol");

struct searcher {
    struct shared_dsp dsp;
    struct detector detector;
};

// A burst on its way from being opened to being reported.
struct slip {
    struct burst_reader reader;
    bool has_payload;          // to decode; if not, the reception is ready
    struct decoders *decoders; // NULL when out of memory
    bool follows_hidden;       // The last burst that had an orientation was one that hides it.
};

struct receiver {
    struct listener listener;  // of the present call
    struct decoders *decoders; // likewise, a set for each member of the crew
    struct codebook book;
    struct crew crew;
    struct front_end front_end;
    struct window window;
    int64_t padding; // input samples of silence that receiver_finish has added

    struct searcher *searchers;         // [member]
    struct search searches[MOST_TASKS]; // a ring, by the block's number
    int64_t offered;                    // blocks, to the crew
    int64_t searched;                   // blocks whose detections have been taken
    int budget;                         // for headers, in samples
    struct pending pending[MOST_PENDING];
    int pending_count;
    struct header_reader headers;

    struct slip *slips; // a ring, by the burst's number
    int slip_count;
    int64_t closed; // bursts; the open one has this number
    int64_t reported;
    bool receiving;
    int64_t occupied_until; // by the latest burst that was on the air when it was closed
    double latest_preamble; // the time of the latest that was surely one

    // A burst that hides its orientation is first tried as the one before it came.
    bool last_hid;
    bool shown_mirrored;  // by the last header of version 2
    bool hidden_mirrored; // Only the bursts that hide it use this, each in its turn.
};

static struct slip *slip_of(const struct receiver *self, int64_t number) {
    return &self->slips[number % self->slip_count];
}

static struct demodulator *open_demodulator(const struct receiver *self) {
    return &slip_of(self, self->closed)->reader.payload.demodulator;
}

static void decode_burst(struct receiver *self, int64_t number, int member) {
    struct slip *slip = slip_of(self, number);
    struct payload_reader *payload = &slip->reader.payload;
    const bool is_hidden = hides_its_orientation(&payload->header);
    if (!slip->has_payload)
        return;
    burst_refine(&slip->reader);
    if (is_hidden) {
        crew_await_turn(&self->crew, DECODING, number);
        payload->mirrored = slip->follows_hidden ? self->hidden_mirrored : payload->mirrored;
    }
    burst_decode(&slip->reader,
                 slip->decoders ? decoders_for(slip->decoders + member, &self->book, payload->coder)
                                : NULL);
    if (is_hidden)
        self->hidden_mirrored = payload->mirrored;
}

static void run_task(void *owner, enum task_kind kind, int64_t number, int member) {
    struct receiver *self = owner;
    struct search *search = &self->searches[number % MOST_TASKS];
    if (kind == DECODING)
        decode_burst(self, number, member);
    else
        search->count = detector_search(&self->searchers[member].detector, search->window,
                                        number * SEARCH_BLOCK, search->detections);
}

// With helpers, two more slips than members let the next bursts go on while each decodes one.
static mkp_status make_workplaces(struct receiver *self, int members, mkp_error *error) {
    const int slips = members > 1 ? members + 2 : 1;
    self->searchers = calloc(members, sizeof *self->searchers);
    self->slips = calloc(slips, sizeof *self->slips);
    if (!self->searchers || !self->slips)
        return NO_MEMORY(error);
    self->slip_count = slips;
    for (struct searcher *own = self->searchers; own < self->searchers + members; ++own) {
        shared_dsp_init(&own->dsp);
        detector_init(&own->detector, &own->dsp.filter, &own->dsp.tones);
    }
    for (int i = 0; i < slips; ++i)
        TRY(burst_reader_init(&self->slips[i].reader, &self->book, error));
    return MKP_OK;
}

mkp_status receiver_create_threaded(const mkp_code *code, double samples_per_symbol, int threads,
                                    struct receiver **result, mkp_error *error) {
    *result = NULL;
    TRY(check_samples_per_symbol(samples_per_symbol, error));
    if (threads < 1 || threads > MOST_THREADS)
        return REJECT(error, "threads = %d; use 1 to %d", threads, MOST_THREADS);
    const int members = min_int(threads, MOST_MEMBERS);
    struct receiver *self = *result = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    TRY(codebook_init(&self->book, code, error));
    TRY(make_workplaces(self, members, error));
    self->budget = MOST_SAVED_HEADERS * SAMPLES_A_HEADER;
    const bool ready = front_end_init(&self->front_end, samples_per_symbol) &&
                       signal_init(&self->window.samples, HELD + MOST_AHEAD, 0) &&
                       header_reader_init(&self->headers, &self->searchers->dsp) &&
                       crew_init(&self->crew, members, run_task, self);
    return ready ? MKP_OK : NO_MEMORY(error);
}

mkp_status receiver_create(const mkp_code *code, double samples_per_symbol,
                           struct receiver **result, mkp_error *error) {
    return receiver_create_threaded(code, samples_per_symbol, 1, result, error);
}

mkp_status receiver_decoders_create(const struct receiver *self,
                                    const mkp_decoder_settings *settings, struct decoders **result,
                                    mkp_error *error) {
    struct decoders *sets = *result = calloc(self->crew.members, sizeof *sets);
    if (!sets)
        return NO_MEMORY(error);
    sets->set_count = self->crew.members;
    for (int member = 0; member < sets->set_count; ++member)
        TRY(decoders_init(sets + member, &self->book, settings, error));
    return MKP_OK;
}

void receiver_decoders_destroy(struct decoders *sets) {
    for (int member = 0; sets && member < sets->set_count; ++member)
        decoders_free(sets + member);
    free(sets);
}

void receiver_destroy(struct receiver *self) {
    if (!self)
        return;
    crew_free(&self->crew);
    codebook_free(&self->book);
    front_end_free(&self->front_end);
    signal_free(self->window.samples, 0);
    header_reader_free(&self->headers);
    for (int i = 0; i < self->slip_count; ++i)
        burst_reader_free(&self->slips[i].reader);
    free(self->slips);
    free(self->searchers);
    free(self);
}

// Tells whether the window still has every sample from `first` on.
static bool holds(const struct receiver *self, int64_t first) {
    return self->window.start == 0 || first >= self->window.start;
}

static struct window window_until(const struct receiver *self, int64_t end) {
    struct window window = self->window;
    window.end = end < window.end ? end : window.end;
    return window;
}

static int64_t input_sample(const struct receiver *self, double time) {
    return llround(time * self->front_end.samples_per_symbol / 2) - self->padding;
}

// Reports the bursts that have been decoded, and at least those before number `least`.
static void report_bursts(struct receiver *self, int64_t least) {
    if (self->reported == self->closed)
        return;
    crew_work_until(&self->crew, DECODING, least);
    for (const int64_t done = crew_done(&self->crew, DECODING); self->reported < done;) {
        struct slip *slip = slip_of(self, self->reported++);
        if (slip->reader.circumstances.met_impulse)
            slip->reader.reception.conditions.interference |= IMPULSES;
        self->listener.handler(self->listener.user, &slip->reader.reception);
    }
}

// Hands the burst to the crew, and frees a slip for the next. Only impulses between the preamble
// and `end` count, however far the front end has run ahead.
static void hand_over(struct receiver *self, const struct demodulator *demodulator, int64_t end) {
    struct slip *slip = slip_of(self, self->closed++);
    const double time = demodulator->detection.time;
    const double rate = self->front_end.samples_per_symbol;
    slip->reader.reception.sample = input_sample(self, time);
    slip->reader.reception.samples = llround((demodulator->symbols.count - LEAD_SYMBOLS) * rate);
    slip->reader.circumstances.met_impulse =
        front_end_met_impulse(&self->front_end, time, (double)end);
    crew_offer(&self->crew, DECODING);
    report_bursts(self, self->closed + 1 - self->slip_count);
}

// Returns false when out of memory.
static bool combine(struct receiver *self, struct payload_reader *payload) {
    ASSERT(self->crew.members == 1);
    struct kept_values *kept =
        self->listener.combiner->kept_for(self->listener.user, &payload->header);
    return kept && payload_combine(payload, &self->book, kept);
}

static void close_burst(struct receiver *self, int64_t end, enum ending ending) {
    struct slip *slip = slip_of(self, self->closed);
    struct payload_reader *payload = &slip->reader.payload;
    const int64_t last_symbol = demodulator_end(&payload->demodulator) - 2 * (int64_t)END_MARGIN;
    burst_close(&slip->reader, window_until(self, end), ending,
                ending == ENDED_BY_HEADER ? (double)end : self->latest_preamble);
    if (slip->reader.circumstances.was_on_air && last_symbol > self->occupied_until)
        self->occupied_until = last_symbol;
    slip->decoders = !self->listener.combiner || combine(self, payload) ? self->decoders : NULL;
    slip->reader.wants_symbols = self->listener.wants_symbols;
    self->receiving = false;
    hand_over(self, &payload->demodulator, end < last_symbol ? end : last_symbol);
}

static enum packet_status check_header(const struct receiver *self,
                                       const struct decoded_header *decoded) {
    const mkp_code *own = self->book.own.code;
    if (!decoded->is_known || (decoded->header.has_parts && !self->listener.combiner))
        return PACKET_OTHER_VERSION;
    if (decoded->header.mode != OWN_CODE)
        return PACKET_GOOD;
    if (!own || decoded->header.fingerprint != self->book.own_fingerprint)
        return PACKET_OTHER_CODE;
    return decoded->header.length > packet_max_length(own) ? PACKET_BAD_LENGTH : PACKET_GOOD;
}

static void guess_orientation(struct receiver *self, struct slip *slip) {
    struct payload_reader *payload = &slip->reader.payload;
    if (hides_its_orientation(&payload->header)) {
        payload->mirrored = self->shown_mirrored;
        slip->follows_hidden = self->last_hid;
        self->last_hid = true;
    } else if (payload->header.version > 1) {
        self->shown_mirrored = payload->mirrored;
        self->last_hid = false;
    }
}

static void open_burst(struct receiver *self, const struct demodulator *headers,
                       const struct decoded_header *decoded) {
    const struct detection *detection = &headers->detection;
    if (self->receiving)
        close_burst(self, (int64_t)detection->time, ENDED_BY_HEADER);
    enum packet_status status = check_header(self, decoded);
    const struct combiner *combiner = self->listener.combiner;
    if (combiner && !(decoded->is_known && combiner->accepts(self->listener.user, &decoded->header,
                                                             input_sample(self, detection->time))))
        return;
    struct slip *slip = slip_of(self, self->closed);
    struct burst_reader *reader = &slip->reader;
    if (status == PACKET_GOOD && !payload_begin(&reader->payload, &self->book, decoded, detection))
        status = PACKET_NO_MEMORY;
    reader->reception = (struct reception){
        .packet.status = status, .header = decoded->header, .mirrored = decoded->mirrored};
    reader->reception.header.has_parts &= decoded->is_known;
    self->receiving = slip->has_payload = status == PACKET_GOOD;
    if (self->receiving) {
        guess_orientation(self, slip);
        reader->circumstances.is_overlapped =
            (double)self->occupied_until > detection->time + 2 * PREAMBLE_SYMBOLS;
    } else {
        reader->reception.conditions = diagnose(headers);
        hand_over(self, headers, demodulator_end(headers) - 2 * (int64_t)END_MARGIN);
    }
}

// Forgets the detections from `first` up to `end`.
static void forget(struct receiver *self, double first, double end) {
    int kept = 0;
    for (int i = 0; i < self->pending_count; ++i)
        if (self->pending[i].detection.time < first || self->pending[i].detection.time >= end)
            self->pending[kept++] = self->pending[i];
    self->pending_count = kept;
}

static void try_header(struct receiver *self, struct pending *pending) {
    const struct detection detection = pending->detection;
    struct decoded_header decoded;
    ASSERT(holds(self, (int64_t)detection.time - BURST_LEAD_IN));
    const struct demodulator *headers =
        read_header(&self->headers, &self->book, self->decoders, self->window, &detection,
                    pending->version, &decoded);
    if (headers) {
        // Those before it are no bursts, or were cut short within their headers.
        forget(self, -INFINITY, detection.time + 2 * PREAMBLE_SYMBOLS);
        open_burst(self, headers, &decoded);
    } else if (++pending->version > LATEST_VERSION) {
        forget(self, detection.time, detection.time + 1);
    }
}

static void await_header(struct receiver *self, const struct detection *detection) {
    if (detection->correlation > SURE_PREAMBLE)
        self->latest_preamble = detection->time;
    struct pending *latest = self->pending + max_int(self->pending_count - 1, 0);
    if (self->pending_count && detection->time - latest->detection.time <= SAME_BURST) {
        if (detection->correlation > latest->detection.correlation)
            latest->detection = *detection;
        return;
    }
    const bool is_certain = detection->correlation > CERTAIN_CORRELATION;
    if (self->pending_count == MOST_PENDING || (!is_certain && self->budget < SAMPLES_A_HEADER))
        return;
    self->budget = max_int(0, self->budget - SAMPLES_A_HEADER);
    self->pending[self->pending_count++] = (struct pending){*detection, 1};
}

static int64_t search_due(int64_t block) { return block * SEARCH_BLOCK + SEARCH_AHEAD; }

static void offer_searches(struct receiver *self, int64_t now) {
    for (; search_due(self->offered) <= now; ++self->offered) {
        ASSERT(holds(self, search_due(self->offered) - SEARCH_SPAN));
        self->searches[self->offered % MOST_TASKS].window = self->window;
        crew_offer(&self->crew, SEARCHING);
    }
}

static void take_search(struct receiver *self) {
    const struct search *search = &self->searches[self->searched++ % MOST_TASKS];
    crew_work_until(&self->crew, SEARCHING, self->searched);
    self->budget = min_int(self->budget + SEARCH_BLOCK, MOST_SAVED_HEADERS * SAMPLES_A_HEADER);
    for (int i = 0; i < search->count; ++i)
        await_header(self, &search->detections[i]);
}

// Returns the header that is due first, if that is before `*due`, which then becomes its time.
static struct pending *next_header(struct receiver *self, int64_t *due) {
    struct pending *header = NULL;
    for (struct pending *own = self->pending; own < self->pending + self->pending_count; ++own)
        if (header_due(&own->detection, own->version) < *due) {
            *due = header_due(&own->detection, own->version);
            header = own;
        }
    return header;
}

// Does the work that is due first, and returns false if none is due by `now`.
static bool work(struct receiver *self, int64_t now) {
    int64_t due = search_due(self->searched);
    struct pending *header = next_header(self, &due);
    struct demodulator *burst = open_demodulator(self);
    const bool is_bursts_turn = self->receiving && demodulator_due(burst) <= due;
    due = is_bursts_turn ? demodulator_due(burst) : due;
    if (due > now)
        return false;
    ASSERT(!is_bursts_turn || holds(self, burst->cleaned.end));
    if (is_bursts_turn && due == demodulator_end(burst))
        close_burst(self, due, ENDED_WITH_INPUT);
    else if (is_bursts_turn)
        demodulator_step(burst, self->window);
    else if (header)
        try_header(self, header);
    else
        take_search(self);
    return true;
}

// Leaves room for MOST_AHEAD more samples. No search may be under way.
static void make_room(struct receiver *self) {
    struct window *window = &self->window;
    ASSERT(window->end - window->start <= HELD + MOST_AHEAD && self->searched == self->offered);
    if (window->end - window->start > HELD) {
        signal_copy(from(window->samples, window->end - window->start - HISTORY), HISTORY,
                    window->samples);
        window->start = window->end - HISTORY;
    }
}

static struct signal window_room(const struct window *window) {
    return from(window->samples, window->end - window->start);
}

static void take_samples(struct receiver *self, const float *samples, int count) {
    self->window.end += front_end_run(&self->front_end, samples, count, window_room(&self->window));
    offer_searches(self, self->window.end);
}

void receiver_write(struct receiver *self, struct decoders *decoders, const float *samples,
                    size_t count, struct listener listener) {
    self->decoders = decoders;
    self->listener = listener;
    const size_t most = self->front_end.most_samples;
    const int runs = self->crew.members > 1 ? RUNS_AHEAD : 1;
    for (size_t done = 0; done < count;) {
        make_room(self);
        for (int run = 0; run < runs && done < count; ++run, done += most)
            take_samples(self, samples + 2 * done,
                         (int)(count - done < most ? count - done : most));
        while (work(self, self->window.end))
            continue;
        report_bursts(self, 0);
    }
}

void receiver_flush(struct receiver *self, struct listener listener) {
    self->listener = listener;
    report_bursts(self, self->closed);
}

// Neither the search nor a step within a burst may run here, since they would keep silence in the
// place of samples that are still to come.
void receiver_pause(struct receiver *self, struct decoders *decoders, struct listener listener) {
    self->decoders = decoders;
    self->listener = listener;
    make_room(self);
    const int peeked = front_end_peek(&self->front_end, window_room(&self->window));
    self->window.end += peeked;
    const int64_t now = self->window.end + 2 * (int64_t)END_MARGIN;
    for (;;) {
        int64_t due = now + 1;
        struct pending *header = next_header(self, &due);
        if (!header)
            break;
        try_header(self, header);
    }
    if (self->receiving && demodulator_end(open_demodulator(self)) <= now)
        close_burst(self, self->window.end, ENDED_WITH_INPUT);
    self->window.end -= peeked;
    receiver_flush(self, listener);
}

void receiver_finish(struct receiver *self, struct decoders *decoders, struct listener listener) {
    self->decoders = decoders;
    self->listener = listener;
    // The silence that pushes out the last samples is no part of the input, should that go on.
    make_room(self);
    take_samples(self, NULL, self->front_end.delay);
    const int64_t now = self->window.end + 2 * (int64_t)END_MARGIN;
    offer_searches(self, now);
    while (work(self, now))
        continue;
    if (self->receiving)
        close_burst(self, self->window.end, ENDED_WITH_INPUT);
    receiver_flush(self, listener);
    self->pending_count = 0;
    self->occupied_until = 0;
    self->padding += self->front_end.delay;
}
