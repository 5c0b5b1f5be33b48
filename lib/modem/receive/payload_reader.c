// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/payload_reader.h"

#include "modem/receive/diagnosis.h"
#include "modem/receive/refinement.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PASSES = 3 };

// A further pass is not decoded if so many codewords are in doubt, and it has changed the sign of
// less than this share of the soft values. All of them would have to come right by luck.
enum { MANY_DOUBTS = 4 };
static const float FEW_CHANGES = 0.01F;

mkp_status payload_reader_init(struct payload_reader *self, struct shared_dsp *dsp,
                               const struct codebook *book, mkp_error *error) {
    TRY(framing_init(&self->framing, MKP_MAX_LENGTH, error));
    self->code_bits = malloc(most_code_bits(book));
    self->signs = calloc(most_code_bits(book), 1);
    self->first_bits = malloc(framed_bits(1, PACKET_MAX_LENGTH) + MKP_MAX_LENGTH);
    self->second_bits = malloc(framed_bits(1, PACKET_MAX_LENGTH) + MKP_MAX_LENGTH);
    self->is_agreed = malloc(framed_bits(1, PACKET_MAX_LENGTH) * sizeof *self->is_agreed);
    self->soft = calloc(most_code_bits(book), sizeof *self->soft);
    self->combined = calloc(KEPT_VALUES, sizeof *self->combined);
    const bool ready = self->code_bits && self->signs && self->first_bits && self->second_bits &&
                       self->is_agreed && self->soft && self->combined &&
                       demodulator_init(&self->demodulator, dsp, most_symbols(book));
    return ready ? MKP_OK : NO_MEMORY(error);
}

void payload_reader_free(struct payload_reader *self) {
    demodulator_free(&self->demodulator);
    framing_free(&self->framing);
    free(self->code_bits);
    free(self->signs);
    free(self->first_bits);
    free(self->second_bits);
    free(self->is_agreed);
    free(self->soft);
    free(self->combined);
}

bool payload_begin(struct payload_reader *self, struct codebook *book,
                   const struct decoded_header *decoded, const struct detection *detection) {
    self->coder = coder_for(book, &decoded->header);
    if (!self->coder)
        return false;
    self->header = decoded->header;
    self->unaided = (struct conditions){.snr_db = NAN, .steady_snr_db = NAN};
    self->mirrored = decoded->mirrored;
    struct shape shape = shape_for(book, &self->header);
    self->kept = NULL;
    if (self->header.has_parts)
        fill_interleaver(shape.n, self->interleaver);
    shape.interleaver = self->header.has_parts ? self->interleaver : self->coder->interleaver;
    ASSERT(PAYLOAD_START + shape.codewords * shape.n <= most_code_bits(book));
    memcpy(self->code_bits, decoded->code_bits, PAYLOAD_START);
    memset(self->code_bits + PAYLOAD_START, UNKNOWN_BIT, (size_t)shape.codewords * shape.n);
    symbols_expect(&self->demodulator.symbols, &shape, self->code_bits, self->mirrored);
    demodulator_begin(&self->demodulator, detection);
    return true;
}

bool payload_combine(struct payload_reader *self, struct codebook *book, struct kept_values *kept) {
    ASSERT(self->demodulator.symbols.shape.codewords <= MOST_PARTED_CODEWORDS);
    const struct coder *coder =
        coder_up_to(book, &self->header, max_int(self->header.last_part, kept->parts - 1));
    if (coder) {
        self->coder = coder;
        self->kept = kept;
    }
    return coder;
}

// Adds the burst's soft values to the kept ones. `sums` has `stride` places for each codeword.
static void add_kept(const struct payload_reader *self, float *sums, int stride) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    const int n = choose_mode_code(self->header.mode, self->header.length).n;
    const int kept = part_start(n, self->kept->parts);
    const int first = part_start(n, self->header.first_part);
    for (ptrdiff_t word = 0; word < shape->codewords; ++word, sums += stride) {
        memmove(sums, self->kept->soft + word * LONGEST_EXTENDED, kept * sizeof *sums);
        memset(sums + kept, 0, (stride - kept) * sizeof *sums);
        for (int i = 0; i < shape->n; ++i)
            sums[first + i] += self->soft[PAYLOAD_START + word * shape->n + i];
    }
}

// Writes what the burst carries of one decoded codeword.
static void encode_word(struct payload_reader *self, ptrdiff_t word) {
    const uint8_t *bits = self->framing.bits + word * mkp_code_describe(self->coder->code)->k;
    uint8_t *code_bits = self->code_bits + PAYLOAD_START + word * self->demodulator.symbols.shape.n;
    if (self->kept)
        encode_parts(self->coder, &self->header, bits, code_bits);
    else
        mkp_encode(self->decoders->encoder, bits, 1, code_bits);
}

// Checks the decoded bits in `framing`.
static struct packet check_packet(struct payload_reader *self) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    struct packet packet = framing_read(&self->framing, shape->version, self->header.length,
                                        shape->codewords, mkp_code_describe(self->coder->code)->k);
    if (packet.status == PACKET_GOOD) {
        for (int word = 0; word < shape->codewords; ++word)
            encode_word(self, word);
        packet.code_bits = (size_t)shape->codewords * shape->n;
        packet.corrected_bits =
            count_corrections(self->code_bits + PAYLOAD_START, self->soft + PAYLOAD_START,
                              shape->codewords * shape->n);
    }
    return packet;
}

