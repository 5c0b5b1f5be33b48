// SPDX-License-Identifier: GPL-3.0-or-later
// SC decoding of one frame, which has no paths or other frames to put across the vector.
//
// The last kernels span a block of at most LANES positions. A block's LLRs are one row and its
// bits one word, so a large node is a run of rows and a small one the first lanes of a row.
#define PATHS 1
#include "decode/vector/arithmetic.h"
#include "decode/vector/variant.h"

#include "code/equations.h"

#ifndef SINGLE_SC
#define SINGLE_SC single_sc
#endif
single_sc JOIN(SINGLE_SC, ISA_NAME);

struct frame {
    const struct schedule *schedule;
    int16_t *workspace;
    int16_t *codeword;
    int block;        // positions
    uint8_t *message; // the word being filled
    uint64_t word;
    int filled;
    const uint8_t *whole; // the message
};

// Where a node's bits are, and how many blocks make up op->size.
struct place {
    int16_t *words; // a 32-bit word every two lanes
    int shift;
    ptrdiff_t blocks; // 0 within a block
};

ALWAYS_INLINE struct place place_of(const struct frame *frame, const struct op *op) {
    return (struct place){frame->codeword + 2 * (ptrdiff_t)op->block, op->shift, op->blocks};
}

ALWAYS_INLINE uint32_t get_bits(struct place place, ptrdiff_t block) {
    uint32_t bits;
    memcpy(&bits, place.words + 2 * block, sizeof bits);
    return bits;
}

ALWAYS_INLINE void set_bits(struct place place, ptrdiff_t block, uint32_t bits) {
    memcpy(place.words + 2 * block, &bits, sizeof bits);
}

// Replaces what follows the earlier nodes in the block.
ALWAYS_INLINE void set_last_bits(struct place place, uint32_t bits) {
    set_bits(place, 0, (get_bits(place, 0) & ((1U << place.shift) - 1)) | bits << place.shift);
}

ALWAYS_INLINE hard hard_of(uint32_t bits) { return (row){{vec_from_bits(bits)}}; }

// Moves lane `first` to the front.
ALWAYS_INLINE row column_of(row llr, int first) {
    const row lanes = row_add(lane_numbers(-1), row_splat(first));
    return (row){{vec_permute(llr.part[0], lanes.part[0])}};
}

ALWAYS_INLINE uint32_t column_bits(const struct kernel *kernel, const uint32_t *u, int column) {
    uint32_t sum = 0;
    for (int child = 0; child < kernel->size; ++child)
        sum ^= kernel_entry(kernel, child, column) ? u[child] : 0;
    return sum;
}

ALWAYS_INLINE void join(const struct kernel *kernel, struct place place, int size) {
    uint32_t u[MAX_KERNEL];
    for (ptrdiff_t i = 0; i < place.blocks; ++i) {
        for (int child = 0; child < kernel->size; ++child)
            u[child] = get_bits(place, child * place.blocks + i);
        for (int column = 0; column < kernel->size; ++column)
            set_bits(place, column * place.blocks + i, column_bits(kernel, u, column));
    }
    if (place.blocks)
        return;
    for (int child = 0; child < kernel->size; ++child)
        u[child] = get_bits(place, 0) >> (place.shift + child * size) & ((1U << size) - 1);
    uint32_t bits = 0;
    for (int column = 0; column < kernel->size; ++column)
        bits |= column_bits(kernel, u, column) << column * size;
    set_last_bits(place, bits);
}

// `latest` is the last row computed, which spares the next operation a trip through memory.
ALWAYS_INLINE row step(const struct frame *frame, const struct op *op, const struct kernel *kernel,
                       int input, row latest) {
    const struct place place = place_of(frame, op);
    if (input == kernel->size) {
        join(kernel, place, op->size);
        return latest;
    }
    const int16_t *from = AT(frame->workspace, op->llr);
    int16_t *to = AT(frame->workspace, op->target);
    soft llr[MAX_KERNEL];
    hard u[MAX_KERNEL];
    for (ptrdiff_t i = 0; i < place.blocks; ++i) {
        for (int column = 0; column < kernel->size; ++column)
            llr[column] = row_load(AT(from, column * place.blocks + i));
        for (int child = 0; child < input; ++child)
            u[child] = hard_of(get_bits(place, child * place.blocks + i));
        latest = kernel_llr(kernel, input, llr, u, frame->schedule->approximate_t5);
        row_store(AT(to, i), latest);
    }
    if (place.blocks)
        return latest;
    llr[0] = input == 0 ? latest : row_load(from);
    for (int column = 1; column < kernel->size; ++column)
        llr[column] = column_of(llr[0], column * op->size);
    for (int child = 0; child < input; ++child)
        u[child] = hard_of(get_bits(place, 0) >> (place.shift + child * op->size));
    latest = kernel_llr(kernel, input, llr, u, frame->schedule->approximate_t5);
    row_store(to, latest);
    return latest;
}

