// SPDX-License-Identifier: GPL-3.0-or-later
// Schedules the receiver's stages. Three kinds of work wait for samples: the search for preambles,
// the headers of those that it has detected, and the open burst. They run in the order of their
// samples, so the results do not depend on how the input is cut up. The search never pauses: a
// burst that lost samples, or claims a length that it does not have, ends when the next header is
// read and cannot swallow it.
#include "modem/receive/receiver.h"

#include "modem/receive/detector.h"
#include "modem/receive/payload_reader.h"
#include "modem/receive/refinement.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum {
    KEPT_SYMBOLS = 1024,
    MOST_PENDING = 64,

    // The window keeps at least HISTORY samples. A step of the open burst looks furthest back: it
    // takes up to LONGEST_FFT at once, and its first may have waited for the search and the longest
    // header.
    HISTORY = 2 * LONGEST_FFT,
    HELD = 4 * HISTORY,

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

struct receiver {
    struct listener listener;  // of the present call
    struct decoders *decoders; // likewise
    struct codebook book;
    struct shared_dsp dsp;
    struct front_end front_end;
    struct window window;
    int64_t padding; // input samples of silence that receiver_finish has added

    struct detector detector;
    int64_t searched;
    int budget; // for headers, in samples
    struct pending pending[MOST_PENDING];
    int pending_count;
    struct demodulator headers;

    bool receiving;
    struct payload_reader payload;
    float complex symbols[KEPT_SYMBOLS];
    float complex response[LAGS];
};

mkp_status receiver_create(const mkp_code *code, double samples_per_symbol,
                           struct receiver **result, mkp_error *error) {
    *result = NULL;
    TRY(check_samples_per_symbol(samples_per_symbol, error));
    struct receiver *self = *result = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    TRY(codebook_init(&self->book, code, error));
    fft_init(&self->dsp.fft);
    matched_filter_init(&self->dsp.filter);
    self->dsp.tones.fft = &self->dsp.fft;
    detector_init(&self->detector, &self->dsp.filter, &self->dsp.tones);
    self->budget = MOST_SAVED_HEADERS * SAMPLES_A_HEADER;
    TRY(payload_reader_init(&self->payload, &self->dsp, &self->book, error));
    const bool ready = front_end_init(&self->front_end, samples_per_symbol) &&
                       signal_init(&self->window.samples, HELD + MOST_OUTPUTS, 0) &&
                       demodulator_init(&self->headers, &self->dsp, most_header_symbols());
    return ready ? MKP_OK : NO_MEMORY(error);
}

mkp_status receiver_decoders_create(const struct receiver *self,
                                    const mkp_decoder_settings *settings, struct decoders **result,
                                    mkp_error *error) {
    *result = calloc(1, sizeof **result);
    return *result ? decoders_init(*result, &self->book, settings, error) : NO_MEMORY(error);
}

void receiver_decoders_destroy(struct decoders *decoders) {
    if (decoders)
        decoders_free(decoders);
    free(decoders);
}

