// SPDX-License-Identifier: GPL-3.0-or-later
// Lists the light codewords by a depth-first search of the SC decoding tree, as [Li12] does with a
// list. The decoder is given the word of zeros without noise, so that an LLR is the number of times
// that its bit is sent. A path's min-sum metric is then the least weight of any word that begins
// like it, and a path that is too heavy can be left.
//
// Every node has its own LLRs and bits, so going back to an earlier fork restores nothing.
#include "analysis/weights.h"

#include "code/copies.h"
#include "code/own_kernels/factors.h"

#include <stdlib.h>

#define EXACT 0
#include "code/float_arithmetic.h"

#include "code/equations.h"
#include "code/own_kernels/plain_columns.h"

// What a node costs beside its LLRs, in the units of the budget.
enum { NODE_COST = 14 };

// An input whose other value is still to be tried.
struct fork {
    int position;
    int weight;
};

struct search {
    const mkp_code *code;
    const struct transform *transform;
    struct transform inverse;
    struct kernel_equations *equations;
    ptrdiff_t length[MAX_STAGES + 1];
    soft *llr[MAX_STAGES + 1];  // [depth][position]
    hard *bits[MAX_STAGES + 1]; // likewise
    hard *inputs;               // of a node that is decided whole
    int *info_before;           // [position]: how many information inputs there are before it
    int *dynamic_before;
    bool needs_message;
    uint8_t *message;
    uint8_t *origin; // the message of the payload of zeros
    uint8_t *shifted;
    struct fork *forks;
    int fork_count;
    int limit;
    int next_limit;
    int weight;
    int64_t work;
};

ALWAYS_INLINE void descend_t2(int input, const soft *restrict from, const hard *restrict bits,
                              ptrdiff_t stride, soft *restrict to) {
    for (ptrdiff_t i = 0; i < stride; ++i) {
        const soft llr[] = {input ? soft_flip(from[i], bits[i]) : from[i], from[stride + i]};
        to[i] = t2_llr(input, llr);
    }
}

// Gives the node at this depth and position its LLRs.
static void enter(struct search *self, int depth, ptrdiff_t start) {
    const struct kernel *kernel = &self->transform->kernel[depth - 1];
    const ptrdiff_t length = self->length[depth];
    ASSUME((int)length > 0 && kernel->size > 0);
    const int input = (int)start / (int)length % kernel->size;
    const soft *from = self->llr[depth - 1] + start - input * length;
    const hard *bits = self->bits[depth] + start - input * length;
    soft *to = self->llr[depth] + start;
    self->work += NODE_COST + length;
    if (kernel->kind == KERNEL_T2 && input == 0) {
        descend_t2(0, from, bits, length, to);
    } else if (kernel->kind == KERNEL_T2) {
        descend_t2(1, from, bits, length, to);
    } else {
        const struct equation *equation = &self->equations[depth - 1].of[input];
        own_child_llrs(equation, from, bits, (int)length, to);
        self->work += (NODE_COST + length) * (equation->term_count + 3 * equation->core.size);
    }
    // No word can pay more than this, and sums of it stay whole numbers in a float.
    const soft most = (soft)self->code->plan.settings.n + 1;
    for (ptrdiff_t i = 0; i < length; ++i)
        to[i] = -smaller(-smaller(to[i], most), most);
}

// Multiplies columns of `stride` bits by a kernel.
static void join(const struct kernel *kernel, const hard *restrict from, ptrdiff_t stride,
                 hard *restrict to) {
    if (kernel->size == 2 && kernel->rows[0] == 1 && kernel->rows[1] == 3) {
        for (ptrdiff_t i = 0; i < stride; ++i) {
            to[i] = from[i] ^ from[stride + i];
            to[stride + i] = from[stride + i];
        }
        return;
    }
    for (ptrdiff_t i = 0; i < stride; ++i) {
        unsigned word = 0;
        for (int row = 0; row < kernel->size; ++row)
            word ^= kernel->rows[row] * from[row * stride + i];
        for (int column = 0; column < kernel->size; ++column)
            to[column * stride + i] = word >> column & 1;
    }
}

