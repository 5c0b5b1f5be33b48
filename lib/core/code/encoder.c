// SPDX-License-Identifier: GPL-3.0-or-later
// The bit-parallel encoder. The last kernels span a block of at most 64 bits, which is one word
// and is transformed by table; the other kernels then combine whole words.
#include <mkpolar/encoder.h>

#include "code/code.h"
#include "support/bits.h"
#include "support/status.h"

#include <stdlib.h>

enum { LONGEST_RUN = 57 };

// Message bits that land side by side in one block.
struct run {
    uint64_t mask; // in the block
    uint32_t source;
    uint32_t shift;
};

struct mkp_encoder {
    const mkp_code *code;
    struct transform outer;
    int block_length;
    uint64_t inner[8 * 256]; // [j][b]: the transform of a block whose byte j is b
    struct run *runs;
    int *runs_end;    // [block]
    uint64_t *blocks; // [outer.length]
    uint8_t *message; // packed payload and CRC
    uint8_t *x;       // one bit a byte, before rate matching
};

static void find_runs(mkp_encoder *encoder) {
    const uint8_t *is_info = encoder->code->is_info;
    int count = 0;
    uint32_t source = 0;
    for (int block = 0; block < encoder->outer.length; ++block) {
        for (int bit = 0, length = 0; bit < encoder->block_length; ++bit) {
            if (!*is_info++) {
                length = 0;
                continue;
            }
            if (length++ % LONGEST_RUN == 0)
                encoder->runs[count++] = (struct run){0, source, bit};
            encoder->runs[count - 1].mask |= 1ULL << bit;
            ++source;
        }
        encoder->runs_end[block] = count;
    }
}

mkp_status mkp_encoder_create(const mkp_code *code, mkp_encoder **result, mkp_error *error) {
    if (!code || !result)
        return REJECT(error, "code or encoder is NULL; pass a code and a place for the encoder");
    *result = NULL;
    mkp_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder)
        return NO_MEMORY(error);
    const struct transform *transform = &code->plan.transform;
    const int split = transform_stage_within(transform, 64);
    const struct transform inner = transform_tail(transform, split);
    encoder->code = code;
    encoder->block_length = inner.length;
    encoder->outer = *transform;
    encoder->outer.stages = split;
    encoder->outer.length /= inner.length;
    encoder->runs = calloc(plan_info_count(&code->plan), sizeof *encoder->runs);
    encoder->runs_end = calloc(encoder->outer.length, sizeof *encoder->runs_end);
    encoder->blocks = calloc(encoder->outer.length, sizeof *encoder->blocks);
    encoder->message = calloc(packed_size(plan_info_count(&code->plan)), 1);
    encoder->x = calloc(transform->length + 8, 1);
    if (!encoder->runs || !encoder->runs_end || !encoder->blocks || !encoder->message ||
        !encoder->x) {
        mkp_encoder_destroy(encoder);
        return NO_MEMORY(error);
    }
    uint64_t rows[64] = {0};
    transform_rows(&inner, rows);
    tabulate_sums(rows, inner.length, 8, encoder->inner);
    find_runs(encoder);
    *result = encoder;
    return MKP_OK;
}

void mkp_encoder_destroy(mkp_encoder *encoder) {
    if (!encoder)
        return;
    free(encoder->runs);
    free(encoder->runs_end);
    free(encoder->blocks);
    free(encoder->message);
    free(encoder->x);
    free(encoder);
}

ALWAYS_INLINE void transform_message(const mkp_encoder *encoder, int bytes) {
    const struct run *run = encoder->runs;
    const struct constraints *constraints = &encoder->code->constraints;
    int dynamic = 0;
    for (int block = 0; block < encoder->outer.length; ++block) {
        uint64_t u = 0;
        for (; run < encoder->runs + encoder->runs_end[block]; ++run)
            u |= load_bits(encoder->message, run->source) << run->shift & run->mask;
        for (; dynamic < constraints->count; ++dynamic) {
            const int bit = constraints->each[dynamic].position - block * encoder->block_length;
            if (bit >= encoder->block_length)
                break;
            u |= (uint64_t)constraint_value(constraints, dynamic, encoder->message) << bit;
        }
        uint64_t x = 0;
        for (int byte = 0; byte < bytes; ++byte, u >>= 8)
            x ^= encoder->inner[byte << 8 | (u & 0xFF)];
        encoder->blocks[block] = x;
    }
    transform_apply(&encoder->outer, encoder->blocks);
}

// Writes up to 7 bytes past the last block.
ALWAYS_INLINE void spread_blocks(const uint64_t *blocks, int count, int length, int bytes,
                                 uint8_t *x) {
    for (int block = 0; block < count; ++block, x += length) {
        const uint64_t word = blocks[block];
#pragma GCC unroll 8
        for (ptrdiff_t byte = 0; byte < bytes; ++byte)
            store_word(x + 8 * byte, spread_bits[word >> 8 * byte & 0xFF]);
    }
}

// `has_room` says that the bytes after the codeword are still to be written.
ALWAYS_INLINE void send_blocks(const mkp_encoder *encoder, int bytes, bool has_room,
                               uint8_t *codeword) {
    const int n = encoder->code->plan.settings.n;
    const int *sent = encoder->code->sent;
    const bool directly =
        has_room && encoder->code->contiguous && n == encoder->code->plan.transform.length;
    uint8_t *x = directly ? codeword : encoder->x;
    spread_blocks(encoder->blocks, encoder->outer.length, encoder->block_length, bytes, x);
    if (!encoder->code->contiguous)
        for (int i = 0; i < n; ++i)
            codeword[i] = x[sent[i]];
    else if (!directly)
        memcpy(codeword, x + sent[0], n);
}

ALWAYS_INLINE void encode(mkp_encoder *encoder, int bytes, const uint8_t *bits, size_t frames,
                          uint8_t *codewords) {
    const mkp_code_settings *settings = &encoder->code->plan.settings;
    for (size_t frame = 0; frame < frames; ++frame) {
        pack_bits(bits + frame * settings->k, settings->k, encoder->message);
        crc_append(&encoder->code->crc, encoder->message, settings->k);
        transform_message(encoder, bytes);
        send_blocks(encoder, bytes, (frames - 1 - frame) * settings->n >= 8,
                    codewords + frame * settings->n);
    }
}

void mkp_encode(mkp_encoder *encoder, const uint8_t *bits, size_t frames, uint8_t *codewords) {
#define BYTES_CASE(bytes)                                                                          \
    case bytes:                                                                                    \
        encode(encoder, bytes, bits, frames, codewords);                                           \
        break;
    switch (ceil_div(encoder->block_length, 8)) {
        BYTES_CASE(1)
        BYTES_CASE(2) BYTES_CASE(3) BYTES_CASE(4) BYTES_CASE(5) BYTES_CASE(6) BYTES_CASE(7)
            BYTES_CASE(8) default : ASSUME(false);
    }
}