void receiver_destroy(struct receiver *self) {
    if (!self)
        return;
    codebook_free(&self->book);
    front_end_free(&self->front_end);
    signal_free(self->window.samples, 0);
    demodulator_free(&self->headers);
    payload_reader_free(&self->payload);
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

// Only impulses between the preamble and `end` count, however far the front end has run ahead.
static void report(struct receiver *self, const struct demodulator *demodulator, int64_t end,
                   struct reception *reception) {
    const double time = demodulator->detection.time;
    const double rate = self->front_end.samples_per_symbol;
    reception->sample = input_sample(self, time);
    reception->samples = llround((demodulator->symbols.count - LEAD_SYMBOLS) * rate);
    if (front_end_met_impulse(&self->front_end, time, (double)end))
        reception->conditions.interference |= IMPULSES;
    self->listener.handler(self->listener.user, reception);
}

// Returns the decoders for the open burst, or NULL when out of memory.
static const struct decoder_pair *prepare_decoding(struct receiver *self) {
    const struct combiner *combiner = self->listener.combiner;
    if (combiner) {
        struct kept_values *kept = combiner->kept_for(self->listener.user, &self->payload.header);
        if (!kept || !payload_combine(&self->payload, &self->book, kept))
            return NULL;
    }
    return decoders_for(self->decoders, &self->book, self->payload.coder);
}

// Whatever is missing from `end` on is taken as silence, which a spread packet may survive.
static void close_burst(struct receiver *self, int64_t end) {
    struct payload_reader *payload = &self->payload;
    struct demodulator *demodulator = &payload->demodulator;
    const int64_t last_symbol = demodulator_end(demodulator) - 2 * (int64_t)END_MARGIN;
    const int64_t last = end < last_symbol ? end : last_symbol;
    const double sent = (double)demodulator_end(demodulator) - demodulator->detection.time;
    const double missing = (double)(demodulator_end(demodulator) - end) / sent;
    struct reception reception = {.packet.status = PACKET_TRUNCATED, .header = payload->header};
    if (missing > 0.5)
        symbols_shorten(&demodulator->symbols,
                        max_int(demodulator->sampler.symbol + BLOCK,
                                (int)(demodulator->symbols.count * (1 - missing))));
    while (!demodulator->complete)
        demodulator_step(demodulator, window_until(self, end));
    const struct decoder_pair *pair = prepare_decoding(self);
    if (missing > 0.5 || !pair)
        refine_burst(demodulator, 0, false);
    else
        reception.packet = payload_read(payload, pair);
    reception.mirrored =
        payload->mirrored && (payload->header.version > 1 || payload->header.bits_per_symbol > 1);
    reception.conditions = diagnose(demodulator, mkp_code_describe(payload->coder->code)->k);
    if (reception.packet.status != PACKET_GOOD) { // fmax ignores a NaN.
        struct conditions *own = &reception.conditions;
        own->snr_db = fmax(own->snr_db, payload->unaided.snr_db);
        own->steady_snr_db = fmax(own->steady_snr_db, payload->unaided.steady_snr_db);
    }
    if (!pair) {
        reception.packet.status = PACKET_NO_MEMORY;
        reception.conditions.cause = NULL;
    } else if (reception.packet.status != PACKET_GOOD && missing * sent > 2 * END_MARGIN) {
        reception.packet = (struct packet){.status = PACKET_TRUNCATED};
        reception.conditions.cause = "lost samples";
    }
    if (self->listener.wants_symbols) {
        reception.symbols = (const float *)self->symbols;
        reception.symbol_count =
            gather_symbols(demodulator, payload->mirrored, KEPT_SYMBOLS, self->symbols);
        for (int lag = 0; lag < LAGS; ++lag)
            self->response[lag] = value_at(SIGNAL(demodulator->echoes.response), lag);
        reception.response = (const float *)self->response;
        reception.response_count = LAGS;
    }
    self->receiving = false;
    report(self, demodulator, last, &reception);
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

static void open_burst(struct receiver *self, const struct detection *detection,
                       const struct decoded_header *decoded) {
    if (self->receiving)
        close_burst(self, (int64_t)detection->time - 2 * (int64_t)LEAD_SYMBOLS);
    enum packet_status status = check_header(self, decoded);
    const struct combiner *combiner = self->listener.combiner;
    if (combiner && !(decoded->is_known && combiner->accepts(self->listener.user, &decoded->header,
                                                             input_sample(self, detection->time))))
        return;
    if (status == PACKET_GOOD && !payload_begin(&self->payload, &self->book, decoded, detection))
        status = PACKET_NO_MEMORY;
    self->receiving = status == PACKET_GOOD;
    if (!self->receiving)
        report(self, &self->headers, demodulator_end(&self->headers) - 2 * (int64_t)END_MARGIN,
               &(struct reception){.packet.status = status,
                                   .header = decoded->header,
                                   .mirrored = decoded->mirrored,
                                   .conditions = diagnose(&self->headers, 0)});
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
    if (read_header(&self->headers, &self->book, self->decoders, self->window, &detection,
                    pending->version, &decoded)) {
        // Those before it are no bursts, or were cut short within their headers.
        forget(self, -INFINITY, detection.time + 2 * PREAMBLE_SYMBOLS);
        open_burst(self, &detection, &decoded);
    } else if (++pending->version > LATEST_VERSION) {
        forget(self, detection.time, detection.time + 1);
    }
}

static void await_header(struct receiver *self, const struct detection *detection) {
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

static void search(struct receiver *self) {
    struct detection detections[MOST_DETECTIONS];
    ASSERT(holds(self, self->searched + SEARCH_AHEAD - SEARCH_SPAN));
    const int count = detector_search(&self->detector, self->window, self->searched, detections);
    self->searched += SEARCH_BLOCK;
    self->budget = min_int(self->budget + SEARCH_BLOCK, MOST_SAVED_HEADERS * SAMPLES_A_HEADER);
    for (int i = 0; i < count; ++i)
        await_header(self, &detections[i]);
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
    int64_t due = self->searched + SEARCH_AHEAD;
    struct pending *header = next_header(self, &due);
    struct demodulator *burst = &self->payload.demodulator;
    const bool is_bursts_turn = self->receiving && demodulator_due(burst) <= due;
    due = is_bursts_turn ? demodulator_due(burst) : due;
    if (due > now)
        return false;
    ASSERT(!is_bursts_turn || holds(self, burst->cleaned.end));
    if (is_bursts_turn && due == demodulator_end(burst))
        close_burst(self, self->window.end);
    else if (is_bursts_turn)
        demodulator_step(burst, self->window);
    else if (header)
        try_header(self, header);
    else
        search(self);
    return true;
}

// Returns where the front end's next outputs go, and leaves room there for MOST_OUTPUTS.
static struct signal make_room(struct window *window) {
    ASSERT(window->end - window->start <= HELD + MOST_OUTPUTS);
    if (window->end - window->start > HELD) {
        signal_copy(from(window->samples, window->end - window->start - HISTORY), HISTORY,
                    window->samples);
        window->start = window->end - HISTORY;
    }
    return from(window->samples, window->end - window->start);
}

static void take_samples(struct receiver *self, const float *samples, int count) {
    self->window.end += front_end_run(&self->front_end, samples, count, make_room(&self->window));
}

void receiver_write(struct receiver *self, struct decoders *decoders, const float *samples,
                    size_t count, struct listener listener) {
    self->decoders = decoders;
    self->listener = listener;
    const size_t most = self->front_end.most_samples;
    for (size_t done = 0; done < count; done += most) {
        take_samples(self, samples + 2 * done, (int)(count - done < most ? count - done : most));
        while (work(self, self->window.end))
            continue;
    }
}

// Neither the search nor a step within a burst may run here, since they would keep silence in the
// place of samples that are still to come.
void receiver_pause(struct receiver *self, struct decoders *decoders, struct listener listener) {
    self->decoders = decoders;
    self->listener = listener;
    const int peeked = front_end_peek(&self->front_end, make_room(&self->window));
    self->window.end += peeked;
    const int64_t now = self->window.end + 2 * (int64_t)END_MARGIN;
    for (;;) {
        int64_t due = now + 1;
        struct pending *header = next_header(self, &due);
        if (!header)
            break;
        try_header(self, header);
    }
    if (self->receiving && demodulator_end(&self->payload.demodulator) <= now)
        close_burst(self, self->window.end);
    self->window.end -= peeked;
}

void receiver_finish(struct receiver *self, struct decoders *decoders, struct listener listener) {
    self->decoders = decoders;
    self->listener = listener;
    // The silence that pushes out the last samples is no part of the input, should that go on.
    take_samples(self, NULL, self->front_end.delay);
    while (work(self, self->window.end + 2 * (int64_t)END_MARGIN))
        continue;
    if (self->receiving)
        close_burst(self, self->window.end);
    self->pending_count = 0;
    self->padding += self->front_end.delay;
}
