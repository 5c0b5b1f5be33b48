// SPDX-License-Identifier: GPL-3.0-or-later
// Fast simplified SC [Sarkis13] in 8 bits, on BYTES frames at once.
// A position's LLRs are a vector and its bits a set of
// frames, so joins, constraints and the message take one XOR for all frames.
#pragma once

#include "decode/shared/schedule/schedule.h"
#include "simd/bytes.h"

typedef vec soft;
typedef uint64_t hard;

ALWAYS_INLINE soft soft_zero(void) { return vec_splat(0); }
ALWAYS_INLINE soft soft_add(soft a, soft b) { return bytes_add_saturated(a, b); }
ALWAYS_INLINE soft soft_sub(soft a, soft b) { return bytes_sub_saturated(a, b); }
ALWAYS_INLINE soft soft_flip(soft a, hard bit) {
    return __builtin_constant_p(bit) && !bit ? a : bytes_flip(a, bit);
}
ALWAYS_INLINE soft soft_cost(soft a) { return bytes_max(soft_sub(soft_zero(), a), soft_zero()); }
ALWAYS_INLINE soft soft_either(soft a, soft b) { return bytes_min(a, b); }
ALWAYS_INLINE hard hard_zero(void) { return 0; }
ALWAYS_INLINE hard hard_xor(hard a, hard b) { return a ^ b; }

ALWAYS_INLINE soft soft_boxplus(soft a, soft b) {
    return bytes_max(bytes_min(a, b), soft_sub(soft_zero(), bytes_max(a, b)));
}

#include "code/equations.h"
#include "code/own_kernels/plain_columns.h"

struct batch {
    const struct schedule *schedule;
    struct transform inverse;
    int16_t *rows;
    hard *bits;    // [position]
    hard *message; // [information bit], with one to spare before
};

ALWAYS_INLINE int16_t *row_at(const struct batch *batch, ptrdiff_t row) {
    return batch->rows + row * LANES;
}

ALWAYS_INLINE hard *bits_at(const struct batch *batch, const struct op *op) {
    return batch->bits + op->start;
}

// Multiplies `size` columns of `stride` bits each by the kernel, in place.
ALWAYS_INLINE void apply_kernel(const struct kernel *kernel, ptrdiff_t stride, hard *bits) {
    for (ptrdiff_t i = 0; i < stride; ++i) {
        hard u[MAX_KERNEL];
        for (int child = 0; child < kernel->size; ++child)
            u[child] = bits[child * stride + i];
        for (int column = 0; column < (kernel->kind == KERNEL_T2 ? 1 : kernel->size); ++column)
            bits[column * stride + i] = kernel_sum(kernel, u, kernel->size, column);
    }
}

ALWAYS_INLINE void step(const struct batch *batch, const struct op *op, const struct kernel *kernel,
                        int input, bool after_zeros) {
    const ptrdiff_t size = op->size;
    hard *bits = bits_at(batch, op);
    if (input == kernel->size) {
        apply_kernel(kernel, size, bits);
        return;
    }
    const bool approximate = batch->schedule->approximate_t5;
    const int16_t *from = row_at(batch, op->llr);
    int16_t *to = row_at(batch, op->target);
    for (ptrdiff_t i = 0; i < size; ++i) {
        soft llr[MAX_KERNEL];
        hard u[MAX_KERNEL];
        for (int column = 0; column < kernel->size; ++column)
            llr[column] = vec_load_once(from + (column * size + i) * LANES);
        for (int child = 0; child < input; ++child)
            u[child] = after_zeros ? 0 : bits[child * size + i];
        vec_store(to + i * LANES, kernel_llr(kernel, input, llr, u, approximate));
    }
}

__attribute__((noinline)) static void own_step(const struct batch *batch, const struct op *op) {
    const struct kernel *kernel = &batch->schedule->transform->kernel[op->depth];
    if (op->input == kernel->size)
        apply_kernel(kernel, op->size, bits_at(batch, op));
    else
        own_child_llrs(op_equation(batch->schedule, op), (const soft *)row_at(batch, op->llr),
                       bits_at(batch, op), op->size, (soft *)row_at(batch, op->target));
}

// The value of the leaf's first dynamic bit, or of a later one, whose input it also tells.
static hard dynamic_bit(const struct batch *batch, const struct op *op, int later, int *input) {
    const struct schedule *schedule = batch->schedule;
    const struct constraints *constraints = schedule->constraints;
    const int number = (int)schedule->tables[op->note + NOTE_CONSTRAINT] + later;
    const uint64_t *sources = constraint_row(constraints, number);
    *input = constraints->each[number].position - op->start;
    hard sum = 0;
    for (int word = 0; word < (int)constraints->words; ++word)
        for (uint64_t rest = sources[word]; rest; rest &= rest - 1)
            sum ^= batch->message[64 * word + __builtin_ctzll(rest)];
    return sum;
}

