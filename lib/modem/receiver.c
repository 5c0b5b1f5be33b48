// SPDX-License-Identifier: GPL-3.0-or-later
// The search for preambles never pauses. So a burst that lost samples, or claims a length that it
// does not have, ends when the next header is read and cannot swallow it.
#include "modem/receiver.h"

#include "modem/demodulator.h"
#include "modem/detector.h"
#include "support/bits.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum {
    // In symbols: what a preamble's first symbol needs before and after it.
    HISTORY = PULSE_REACH + 4,
    LOOKAHEAD = PREAMBLE_SYMBOLS + HEADER_SYMBOLS + HEADER_MARGIN,
    WINDOW_SYMBOLS = HISTORY + LOOKAHEAD + MAX_SCORES,
};

// Sums of squares of samples this large still fit a float.
static const float LARGEST_SAMPLE = 1e12F;

struct receiver {
    const mkp_code *code;
    struct listener listener;
    struct matched_filter filter;
    struct detector detector;
    struct carrier_bins bins;
    struct header_reader headers;
    struct packet_decoder *packets;
    float complex *samples;
    struct window window;
    int64_t cursor; // the next place to look for a preamble, in half symbols
    bool receiving;
    struct burst burst;
    float *soft;
    float complex symbols[KEPT_SYMBOLS];
};

mkp_status receiver_create(const mkp_code *code, int samples_per_symbol,
                           const mkp_decoder_settings *decoder, struct receiver **result,
                           mkp_error *error) {
    *result = NULL;
    TRY(check_samples_per_symbol(samples_per_symbol, error));
    struct receiver *self = *result = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    self->code = code;
    TRY(packet_decoder_create(code, decoder, &self->packets, error));
    TRY(header_reader_init(&self->headers, error));
    detector_init(&self->detector, samples_per_symbol);
    carrier_bins_init(&self->bins);
    const int64_t rate = samples_per_symbol;
    self->samples = calloc(WINDOW_SYMBOLS * rate, sizeof *self->samples);
    self->window = (struct window){self->samples, -HISTORY * rate, 0};
    self->soft = calloc(packet_code_bits(code, packet_max_length(code)) + (size_t)2 * GROUP_DATA,
                        sizeof *self->soft);
    if (!matched_filter_init(&self->filter, samples_per_symbol) || !self->samples || !self->soft)
        return NO_MEMORY(error);
    return MKP_OK;
}

void receiver_destroy(struct receiver *self) {
    if (!self)
        return;
    matched_filter_free(&self->filter);
    header_reader_free(&self->headers);
    packet_decoder_destroy(self->packets);
    free(self->samples);
    free(self->soft);
    free(self);
}

static void report(struct receiver *self, struct packet packet) {
    const struct burst *burst = &self->burst;
    const size_t symbols =
        burst->header.bits_per_symbol == 2 ? burst->received / 2 : burst->received;
    const struct reception reception = {packet,
                                        burst->header.version,
                                        burst->header.bits_per_symbol,
                                        burst->header.fingerprint,
                                        llround(burst->start),
                                        10 * log10(tracker_snr(&burst->tracker)),
                                        burst->tracker.carrier.rate / (2 * M_PI),
                                        (const float *)self->symbols,
                                        symbols < KEPT_SYMBOLS ? symbols : KEPT_SYMBOLS};
    self->receiving = false;
    self->listener.handler(self->listener.user, &reception);
}

static void continue_burst(struct receiver *self) {
    if (!self->receiving)
        return;
    const size_t wanted = packet_code_bits(self->code, self->burst.header.length);
    if (read_payload(&self->burst, self->window, wanted, self->soft, self->symbols))
        report(self, packet_decode(self->packets, self->soft, wanted));
}

void receiver_finish(struct receiver *self, struct listener listener) {
    self->listener = listener;
    if (self->receiving)
        report(self, (struct packet){.status = PACKET_TRUNCATED});
}

static void begin_burst(struct receiver *self, const struct burst *burst) {
    receiver_finish(self, self->listener);
    self->burst = *burst;
    self->receiving = true;
    const struct header header = burst->header;
    if (header.version != BURST_VERSION || header.bits_per_symbol < 1 || header.bits_per_symbol > 2)
        report(self, (struct packet){.status = PACKET_OTHER_VERSION});
    else if (header.fingerprint != (mkp_code_fingerprint(self->code) & 0xFFFF))
        report(self, (struct packet){.status = PACKET_OTHER_CODE});
    else if ((int)header.length > packet_max_length(self->code))
        report(self, (struct packet){.status = PACKET_BAD_LENGTH});
    continue_burst(self);
}

// `offset` counts half symbols from the cursor.
static bool try_burst(struct receiver *self, int offset) {
    double frequency;
    struct acquisition acquisition;
    struct burst burst;
    const double start = (double)(self->cursor + offset) * self->filter.samples_per_symbol / 2;
    if (!confirm_preamble(&self->bins, self->detector.filtered + 1 + offset, &frequency) ||
        !acquire(&self->filter, self->window, start, frequency, &acquisition) ||
        !read_header(&self->headers, &self->filter, self->window, &acquisition, &burst))
        return false;
    begin_burst(self, &burst);
    return true;
}

// Tries each peak of the score whose header has arrived.
static void search(struct receiver *self) {
    const int64_t end = 2 * (self->window.end / self->filter.samples_per_symbol - LOOKAHEAD);
    while (self->cursor < end) {
        const int count = min_int((int)(end - self->cursor), MAX_SCORES - 2);
        detector_score(&self->detector, self->window, self->cursor - 1, count + 2);
        const float *scores = self->detector.scores + 1;
        int i = 0;
        for (; i < count; ++i)
            if (scores[i] > SCORE_THRESHOLD && scores[i] > scores[i - 1] &&
                scores[i] >= scores[i + 1] && try_burst(self, i))
                i += 2 * PREAMBLE_SYMBOLS;
        self->cursor += i;
    }
}

// An open burst is never further back than the search, which waits for a whole header.
static void drop_old_samples(struct receiver *self) {
    const int64_t start = (self->cursor / 2 - HISTORY) * self->filter.samples_per_symbol;
    memmove(self->samples, self->samples + (start - self->window.start),
            (self->window.end - start) * sizeof *self->samples);
    self->window.start = start;
}

void receiver_write(struct receiver *self, const float *samples, size_t count,
                    struct listener listener) {
    self->listener = listener;
    const size_t capacity = (size_t)WINDOW_SYMBOLS * self->filter.samples_per_symbol;
    while (count > 0) {
        const size_t held = self->window.end - self->window.start;
        const size_t taken = count < capacity - held ? count : capacity - held;
        float *to = (float *)(self->samples + held);
        for (size_t i = 0; i < 2 * taken; ++i) // NaN fails the test too
            to[i] = fabsf(samples[i]) <= LARGEST_SAMPLE ? samples[i] : 0;
        self->window.end += (int64_t)taken;
        samples += 2 * taken;
        count -= taken;
        continue_burst(self);
        search(self);
        drop_old_samples(self);
    }
}
