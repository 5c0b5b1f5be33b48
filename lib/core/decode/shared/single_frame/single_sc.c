// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a program. `latest` is the last row that a move made, of LLRs or of bits, which spares the
// next move a trip through memory.
#define PATHS 1
#include "decode/shared/single_frame/leaves.h"

#include "code/own_kernels/plain_columns.h"

#ifndef SINGLE_SC
#define SINGLE_SC single_sc
#endif
single_sc JOIN(SINGLE_SC, ISA_NAME);

// Row `i` of a large node's child, or of its codeword. `latest` is the last one that is read.
ALWAYS_INLINE row large_row(const struct move *move, const struct kernel *kernel, int input,
                            ptrdiff_t i, ptrdiff_t blocks, const row *latest, bool approximate) {
    hard u[MAX_KERNEL];
    for (int child = 0; child < input; ++child)
        u[child] =
            latest && child == input - 1 ? *latest : row_load(AT(move->bits, child * blocks + i));
    if (input == kernel->size) {
        for (int column = 0; column < (kernel->kind == KERNEL_T2 ? 1 : kernel->size); ++column)
            row_store(AT(move->bits, column * blocks + i), kernel_sum(kernel, u, input, column));
        return kernel_sum(kernel, u, input, kernel->size - 1);
    }
    soft llr[MAX_KERNEL];
    for (int column = 0; column < kernel->size; ++column)
        llr[column] = latest && input == 0 && column == kernel->size - 1
                          ? *latest
                          : row_load_once(AT(move->node, column * blocks + i));
    const soft child = kernel_llr(kernel, input, llr, u, approximate);
    row_store(AT(move->target, i), child);
    return child;
}

ALWAYS_INLINE row large_step(const struct move *move, const struct kernel *kernel, int input,
                             row latest, bool approximate) {
    const struct move own = *move;
    const ptrdiff_t last = own.blocks - 1;
    for (ptrdiff_t i = 0; i < last; ++i)
        large_row(&own, kernel, input, i, own.blocks, NULL, approximate);
    return large_row(&own, kernel, input, last, own.blocks, &latest, approximate);
}

ALWAYS_INLINE void split(int16_t *node, int columns, soft latest, soft *llr) {
    for (int column = 0; column < columns; ++column) {
        llr[column] = row_permute(latest, row_load(AT(node, SOURCES + column)));
        row_store(AT(node, COLUMNS + column), llr[column]);
    }
}

ALWAYS_INLINE row small_step(int16_t *node, const struct kernel *kernel, int input, row latest,
                             bool approximate) {
    hard u[MAX_KERNEL];
    for (int child = 0; child < input; ++child)
        u[child] = child == input - 1 ? latest : row_load(AT(node, CHILDREN + child));
    if (input == kernel->size && kernel->kind == KERNEL_T2)
        return hard_xor(u[1], row_and(u[0], row_load(AT(node, PLACES))));
    if (input == kernel->size) {
        hard codeword = hard_zero();
        for (int column = 0; column < kernel->size; ++column)
            codeword = row_or(codeword, row_and(kernel_sum(kernel, u, input, column),
                                                row_load(AT(node, PLACES + column))));
        return codeword;
    }
    soft llr[MAX_KERNEL];
    if (input == 0)
        split(node, kernel->size, latest, llr);
    for (int column = 0; input > 0 && column < kernel->size; ++column)
        llr[column] = row_load(AT(node, COLUMNS + column));
    if (input != 1)
        return kernel_llr(kernel, input, llr, u, approximate);
    // Both outcomes are ready before the bit is.
    const hard values[] = {hard_zero(), row_splat(-1)};
    return row_select(latest, kernel_llr(kernel, 1, llr, values + 1, approximate),
                      kernel_llr(kernel, 1, llr, values, approximate));
}

// Cold keeps the compiler from unrolling it for each size.
__attribute__((noinline, cold)) static row own_join(const struct kernel *kernel,
                                                    const struct move *move, row latest) {
    if (move->blocks)
        return large_step(move, kernel, kernel->size, latest, false);
    latest = small_step(move->node, kernel, kernel->size, latest, false);
    row_store(move->bits, latest);
    return latest;
}

__attribute__((noinline)) static row own_step(const struct schedule *schedule,
                                              const struct move *move, row latest) {
    const struct op *op = move->op;
    const struct kernel *kernel = &schedule->transform->kernel[op->depth];
    if (op->input == kernel->size)
        return own_join(kernel, move, latest);
    if (move->blocks) {
        own_child_llrs(op_equation(schedule, op), (const soft *)move->node,
                       (const hard *)move->bits, move->blocks, (soft *)move->target);
        return row_load(AT(move->target, move->blocks - 1));
    }
    soft llr[MAX_KERNEL];
    if (op->input == 0)
        split(move->node, kernel->size, latest, llr);
    own_child_llrs(op_equation(schedule, op), (const soft *)AT(move->node, COLUMNS),
                   (const hard *)AT(move->node, CHILDREN), 1, llr);
    return llr[0];
}

