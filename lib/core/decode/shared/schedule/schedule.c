// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/shared/schedule/schedule.h"

#include "decode/shared/schedule/parities.h"
#include "support/assertion.h"

#include <stdlib.h>

// Regions start on whole vectors, and some are written 8 rows at a time.
static int whole_rows(int rows) { return 8 * ceil_div(rows, 8); }

static int count_info(const struct builder *builder, struct node node) {
    int count = 0;
    for (int i = 0; i < node.length; ++i)
        count += builder->code->is_info[node.start + i];
    return count;
}

static bool has_t5(const struct transform *transform, int depth) {
    for (int stage = depth; stage < transform->stages; ++stage)
        if (transform->kernel[stage].kind == KERNEL_T5)
            return true;
    return false;
}

static bool is_parity_check(const struct builder *builder, struct node node) {
    for (int i = 0; i < node.length; ++i)
        if (!(builder->inverse[node.depth][i] & 1))
            return false;
    return !builder->code->is_info[node.start];
}

// False where the node has to be split. Every leaf keeps exactly the best paths through it.
static bool classify(const struct builder *builder, struct node node, enum action *action) {
    const int info = count_info(builder, node);
    const bool last_is_info = builder->code->is_info[node.start + node.length - 1];
    const bool dynamic = has_dynamic_bits(builder, node);
    if (info == 0 && (!builder->list || builder->decided == 0)) {
        *action = dynamic ? LEAF_COSET : LEAF_KNOWN;
        return !dynamic || node.length <= LEAF_WORDS * builder->schedule->word_length;
    }
    if (node.length > LEAF_WORDS * builder->schedule->word_length || is_entangled(builder, node))
        return false;
    const bool t5 = has_t5(builder->schedule->transform, node.depth);
    const bool is_t5_leaf = t5 && node.length == 5 && !builder->long_list && !builder->in_bytes &&
                            !builder->schedule->soft_output;
    if (t5 && builder->schedule->approximate_t5) { // the shortcuts are those of exact equations
        *action = LEAF_T5;
        return is_t5_leaf;
    }
    const bool may_be_rate_1 = !builder->long_list || node.length <= WORD_BITS;
    if (info == 0)
        *action = dynamic ? LEAF_COSET : LEAF_RATE_0;
    else if (info == 1 && !builder->in_bytes && (last_is_info || builder->beyond_sc))
        *action = dynamic ? LEAF_COSET_REPETITION : LEAF_REPETITION;
    else if (may_be_rate_1 && info == node.length)
        *action = LEAF_RATE_1;
    else if (may_be_rate_1 && info == node.length - 1 && is_parity_check(builder, node))
        *action = LEAF_SPC;
    else if (is_t5_leaf)
        *action = LEAF_T5;
    else
        return false;
    return true;
}

static void tabulate_repetition(struct builder *builder, struct node node) {
    const int row = __builtin_ctzll(info_bits(builder, node));
    const uint64_t codeword = builder->schedule->codewords[node.depth][row];
    for (int i = 0; i < node.length; ++i)
        add_entry(builder->schedule, codeword >> i & 1 ? 0xFFFF : 0);
    for (int first = 0; first < node.length; first += builder->schedule->word_length)
        add_word(builder->schedule, codeword >> first);
}

static void add_leaf(struct builder *builder, struct node node, enum action action) {
    struct schedule *schedule = builder->schedule;
    const int info = count_info(builder, node);
    const int words = info ? ceil_div(builder->decided % WORD_BITS + info, WORD_BITS) : 0;
    const bool repetition = action == LEAF_REPETITION || action == LEAF_COSET_REPETITION;
    const int note = add_note(builder, node, action);
    add_op(builder, node,
           (struct op){.action = action,
                       .input = repetition ? __builtin_ctzll(info_bits(builder, node))
                                           : (uint8_t)info_bits(builder, node),
                       .filled = builder->decided % WORD_BITS,
                       .words = words,
                       .size = node.length,
                       .target = builder->trace,
                       .table = schedule->table_count,
                       .note = note});
    if (info == 0)
        return;
    ASSERT(node.length <= MAX_LEAF);
    if (repetition)
        tabulate_repetition(builder, node);
    add_far_rows(builder, node);
    if (schedule->records)
        schedule->records[schedule->record_count] = (struct record){
            builder->trace, builder->decided / WORD_BITS, words, node.start + node.length};
    ++schedule->record_count;
    builder->trace += words + builder->list;
    if (schedule->soft_output) {
        add_op(builder, node, (struct op){.action = KEEP_METRICS, .target = builder->trace});
        builder->trace += 2;
    }
    builder->decided += info;
}

