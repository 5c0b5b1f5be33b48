// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on one frame with a long list.
#include "decode/long_list/leaves.h"

long_walk JOIN(long_walk, ISA_NAME);

// Cold keeps the compiler from unrolling the join for each size.
__attribute__((noinline, cold)) static const int16_t *
own_step(struct long_list *self, const struct op *op, const int16_t *last) {
    const struct kernel *kernel = &self->schedule->transform->kernel[op->depth];
    ASSUME(kernel->kind == KERNEL_CUSTOM);
    return step(self, op, kernel, op->input, last);
}

static int16_t *clear_dropped(const struct long_list *self, int16_t *dropped) {
    EACH_VECTOR(lane, self->stride)
    row_store(dropped + lane, row_splat(NOT_DROPPED));
    return dropped;
}

static void keep_metrics(struct long_list *self) {
    copy_rows(self, self->metrics, 1, self->dropped + self->stride);
    self->dropped = clear_dropped(self, self->dropped + 2 * self->stride);
}

static void begin(struct long_list *self, const int16_t *input) {
    const struct schedule *schedule = self->schedule;
    for (ptrdiff_t i = 0; i < schedule->transform->length; ++i)
        row_store(self->levels[0].llr + i * MAX_LANES, row_splat(input[i]));
    for (int depth = 0; depth < schedule->transform->stages; ++depth) {
        self->levels[depth].child = 0;
        self->levels[depth].order.rows = NULL;
    }
    memset(self->parities, 0, schedule->parity_rows * self->stride * sizeof *self->parities);
    self->metrics = scratch_row(self, METRICS);
    row_store(self->metrics, row_load(self->ending + MKP_MAX_LIST_SIZE - 1));
    self->dropped = schedule->soft_output ? clear_dropped(self, self->metric_rows) : NULL;
    self->paths = 1;
    self->best = self->worst = self->cut = self->trail_count = 0;
}

void JOIN(long_walk, ISA_NAME)(struct long_list *self, const int16_t *input) {
    begin(self, input);
    const int16_t *last = NULL;
    int16_t *slot = self->trace;
    const struct op *end = self->schedule->ops + self->schedule->op_count;
    for (const struct op *op = self->schedule->ops; op < end; ++op) {
#define STEP_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        last = step(self, op, &builtin_kernels[kind], input, last);                                \
        continue;
        switch ((enum action)op->action) {
            EACH_STEP(STEP_CASE)
        case STEP_CUSTOM:
            last = own_step(self, op, last);
            continue;
        case STEP_SHARED: // FORM_LONG_ROWS has neither of these.
        case LEAF_T5:
            continue;
        case FAR_ROWS:
            update_far_rows(self, op);
            continue;
        case KEEP_METRICS:
            keep_metrics(self);
            continue;
        case LEAF_KNOWN:
            decode_known(self, op);
            continue;
        case LEAF_RATE_0:
            decode_rate_0(self, op, false);
            continue;
        case LEAF_COSET:
            decode_rate_0(self, op, true);
            continue;
        case LEAF_REPETITION:
            last = decode_repetition(self, op, slot, false);
            break;
        case LEAF_COSET_REPETITION:
            last = decode_repetition(self, op, slot, true);
            break;
        case LEAF_SPC:
            last = decode_rate_1(self, op, slot, true);
            break;
        case LEAF_RATE_1:
            last = decode_rate_1(self, op, slot, false);
            break;
        }
        slot += (1 + word_count(op->size)) * self->stride;
    }
}