__attribute__((noinline, cold)) static row general_step(struct frame frame, const struct op *op,
                                                        row latest) {
    return step(&frame, op, &frame.schedule->transform->kernel[op->depth], op->input, latest);
}

ALWAYS_INLINE uint64_t hard_decisions(const struct frame *frame, const struct op *op,
                                      struct place place, row latest) {
    uint64_t bits = vec_sign_bits(latest.part[0]) & low_mask(min_int(op->size, frame->block));
    for (ptrdiff_t i = place.blocks - 2; i >= 0; --i)
        bits = bits << frame->block | (vec_sign_bits(vec_load(AT(frame->workspace, op->llr + i))) &
                                       low_mask(frame->block));
    return bits;
}

// The same bit that the least doubt names in leaves.h.
static int weakest_position(const int16_t *llr, int size, int block) {
    int least = INT32_MAX;
    for (int first = 0; first < size; first += block, llr += LANES)
        for (int i = 0; i < min_int(size, block); ++i) {
            const int magnitude = min_int(max_int(llr[i], -llr[i]), 0xFFFF >> LEAF_BITS);
            least = min_int(least, magnitude << LEAF_BITS | (first + i));
        }
    return least % MAX_LEAF;
}

ALWAYS_INLINE bool repeated_bit(const struct frame *frame, const struct op *op, struct place place,
                                row latest, uint64_t coset) {
    const int lanes = min_int(op->size, frame->block);
    row if_zero = soft_zero();
    row if_one = soft_zero();
    for (ptrdiff_t i = place.blocks ? place.blocks - 1 : 0;; --i) {
        const hard codeword =
            hard_of(frame->schedule->codewords[op->depth][op->input] >> i * frame->block);
        if (!__builtin_constant_p(coset))
            latest = soft_flip(latest, hard_of(coset >> i * frame->block));
        if_zero = soft_add(if_zero, soft_cost(latest));
        if_one = soft_add(if_one, soft_cost(soft_flip(latest, codeword)));
        if (i == 0)
            break;
        latest = row_load(AT(frame->workspace, op->llr + i - 1));
    }
    if_zero = row_and(if_zero, hard_of(low_mask(lanes)));
    if_one = row_and(if_one, hard_of(low_mask(lanes)));
    UNROLL
    for (int bit = 0; 1 << bit < LANES; ++bit) {
        if (1 << bit >= lanes)
            break;
        if_zero = soft_add(if_zero, row_swap(if_zero, 1 << bit));
        if_one = soft_add(if_one, row_swap(if_one, 1 << bit));
    }
    return vec_sign_bits(row_sub(if_one, if_zero).part[0]) & 1;
}

ALWAYS_INLINE void store_codeword(const struct frame *frame, struct place place, uint64_t bits) {
    set_last_bits(place, (uint32_t)bits);
    for (ptrdiff_t i = 1; i < place.blocks; ++i)
        set_bits(place, i, (uint32_t)(bits >>= frame->block));
}

ALWAYS_INLINE void append(struct frame *frame, uint64_t bits, int count) {
    frame->word |= bits << frame->filled;
    store_word(frame->message, frame->word);
    if (frame->filled + count >= 64) {
        frame->message += 8;
        frame->word = bits >> 1 >> (63 - frame->filled);
        store_word(frame->message, frame->word);
    }
    frame->filled = (frame->filled + count) % 64;
}

// The leaf's dynamic bits, as a set of its inputs or with `rows` as their sum. One path needs no
// running parities: its message so far is at hand.
ALWAYS_INLINE uint64_t dynamic_bits(const struct frame *frame, const struct op *op, int count,
                                    const uint64_t *rows) {
    const struct constraints *constraints = frame->schedule->constraints;
    const int first = (int)frame->schedule->tables[op->note + NOTE_CONSTRAINT];
    const int start = op->block * frame->block + op->shift;
    uint64_t sum = 0;
    for (int i = first; i < first + count; ++i) {
        const int input = constraints->each[i].position - start;
        sum ^= -(uint64_t)constraint_value(constraints, i, frame->whole) &
               (rows ? rows[input] : 1ULL << input);
    }
    return sum;
}

ALWAYS_INLINE int noted_dynamic(const struct frame *frame, const struct op *op) {
    return (int)frame->schedule->tables[op->note + NOTE_DYNAMIC];
}