// Tells whether a path of that weight may go on.
static bool fits(struct search *self, int weight) {
    if (weight > self->limit)
        self->next_limit = min_int(self->next_limit, weight);
    return weight <= self->limit;
}

static void set_message_bit(const struct search *self, ptrdiff_t position, hard bit) {
    const int rank = self->info_before[position];
    self->message[rank / 8] = (self->message[rank / 8] & ~(1 << rank % 8)) | bit << rank % 8;
}

static void record_inputs(struct search *self, int depth, ptrdiff_t start) {
    const ptrdiff_t length = self->length[depth];
    const hard *from = self->bits[depth] + start;
    for (int stage = depth; stage < self->transform->stages; ++stage) {
        hard *to = self->inputs + stage % 2 * length;
        for (ptrdiff_t first = 0; first < length; first += self->length[stage])
            join(&self->inverse.kernel[stage], from + first, self->length[stage + 1], to + first);
        from = to;
        self->work += 2 * length;
    }
    for (ptrdiff_t i = 0; i < length; ++i)
        set_message_bit(self, start + i, from[i]);
}

// Decides a node of information inputs, unless it is larger than a bit and leaves a choice.
static bool decide_free(struct search *self, int depth, ptrdiff_t start) {
    const ptrdiff_t length = self->length[depth];
    const soft *llr = self->llr[depth] + start;
    soft least = fabsf(llr[0]);
    for (ptrdiff_t i = 1; i < length; ++i)
        least = smaller(least, fabsf(llr[i]));
    if (fits(self, self->weight + (int)least)) {
        if (length > 1)
            return false;
        self->forks[self->fork_count++] = (struct fork){(int)start, self->weight + (int)least};
    }
    hard *restrict bits = self->bits[depth] + start;
    for (ptrdiff_t i = 0; i < length; ++i)
        bits[i] = llr[i] < 0;
    if (self->needs_message)
        record_inputs(self, depth, start);
    self->work += length;
    return true;
}

static void decide_frozen(struct search *self, int depth, ptrdiff_t start, hard bit) {
    const soft *llr = self->llr[depth] + start;
    soft cost = 0;
    for (ptrdiff_t i = 0; i < self->length[depth]; ++i)
        cost += soft_cost(soft_flip(llr[i], bit));
    memset(self->bits[depth] + start, bit, self->length[depth]);
    self->weight += (int)smaller(cost, MKP_MAX_LENGTH + 1);
}

// Returns false if the node has to be split.
static bool decide(struct search *self, int depth, ptrdiff_t start) {
    const ptrdiff_t end = start + self->length[depth];
    const int info = self->info_before[end] - self->info_before[start];
    const int constraint = self->dynamic_before[start];
    const bool is_dynamic = self->dynamic_before[end] > constraint;
    if (info)
        return info == end - start && decide_free(self, depth, start);
    if (is_dynamic && end > start + 1)
        return false;
    decide_frozen(self, depth, start,
                  is_dynamic &&
                      constraint_value(&self->code->constraints, constraint, self->message));
    return true;
}

// Goes on from a node that has been decided, unless `is_new`, to the end of the word. Returns false
// if the path becomes too heavy.
static bool finish_word(struct search *self, int depth, ptrdiff_t start, bool is_new) {
    for (;; is_new = true) {
        while (is_new && !decide(self, depth, start))
            enter(self, ++depth, start);
        if (!fits(self, self->weight))
            return false;
        start += self->length[depth];
        if (start == self->length[0])
            return true;
        for (; (int)start % (int)self->length[depth - 1] == 0; --depth) {
            const ptrdiff_t parent = start - self->length[depth - 1];
            join(&self->transform->kernel[depth - 1], self->bits[depth] + parent,
                 self->length[depth], self->bits[depth - 1] + parent);
        }
        enter(self, depth, start);
    }
}