static bool is_shared(const struct builder *builder, struct node node) {
    return node.start == 0 && node.depth < builder->schedule->shared_depth;
}

// Only soft output reads the codewords of the last node at each depth.
static bool is_last(const struct builder *builder, struct node node) {
    return node.start + node.length == builder->schedule->transform->length;
}

// Rows are reused as soon as they are dead, which keeps the work in the nearest cache.
static struct node child_of(const struct builder *builder, struct node node, int input) {
    const int size = builder->schedule->transform->kernel[node.depth].size;
    const int length = node.length / size;
    struct node child = {
        .depth = node.depth + 1, .start = node.start + input * length, .length = length};
    child.llr = input == size - 1 ? node.llr : node.spare;
    child.spare = child.llr + (is_shared(builder, child) ? 0 : whole_rows(length));
    child.bits = node.bits + input * ceil_div(length, builder->schedule->word_length);
    return child;
}

static void add_step(struct builder *builder, struct node node, int input) {
    static const enum action first[] = {STEP_T2_0, STEP_T3_0, STEP_T5_0};
    const struct kernel *kernel = &builder->schedule->transform->kernel[node.depth];
    int action = kernel->kind == KERNEL_CUSTOM ? STEP_CUSTOM : (int)first[kernel->kind] + input;
    if (is_shared(builder, node) && action != STEP_T2_JOIN) {
        if (input == 0) // done before the first operation
            return;
        action = STEP_SHARED;
    }
    add_op(builder, node,
           (struct op){.action = action,
                       .input = input,
                       .size = node.length / kernel->size,
                       .target = child_of(builder, node, input).llr});
}

static void add_node(struct builder *builder, struct node node) {
    enum action action;
    if (classify(builder, node, &action)) {
        add_leaf(builder, node, action);
        return;
    }
    const struct transform *transform = builder->schedule->transform;
    const int size = transform->kernel[node.depth].size;
    for (int input = 0; input < size; ++input) {
        const struct node child = child_of(builder, node, input);
        // A known child needs no LLRs, but a later child's step also tracks the order of paths.
        const bool known = classify(builder, child, &action) &&
                           (action == LEAF_KNOWN || (action == LEAF_COSET && !builder->list));
        if (!known || (builder->list && input > 0))
            add_step(builder, node, input);
        add_node(builder, child);
    }
    if (!is_last(builder, node) || (builder->schedule->soft_output && !builder->long_list))
        add_step(builder, node, size);
}

static int reserve(struct schedule *schedule, int rows) {
    const int start = schedule->rows;
    schedule->rows += whole_rows(rows);
    return start;
}

static void lay_out_input(struct builder *builder) {
    struct schedule *schedule = builder->schedule;
    struct node node = {.length = schedule->transform->length};
    for (;; ++node.depth, node.length /= 2) {
        schedule->input_start[node.depth] = schedule->input_length;
        schedule->input_length += MAX_LANES * (ceil_div(node.length, MAX_LANES) + 1);
        if (!builder->list || builder->long_list || node.length <= MAX_LEAF ||
            count_info(builder, node) == 0 ||
            schedule->transform->kernel[node.depth].kind != KERNEL_T2)
            break;
    }
    schedule->shared_depth = node.depth;
}

