// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/copies.h"

#include "code/rate_matching.h"

#include <stdlib.h>

void list_sent_positions(const struct plan *plan, uint8_t *spare, int *sent) {
    const mkp_code_settings *settings = &plan->settings;
    const struct transform *transform = &plan->transform;
    if (settings->sent_positions) {
        memcpy(sent, settings->sent_positions, settings->n * sizeof *sent);
        return;
    }
    mark_removed(transform, settings->rate_matching, settings->n, spare);
    for (int position = 0, count = 0; position < transform->length; ++position) {
        ASSERT(spare[position] || count < settings->n);
        if (!spare[position])
            sent[count++] =
                settings->bit_reversed ? (int)mirror_bits(position, transform->stages) : position;
    }
}

void mark_shortened_bits(const struct plan *plan, uint8_t *shortened) {
    const mkp_code_settings *settings = &plan->settings;
    if (settings->sent_positions && plan->shortened)
        memcpy(shortened, plan->shortened, plan->transform.length);
    else if (!settings->sent_positions && settings->rate_matching == MKP_RATE_MATCHING_SHORTEN)
        mark_removed(&plan->transform, MKP_RATE_MATCHING_SHORTEN, settings->n, shortened);
    else
        memset(shortened, 0, plan->transform.length);
}

int *count_copies(const struct plan *plan) {
    const mkp_code_settings *settings = &plan->settings;
    const int length = plan->transform.length;
    int *copies = calloc(length, sizeof *copies + 1);
    if (!copies)
        return NULL;
    uint8_t *flags = (uint8_t *)(copies + length);
    if (settings->sent_positions) {
        for (int i = 0; i < settings->n; ++i)
            ++copies[settings->sent_positions[i]];
    } else {
        mark_removed(&plan->transform, settings->rate_matching, settings->n, flags);
        for (int position = 0; position < length; ++position)
            copies[position] = !flags[position];
    }
    mark_shortened_bits(plan, flags);
    for (int position = 0; position < length; ++position) {
        ASSERT(!flags[position] || copies[position] == 0);
        if (flags[position])
            copies[position] = SHORTENED_BIT;
    }
    return copies;
}

void find_shortened_bits(const mkp_code *code, uint8_t *shortened) {
    struct transform transposed = code->plan.transform;
    for (int stage = 0; stage < transposed.stages; ++stage)
        transposed.kernel[stage] = kernel_transpose(&transposed.kernel[stage]);
    uint8_t *is_needed = memcpy(shortened, code->is_info, transposed.length);
    for (int i = 0; i < code->constraints.count; ++i)
        is_needed[code->constraints.each[i].position] = 1;
    mark_feeding_rows(&transposed, is_needed);
    for (int i = 0; i < code->plan.settings.n; ++i)
        is_needed[code->sent[i]] = 1;
    for (int position = 0; position < transposed.length; ++position)
        shortened[position] = !is_needed[position];
}