ALWAYS_INLINE row half(struct frame *frame, const struct move *move, int kind, enum tail tail,
                       row latest) {
    const struct kernel *t2 = &builtin_kernels[KERNEL_T2];
    int16_t *node = move->node;
    if (kind == AFTER_ZEROS) {
        soft llr[2];
        split(node, 2, latest, llr);
        row_store(AT(node, CHILDREN), hard_zero());
        latest = t2_llr(1, llr);
    } else {
        latest = small_step(node, t2, kind == SECOND_HALF, latest, false);
    }
    if (tail == NO_LEAF)
        return latest;
    latest = tail == REPETITION_LEAF ? decode_repetition(frame, move, latest)
                                     : decode_rate_1(frame, move, latest, tail == SPC_LEAF);
    for (int joins = kind == FIRST_HALF ? 0 : move->joins; joins > 0; --joins) {
        latest = small_step(node, t2, 2, latest, false);
        node = AT(node, -SMALL_ROWS);
    }
    row_store(move->bits, latest);
    return latest;
}

ALWAYS_INLINE row keep(const struct move *move, hard last) {
    if (!move->blocks)
        row_store(move->bits, last);
    return last;
}

ALWAYS_INLINE row decode_rate_0(const struct frame *frame, const struct move *move,
                                uint64_t coset) {
    return move->blocks ? store_rows(move, frame->block, coset, 0, hard_zero())
                        : keep(move, row_of(move, coset, 0, 0));
}

#define STEP_CASES(name, kind, input)                                                              \
    case STEP_##name:                                                                              \
        latest = large_step(move, &builtin_kernels[kind], input, latest, approximate);             \
        break;                                                                                     \
    case SMALL_STEP + STEP_##name:                                                                 \
        latest = small_step(move->node, &builtin_kernels[kind], input, latest, approximate);       \
        if ((input) == builtin_kernels[kind].size)                                                 \
            row_store(move->bits, latest);                                                         \
        break;
#define HALF_CASE(kind, tail)                                                                      \
    case (kind) + (tail):                                                                          \
        latest = half(&frame, move, kind, tail, latest);                                           \
        break;
#define HALF_CASES(kind)                                                                           \
    HALF_CASE(kind, NO_LEAF)                                                                       \
    HALF_CASE(kind, REPETITION_LEAF) HALF_CASE(kind, SPC_LEAF) HALF_CASE(kind, RATE_1_LEAF)

void JOIN(SINGLE_SC, ISA_NAME)(const struct program *program, const int16_t *input,
                               uint8_t *message) {
    const struct schedule *schedule = program->schedule;
    const bool approximate = schedule->approximate_t5;
    struct frame frame = {
        .schedule = schedule, .block = program->block, .message = message, .whole = message};
    row latest = soft_zero();
    const ptrdiff_t block = program->block;
    int16_t *root = program->memory;
    for (const int16_t *end = input + schedule->transform->length; input < end; input += block) {
        row_store(root, latest = row_load(input));
        root += LANES;
    }
    for (const struct move *move = program->moves;; ++move)
        switch (move->action) {
            EACH_STEP(STEP_CASES)
            HALF_CASES(FIRST_HALF)
            HALF_CASES(SECOND_HALF)
            HALF_CASES(AFTER_ZEROS)
        case STEP_CUSTOM:
        case SMALL_STEP + STEP_CUSTOM:
            latest = own_step(schedule, move, latest);
            break;
        case SPLIT: {
            soft llr[MAX_KERNEL];
            split(move->node, schedule->transform->kernel[move->op->depth - 1].size, latest, llr);
            break;
        }
        case LEAF_KNOWN:
            latest = hard_zero();
            for (ptrdiff_t i = max_int(move->blocks, 1); i-- > 0;)
                row_store(AT(move->bits, i), latest);
            break;
        case LEAF_COSET:
            latest = decode_rate_0(&frame, move, coset_word(&frame, move->op));
            break;
        case LEAF_REPETITION:
            latest = keep(move, decode_any_repetition(&frame, move, latest, 0));
            break;
        case LEAF_COSET_REPETITION:
            latest = keep(
                move, decode_any_repetition(&frame, move, latest, coset_word(&frame, move->op)));
            break;
        case LEAF_SPC:
            latest = keep(move, decode_any_rate_1(&frame, move, latest, true));
            break;
        case LEAF_RATE_1:
            latest = keep(move, decode_any_rate_1(&frame, move, latest, false));
            break;
        case LEAF_T5:
            latest = keep(move, decode_t5(&frame, move, latest));
            break;
        case FINISH:
            return;
        default:
            ASSUME(false);
        }
}