static void lay_out_rows(struct builder *builder) {
    struct schedule *schedule = builder->schedule;
    for (int depth = 0; depth <= schedule->transform->stages; ++depth) {
        const struct transform tail = transform_tail(schedule->transform, depth);
        reserve(schedule, depth == 0 && schedule->shared_depth > 0 ? 0 : tail.length);
        if (tail.length <= MAX_LEAF) {
            const struct transform inverse = transform_inverse(&tail);
            transform_rows(&tail, schedule->codewords[depth]);
            transform_rows(&inverse, builder->inverse[depth]);
            tabulate_sums(builder->inverse[depth], tail.length, 4, schedule->inverse[depth]);
        }
    }
    schedule->bits =
        reserve(schedule, schedule->transform->length / schedule->word_length + WORD_BITS);
    schedule->message_words = 64 / WORD_BITS * ceil_div(plan_info_count(&builder->code->plan), 64);
    schedule->message = reserve(schedule, schedule->message_words);
    schedule->metrics = reserve(schedule, 2);
    const int constraints = schedule->constraints->count;
    schedule->parity_rows = constraints ? constraints / WORD_BITS + NEAR_ROWS : 0;
    schedule->parities = reserve(schedule, schedule->parity_rows);
}

static void tabulate_spreads(struct schedule *schedule) {
    for (int depth = schedule->transform->stages - 1, size = 1;
         depth >= schedule->inversion.word_depth; --depth) {
        const struct kernel *kernel = &schedule->transform->kernel[depth];
        for (int child = 0; child < kernel->size; ++child)
            for (int column = 0; column < kernel->size; ++column)
                if (kernel_entry(kernel, child, column))
                    schedule->spreads[depth][child] |= 0x10001U
                                                       << (WORD_BITS - (column + 1) * size);
        size *= kernel->size;
    }
}

static void walk_tree(struct builder *builder) {
    struct schedule *schedule = builder->schedule;
    schedule->op_count = schedule->record_count = schedule->table_count = builder->decided = 0;
    schedule->parity_work = 0;
    builder->trace = schedule->rows;
    struct node root = {.length = schedule->transform->length, .bits = schedule->bits};
    root.spare = is_shared(builder, root) ? 0 : whole_rows(root.length);
    add_node(builder, root);
}

bool schedule_build(struct schedule *schedule, const mkp_code *code,
                    const struct engine_settings *settings, enum schedule_form form) {
    *schedule = (struct schedule){.transform = &code->plan.transform,
                                  .constraints = &code->constraints,
                                  .approximate_t5 = settings->approximate_t5,
                                  .soft_output = settings->soft_output};
    const bool list = settings->list_size > 1 || settings->soft_output;
    struct builder builder = {.schedule = schedule,
                              .code = code,
                              .list = list,
                              .in_bytes = form == FORM_BYTES,
                              .long_list = form == FORM_LONG_ROWS,
                              .beyond_sc = settings->list_size > 1 || settings->beyond_sc};
    inversion_init(&schedule->inversion, schedule->transform);
    schedule->word_length =
        builder.long_list
            ? WORD_BITS
            : transform_tail(schedule->transform, schedule->inversion.word_depth).length;
    if (!transform_is_builtin(schedule->transform)) {
        schedule->equations = derive_all_equations(schedule->transform);
        if (!schedule->equations)
            return false;
    }
    tabulate_spreads(schedule);
    lay_out_input(&builder);
    lay_out_rows(&builder);
    walk_tree(&builder);
    schedule->ops = calloc(schedule->op_count + 1, sizeof *schedule->ops);
    schedule->records = calloc(schedule->record_count + 1, sizeof *schedule->records);
    schedule->tables = calloc(schedule->table_count + 1, sizeof *schedule->tables);
    if (!schedule->ops || !schedule->records || !schedule->tables)
        return false;
    const int counted[] = {schedule->op_count, schedule->record_count, schedule->table_count};
    walk_tree(&builder);
    ASSERT(counted[0] == schedule->op_count && counted[1] == schedule->record_count &&
           counted[2] == schedule->table_count);
    ASSERT(builder.decided == plan_info_count(&code->plan));
    schedule->rows = builder.trace;
    return true;
}

void schedule_free(struct schedule *schedule) {
    free(schedule->equations);
    free(schedule->ops);
    free(schedule->records);
    free(schedule->tables);
}
