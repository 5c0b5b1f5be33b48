// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a schedule on FRAMES frames of PATHS paths at once.
#include "decode/short_list/channel.h"
#include "decode/short_list/leaves.h"
#include "decode/short_list/own_steps.h"
#include "decode/short_list/wide.h"

enum { CACHE_LINE = 64, FETCH_BYTES = CACHE_LINE * ((FRAMES + 5) / 6) };

// Any step of T5. Cold keeps the compiler from unrolling it for each input.
__attribute__((noinline, cold)) static row
compact_t5_step(const struct pass *pass, const struct op *op, int16_t *orders, row last) {
    step(pass, op, &builtin_kernels[KERNEL_T5], op->input, orders, &last);
    return last;
}

static void walk(const struct pass *pass) {
    const struct sources sources = sources_of(pass);
    load_channel(pass, &sources);
    for (int i = 0; i < pass->schedule->parity_rows; ++i)
        row_store(AT(pass->workspace, pass->schedule->parities + i), hard_zero());
    _Alignas(64) int16_t orders[MAX_STAGES][MAX_KERNEL * WIDTH];
    int16_t *dropped = AT(pass->workspace, pass->schedule->metrics + 1);
    row_store(dropped, row_splat(NOT_DROPPED));
    struct paths paths = paths_start(pass->list_size, pass->schedule->soft_output ? dropped : NULL);
    row last = same_order();
    const struct op *end = pass->schedule->ops + pass->schedule->op_count;
    const char *upcoming = pass->upcoming;
    for (const struct op *op = pass->schedule->ops; op < end; ++op) {
        if (pass->upcoming_end - upcoming >= FETCH_BYTES)
            for (int i = 0; i < FETCH_BYTES; i += CACHE_LINE, upcoming += CACHE_LINE)
                __builtin_prefetch(upcoming, 0, 2);
#define STEP_CASE(name, kind, input)                                                               \
    case STEP_##name:                                                                              \
        if (PARTS > 2 && (kind) == KERNEL_T5) /* too much code for the gain */                     \
            last = compact_t5_step(pass, op, orders[op->depth], last);                             \
        else                                                                                       \
            step(pass, op, &builtin_kernels[kind], input, orders[op->depth], &last);               \
        break;
        switch ((enum action)op->action) {
            EACH_STEP(STEP_CASE)
        case STEP_CUSTOM:
            last = own_step(pass, op, orders[op->depth], last);
            break;
        case STEP_SHARED:
            row_store(orders[op->depth], last);
            if (WIDTH != NARROW_WIDTH || !pass->wide_step || !pass->wide_step(pass, op, NULL))
                shared_step(pass, &sources, op);
            break;
        case LEAF_T5:
            last = decode_t5(leaf_of(pass, op), &paths, op->input, pass->schedule->approximate_t5);
            break;
        case LEAF_KNOWN:
            last = decode_known(leaf_of(pass, op));
            break;
        case LEAF_RATE_0:
            last = decode_rate_0(leaf_of(pass, op), &paths);
            break;
        case LEAF_REPETITION:
            last = decode_repetition(leaf_of(pass, op), &paths);
            break;
        case LEAF_SPC:
            last = decode_rate_1(leaf_of(pass, op), &paths, true);
            break;
        case LEAF_RATE_1:
            last = decode_rate_1(leaf_of(pass, op), &paths, false);
            break;
        case LEAF_COSET:
            last = decode_coset(leaf_of(pass, op), &paths);
            break;
        case LEAF_COSET_REPETITION:
            last = decode_coset_repetition(leaf_of(pass, op), &paths);
            break;
        case KEEP_METRICS:
            row_store(AT(pass->workspace, op->target), paths.metric);
            row_store(AT(pass->workspace, op->target + 1), row_load(dropped));
            row_store(dropped, row_splat(NOT_DROPPED));
            break;
        case FAR_ROWS:
            update_far_rows(pass, op, last);
            break;
        }
    }
    row_store(AT(pass->workspace, pass->schedule->metrics), paths.metric);
    trace_back(pass);
}

extern const struct variant VARIANT;
const struct variant VARIANT = {JOIN(ISA, ISA_NAME), PATHS, WIDTH, walk, WIDE_STEP};