ALWAYS_INLINE uint64_t coset_word(const struct frame *frame, const struct op *op) {
    return dynamic_bits(frame, op, noted_dynamic(frame, op), frame->schedule->codewords[op->depth]);
}

ALWAYS_INLINE void decode_repetition(struct frame *frame, const struct op *op, row latest,
                                     uint64_t coset) {
    const struct place place = place_of(frame, op);
    const uint64_t bit = repeated_bit(frame, op, place, latest, coset);
    store_codeword(frame, place, coset ^ (-bit & frame->schedule->codewords[op->depth][op->input]));
    append(frame, bit, 1);
}

ALWAYS_INLINE void decode_free(struct frame *frame, const struct op *op, row latest, bool parity) {
    const struct place place = place_of(frame, op);
    uint64_t bits = hard_decisions(frame, op, place, latest);
    const uint64_t odd =
        parity && op->note ? dynamic_bits(frame, op, noted_dynamic(frame, op), NULL) : 0;
    if (parity && __builtin_parityll(bits ^ odd))
        bits ^= 1ULL << weakest_position(AT(frame->workspace, op->llr), op->size, frame->block);
    store_codeword(frame, place, bits);
    const uint64_t *inverse = frame->schedule->inverse[op->depth];
    uint64_t u = 0;
    for (int done = 0; done < op->size; done += 8, bits >>= 8, inverse += 32)
        u ^= inverse[bits & 15] ^ inverse[16 + (bits >> 4 & 15)];
    append(frame, u >> parity, op->size - parity);
}

// Only the first lane of each row counts here.
ALWAYS_INLINE void decode_t5(struct frame *frame, const struct op *op, row latest) {
    const struct kernel *kernel = &builtin_kernels[KERNEL_T5];
    soft llr[5];
    hard u[5];
    UNROLL
    for (int column = 0; column < 5; ++column)
        llr[column] = column_of(latest, column);
    const uint64_t frozen =
        op->note ? dynamic_bits(frame, op, __builtin_popcount(noted_dynamic(frame, op)), NULL) : 0;
    UNROLL
    for (int input = 0; input < 5; ++input)
        u[input] =
            op->input >> input & 1
                ? row_negative(kernel_llr(kernel, input, llr, u, frame->schedule->approximate_t5))
                : row_splat(-(int)(frozen >> input & 1));
    uint64_t codeword = 0;
    uint64_t message = 0;
    int count = 0;
    UNROLL
    for (int input = 0; input < 5; ++input) {
        const uint64_t bit = vec_sign_bits(u[input].part[0]) & 1;
        codeword ^= -bit & kernel->rows[input];
        message |= (bit & op->input >> input) << count;
        count += op->input >> input & 1;
    }
    store_codeword(frame, place_of(frame, op), codeword);
    append(frame, message, count);
}

void JOIN(SINGLE_SC, ISA_NAME)(const struct pass *pass, uint8_t *message) {
    const struct schedule *schedule = pass->schedule;
    const int block = schedule->block_length;
    struct frame frame = {.schedule = schedule,
                          .workspace = pass->workspace,
                          .codeword = AT(pass->workspace, schedule->bits),
                          .block = block,
                          .message = message,
                          .whole = message};
    row latest = soft_zero();
    for (int i = 0; i * block < schedule->transform->length; ++i) {
        latest = row_load(pass->input[0] + (ptrdiff_t)i * block);
        row_store(AT(frame.workspace, i), latest);
    }
    const struct op *end = schedule->ops + schedule->op_count;
    for (const struct op *op = schedule->ops; op < end; ++op) {
#define STEP_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        latest = step(&frame, op, &builtin_kernels[kind], input, latest);                          \
        break;
        switch ((enum action)op->action) {
            EACH_STEP(STEP_CASE)
        case STEP_CUSTOM:
            latest = general_step(frame, op, latest);
            break;
        case STEP_SHARED: // only lists have these two
        case LEAF_FROZEN:
        case FAR_ROWS:
            break;
        case LEAF_T5:
            decode_t5(&frame, op, latest);
            break;
        case LEAF_KNOWN:
            store_codeword(&frame, place_of(&frame, op), 0);
            break;
        case LEAF_REPETITION:
            decode_repetition(&frame, op, latest, 0);
            break;
        case LEAF_PARITY:
            decode_free(&frame, op, latest, true);
            break;
        case LEAF_FREE:
            decode_free(&frame, op, latest, false);
            break;
        case LEAF_COSET:
            store_codeword(&frame, place_of(&frame, op), coset_word(&frame, op));
            break;
        case LEAF_COSET_REPETITION:
            decode_repetition(&frame, op, latest, coset_word(&frame, op));
            break;
        }
    }
}
