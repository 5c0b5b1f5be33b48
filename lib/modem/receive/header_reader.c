// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receive/header_reader.h"

#include "modem/receive/refinement.h"

#include <math.h>

// Below this correlation most preambles are noise, and their headers get no second try.
static const float SURE_CORRELATION = 21;

bool header_reader_init(struct header_reader *self, struct shared_dsp *dsp) {
    bool ready = true;
    for (int version = 1; ready && version <= LATEST_VERSION; ++version)
        ready = demodulator_init(&self->demodulators[version - 1], dsp,
                                 shape_symbols(&(struct shape){.version = version}));
    return ready;
}

void header_reader_free(struct header_reader *self) {
    for (int version = 1; version <= LATEST_VERSION; ++version)
        demodulator_free(&self->demodulators[version - 1]);
}

int64_t header_due(const struct detection *detection, int version) {
    const int symbols = shape_symbols(&(struct shape){.version = version}) - LEAD_SYMBOLS;
    return (int64_t)detection->time + 2 * (int64_t)(symbols + END_MARGIN) + 2;
}

// The CRC passes noise once in a million tries. A true header also agrees with its soft values far
// better than the best of all headers does with noise.
static bool agrees(const uint8_t *code_bits, const float *soft, int count) {
    float along = 0;
    float energy = 1e-20F;
    for (int i = 0; i < count; ++i) {
        const float value = limited(soft[i], 6);
        along += code_bits[i] ? value : -value;
        energy += value * value;
    }
    return along > 0 && along * along > 60 * energy;
}

static bool decode_header(const struct codebook *book, mkp_decoder *decoder, const float *soft,
                          int version, struct decoded_header *decoded) {
    const struct coder *coder = header_coder(book, version);
    const int n = mkp_code_describe(coder->code)->n;
    ASSERT(n <= MOST_HEADER_CODE_BITS);
    // A mirrored spectrum inverts the bits on Q, which are every second one.
    float codeword[MOST_HEADER_CODE_BITS];
    float as_sent[MOST_HEADER_CODE_BITS];
    for (int mirrored = 0; mirrored <= (version > 1); ++mirrored) {
        for (int i = 0; i < n; ++i)
            codeword[version == 1 ? i : coder->interleaver[i]] = as_sent[i] =
                mirrored && i % 2 ? -soft[i] : soft[i];
        uint8_t bits[MOST_HEADER_BITS];
        uint8_t crc_ok;
        mkp_decode(decoder, codeword, 1, bits, &crc_ok);
        if (!crc_ok)
            continue;
        encode_header(book, version, bits, decoded->code_bits);
        decoded->mirrored = mirrored;
        decoded->is_known = header_from_bits(version, bits, &decoded->header);
        if (agrees(decoded->code_bits + HEADER_START, as_sent, n))
            return true;
    }
    return false;
}

// Every third symbol of a header is on Q in version 2, and on I in version 1. This tells whether
// those have more power on Q, by 2.5 standard deviations, which spares the tries at version 1.
static bool is_plainly_version_2(const struct demodulator *demodulator) {
    const struct symbols *symbols = &demodulator->symbols;
    float sum = 0;
    float squares = 0;
    for (int data = 1, i = FIRST_PILOT + 2; i < symbols->count;
         data += 3, i = FIRST_PILOT + 1 + data + data / GROUP_DATA) {
        const float complex matched = value_at(symbols->received, i) *
                                      conjf(demodulator->gains[i / GROUP_SYMBOLS]) /
                                      symbols->noise[i];
        const float excess =
            lesser(fabsf(cimagf(matched)), 1e9F) - lesser(fabsf(crealf(matched)), 1e9F);
        sum += excess;
        squares += excess * excess;
    }
    return sum > 2.5F * sqrtf(squares);
}

const struct demodulator *read_header(struct header_reader *self, const struct codebook *book,
                                      struct decoders *decoders, struct window window,
                                      const struct detection *detection, int version,
                                      struct decoded_header *decoded) {
    struct demodulator *demodulator = &self->demodulators[version - 1];
    memset(decoded->code_bits, UNKNOWN_BIT, sizeof decoded->code_bits);
    decoded->code_bits[0] = 0;
    symbols_expect(&demodulator->symbols, &(struct shape){.version = version}, decoded->code_bits,
                   false);
    demodulator_begin(demodulator, detection);
    demodulator_step(demodulator, window);
    const struct decoder_pair *pair = decoders_for(decoders, book, header_coder(book, version));
    for (int round = 0; round <= 1 + (detection->correlation > SURE_CORRELATION); ++round) {
        float soft[PAYLOAD_START];
        refine_burst(demodulator, round > 0, round > 1);
        if (version == 1 && is_plainly_version_2(demodulator))
            break;
        gather_soft_values(demodulator, false, soft);
        if (decode_header(book, round > 1 ? pair->second : pair->first, soft + HEADER_START,
                          version, decoded))
            return demodulator;
    }
    return NULL;
}