// The search is over differences of codewords, so the CRC sees the message moved by the origin's.
static bool passes_crc(const struct search *self) {
    const int bytes = self->code->crc.width ? ceil_div(plan_info_count(&self->code->plan), 8) : 0;
    for (int i = 0; i < bytes; ++i)
        self->shifted[i] = self->message[i] ^ self->origin[i];
    return code_crc_holds(self->code, self->shifted);
}

static bool run(struct search *self, double budget, uint64_t *counts) {
    const int stages = self->transform->stages;
    finish_word(self, 0, 0, true); // the word of zeros
    while (self->fork_count > 0 && (double)self->work < budget) {
        const struct fork fork = self->forks[--self->fork_count];
        self->weight = fork.weight;
        set_message_bit(self, fork.position, self->bits[stages][fork.position] ^= 1);
        if (finish_word(self, stages, fork.position, false) && passes_crc(self))
            ++counts[self->weight];
    }
    return self->fork_count == 0;
}

static void prepare(struct search *self, const int *copies) {
    const mkp_code *code = self->code;
    const ptrdiff_t length = self->transform->length;
    for (int depth = 0; depth <= self->transform->stages; ++depth) {
        self->length[depth] = transform_tail(self->transform, depth).length;
        self->llr[depth] = self->llr[0] + depth * length;
        self->bits[depth] = self->bits[0] + depth * length;
    }
    self->dynamic_before = self->info_before + length + 1;
    for (int i = 0; i < length; ++i) {
        self->llr[0][i] =
            (soft)(copies[i] == SHORTENED_BIT ? code->plan.settings.n + 1 : copies[i]);
        self->info_before[i + 1] = self->info_before[i] + code->is_info[i];
        self->dynamic_before[i + 1] = constraints_from(&code->constraints, i + 1);
    }
    crc_append(&code->crc, code->order ? self->shifted : self->origin, code->plan.settings.k);
    if (code->order)
        order_by_inputs(code->order, self->shifted, (uint64_t *)self->origin);
}

static enum search_result search_code(const mkp_code *code, int *limit, double *budget,
                                      uint64_t *counts) {
    const struct transform *transform = &code->plan.transform;
    const size_t length = transform->length;
    const size_t bytes = (ceil_div(plan_info_count(&code->plan), 64) + 2) * sizeof(uint64_t);
    struct search self = {.code = code,
                          .transform = transform,
                          .inverse = transform_inverse(transform),
                          .equations = derive_all_equations(transform),
                          .llr = {calloc((transform->stages + 1) * length, sizeof(soft))},
                          .bits = {calloc(transform->stages + 1, length)},
                          .inputs = calloc(2, length),
                          .info_before = calloc(2 * (length + 1), sizeof(int)),
                          .needs_message = code->crc.width || code->constraints.count,
                          .message = calloc(3, bytes),
                          .forks = calloc(length, sizeof(struct fork)),
                          .limit = *limit,
                          .next_limit = code->plan.settings.n + 1,
                          .work = 100 * (int64_t)length + 10000};
    int *copies = count_copies(&code->plan);
    enum search_result result = SEARCH_OUT_OF_MEMORY;
    if (self.equations && self.llr[0] && self.bits[0] && self.inputs && self.info_before &&
        self.message && self.forks && copies) {
        self.origin = self.message + bytes;
        self.shifted = self.origin + bytes;
        prepare(&self, copies);
        result = run(&self, *budget, counts) ? SEARCH_COMPLETE : SEARCH_CUT_SHORT;
        *limit = self.next_limit;
        *budget -= (double)self.work;
    }
    free(self.equations);
    free(self.llr[0]);
    free(self.bits[0]);
    free(self.inputs);
    free(self.info_before);
    free(self.message);
    free(self.forks);
    free(copies);
    return result;
}

enum search_result count_words_in_tree(const mkp_code *code, int *limit, double *budget,
                                       uint64_t *counts) {
    mkp_code *factored = NULL;
    if (!factor_code(code, false, &factored))
        return SEARCH_OUT_OF_MEMORY;
    const enum search_result result =
        search_code(factored ? factored : code, limit, budget, counts);
    factored_code_destroy(factored);
    return result;
}