static bool lists_agree(const struct payload_reader *self, size_t word) {
    const size_t k = mkp_code_describe(self->coder->code)->k;
    return memcmp(self->first_bits + word * k, self->second_bits + word * k, k) == 0;
}

// The longer list takes most of a failure's time. It is spared the codewords on which the lists
// agreed before, if the shorter still gives the same.
static void try_longer_list(struct payload_reader *self, const float *soft) {
    const size_t words = self->demodulator.symbols.shape.codewords;
    const size_t n = mkp_code_describe(self->coder->code)->n;
    const size_t k = mkp_code_describe(self->coder->code)->k;
    memcpy(self->first_bits, self->framing.bits, words * k);
    for (size_t first = 0, end = 0; end <= words; ++end)
        if (end == words || (self->is_agreed[end] && lists_agree(self, end))) {
            if (first < end)
                mkp_decode(self->decoders->second, soft + first * n, end - first,
                           self->second_bits + first * k, NULL);
            first = end + 1;
        }
    memcpy(self->framing.bits, self->second_bits, words * k);
}

// Two lists seldom fail in the same way, so a codeword on which both tries agree is taken as known.
static void trust_agreed_words(struct payload_reader *self) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    self->agreed = 0;
    for (ptrdiff_t word = 0; word < shape->codewords; ++word) {
        self->is_agreed[word] = lists_agree(self, word);
        self->agreed += self->is_agreed[word];
        if (self->is_agreed[word])
            encode_word(self, word);
        else
            memset(self->code_bits + PAYLOAD_START + word * shape->n, UNKNOWN_BIT, shape->n);
    }
}

// Notes the soft values' signs, and returns the share of them that differ from the last noted.
static float note_signs(struct payload_reader *self) {
    const struct shape *shape = &self->demodulator.symbols.shape;
    const int count = shape->codewords * shape->n;
    const float *soft = self->soft + PAYLOAD_START;
    uint8_t *restrict signs = self->signs;
    int changes = 0;
    for (int i = 0; i < count; ++i) {
        changes += signs[i] != (soft[i] > 0);
        signs[i] = soft[i] > 0;
    }
    return (float)changes / (float)count;
}

// Tries both lists on the soft values that have been gathered.
static struct packet try_lists(struct payload_reader *self) {
    const float *soft = self->kept ? self->combined : self->soft + PAYLOAD_START;
    if (self->kept)
        add_kept(self, self->combined, mkp_code_describe(self->coder->code)->n);
    mkp_decode(self->decoders->first, soft, self->demodulator.symbols.shape.codewords,
               self->framing.bits, NULL);
    struct packet packet = check_packet(self);
    if (packet.status == PACKET_GOOD)
        return packet;
    try_longer_list(self, soft);
    packet = check_packet(self);
    if (packet.status != PACKET_GOOD)
        trust_agreed_words(self);
    return packet;
}

static void gather(struct payload_reader *self) {
    gather_soft_values(&self->demodulator, self->mirrored, self->soft);
}

static struct packet try_other_orientation(struct payload_reader *self) {
    self->mirrored = !self->mirrored;
    gather(self);
    return try_lists(self);
}

static struct packet try_both_orientations(struct payload_reader *self) {
    const struct packet packet = try_lists(self);
    if (packet.status == PACKET_GOOD || !hides_its_orientation(&self->header))
        return packet;
    const int agreed = self->agreed;
    const struct packet mirrored = try_other_orientation(self);
    if (mirrored.status == PACKET_GOOD || self->agreed > 2 * agreed + 1)
        return mirrored;
    return try_other_orientation(self);
}

struct packet payload_read(struct payload_reader *self, const struct decoder_pair *decoders) {
    self->decoders = decoders;
    memset(self->is_agreed, false, self->demodulator.symbols.shape.codewords);
    gather(self);
    return try_both_orientations(self);
}

struct packet payload_read_again(struct payload_reader *self, struct packet failed) {
    struct demodulator *demodulator = &self->demodulator;
    const struct shape shape = demodulator->symbols.shape;
    struct packet packet = failed;
    for (int pass = 1, before = -1;
         packet.status != PACKET_GOOD && pass <= MOST_PASSES && self->agreed > before; ++pass) {
        before = self->agreed;
        note_signs(self);
        if (self->agreed > 0) {
            if (isnan(self->unaided.snr_db))
                self->unaided = diagnose(demodulator);
            symbols_expect(&demodulator->symbols, &shape, self->code_bits, self->mirrored);
            demodulator_repeat(demodulator);
        }
        refine_burst(demodulator, 2, true);
        gather(self);
        if (note_signs(self) >= FEW_CHANGES || shape.codewords - self->agreed < MANY_DOUBTS)
            packet = try_both_orientations(self);
    }
    if (self->kept && packet.status != PACKET_GOOD) {
        add_kept(self, self->kept->soft, LONGEST_EXTENDED);
        self->kept->parts = max_int(self->kept->parts, self->header.last_part + 1);
    }
    return packet;
}