ALWAYS_INLINE int dynamic_count(const struct batch *batch, const struct op *op) {
    return op->note ? (int)batch->schedule->tables[op->note + NOTE_DYNAMIC] : 0;
}

static void decode_rate_0(const struct batch *batch, const struct op *op) {
    hard *bits = memset(bits_at(batch, op), 0, op->size * sizeof *bits);
    for (int i = 0, input = 0; i < dynamic_count(batch, op); ++i) {
        const hard bit = dynamic_bit(batch, op, i, &input);
        for (uint64_t rest = batch->schedule->codewords[op->depth][input]; rest; rest &= rest - 1)
            bits[__builtin_ctzll(rest)] ^= bit;
    }
}

ALWAYS_INLINE int invert_stage(const struct kernel *inverse, int length, int size, hard *bits) {
    const int stride = length / inverse->size;
    for (hard *node = bits; node < bits + size; node += length)
        if (stride == 1)
            apply_kernel(inverse, 1, node);
        else
            apply_kernel(inverse, stride, node);
    return stride;
}

// From a leaf's codeword to its inputs, in place.
static void invert(const struct batch *batch, const struct op *op, hard *bits) {
    static const struct kernel t3_inverse = {3, KERNEL_CUSTOM, {0x5, 0x3, 0x7}};
    for (int depth = op->depth, length = op->size; length > 1; ++depth) {
        const enum kernel_kind kind = batch->schedule->transform->kernel[depth].kind;
        if (kind == KERNEL_T2) // its own inverse
            length = invert_stage(&builtin_kernels[KERNEL_T2], length, op->size, bits);
        else if (kind == KERNEL_T3)
            length = invert_stage(&t3_inverse, length, op->size, bits);
        else
            length = invert_stage(&batch->inverse.kernel[depth], length, op->size, bits);
    }
}

// Returns where the message goes on. Under parity, the first of the weakest bits mends the weight.
ALWAYS_INLINE hard *decode_rate_1(const struct batch *batch, const struct op *op, hard *message,
                                  bool parity) {
    const int16_t *llr = row_at(batch, op->llr);
    const ptrdiff_t size = op->size;
    hard *bits = bits_at(batch, op);
    hard odd = parity && dynamic_count(batch, op) ? dynamic_bit(batch, op, 0, &(int){0}) : 0;
    vec weakest = bytes_splat(-1);
    vec signs = soft_zero();
    for (ptrdiff_t i = 0; i < size; ++i) {
        const soft own = vec_load(llr + i * LANES);
        bits[i] = bytes_negative(own);
        signs = vec_xor(signs, own);
        weakest = bytes_min_unsigned(weakest, bytes_abs(own));
    }
    odd ^= bytes_negative(signs);
    for (ptrdiff_t i = 0, end = parity && odd ? size : 0; i < end; ++i) {
        const hard toggled = odd & bytes_equal(bytes_abs(vec_load(llr + i * LANES)), weakest);
        bits[i] ^= toggled;
        odd ^= toggled;
    }
    const hard before = message[-1];
    invert(batch, op, memcpy(message - parity, bits, size * sizeof *bits));
    message[-1] = before;
    return message + size - parity;
}

// The root's rows must hold the channel's LLRs.
static void walk(const struct batch *batch) {
    hard *message = batch->message;
    const struct op *end = batch->schedule->ops + batch->schedule->op_count;
    for (const struct op *op = batch->schedule->ops; op < end; ++op) {
#define STEP_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        if (STEP_##name == STEP_T2_1 && op[-1].action == LEAF_KNOWN)                               \
            step(batch, op, &builtin_kernels[kind], input, true);                                  \
        else                                                                                       \
            step(batch, op, &builtin_kernels[kind], input, false);                                 \
        break;
        switch (op->action) {
            EACH_STEP(STEP_CASE)
        case STEP_CUSTOM:
            own_step(batch, op);
            break;
        case LEAF_KNOWN:
        case LEAF_COSET:
            decode_rate_0(batch, op);
            break;
        case LEAF_SPC:
            message = decode_rate_1(batch, op, message, true);
            break;
        case LEAF_RATE_1:
            message = decode_rate_1(batch, op, message, false);
            break;
        default: // far rows, which the message makes needless
            break;
        }
    }
}
