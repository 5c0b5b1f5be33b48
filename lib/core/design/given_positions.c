// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/given_positions.h"

#include "code/copies.h"
#include "code/rate_matching.h"
#include "support/status.h"

#include <stdlib.h>

mkp_status check_position_settings(const mkp_code_settings *settings, mkp_error *error) {
    if (settings->systematic_positions && !settings->systematic)
        return REJECT(error, "systematic_positions is for a systematic code; turn that on, or "
                             "leave them out");
    if (settings->message_positions && !settings->info_set)
        return REJECT(error, "message_positions orders one information set; give info_set too");
    if (!settings->sent_positions)
        return MKP_OK;
    if (!settings->kernels)
        return REJECT(error, "sent_positions counts in the codeword of some kernels; give them");
    const char *other = settings->rate_matching  ? "rate_matching"
                        : settings->bit_reversed ? "bit_reversed"
                        : settings->exact_length ? "exact_length"
                        : settings->search_order ? "search_order"
                                                 : NULL;
    return other ? REJECT(error, "sent_positions does not go with %s; leave one out", other)
                 : MKP_OK;
}

static mkp_status check_range(const char *name, const int *list, int count, int end,
                              mkp_error *error) {
    for (int i = 0; list && i < count; ++i)
        if (list[i] < 0 || list[i] >= end)
            return REJECT(error, "%s holds %d, as entry %d; use positions from 0 to %d", name,
                          list[i], i, end - 1);
    return MKP_OK;
}

static mkp_status check_distinct(const char *name, const int *list, int count, int end,
                                 mkp_error *error) {
    TRY(check_range(name, list, count, end, error));
    if (!list)
        return MKP_OK;
    uint8_t *is_taken = calloc(end, 1);
    if (!is_taken)
        return NO_MEMORY(error);
    int i = 0;
    while (i < count && !is_taken[list[i]])
        is_taken[list[i++]] = 1;
    free(is_taken);
    return i == count ? MKP_OK : REJECT(error, "%s holds %d twice; list each once", name, list[i]);
}

static mkp_status check_enough_sent(const struct plan *plan, mkp_error *error) {
    int *copies = count_copies(plan);
    if (!copies)
        return NO_MEMORY(error);
    int distinct = 0;
    for (int position = 0; position < plan->transform.length; ++position)
        distinct += copies[position] > 0;
    free(copies);
    if (distinct >= plan_info_count(plan))
        return MKP_OK;
    return REJECT(error,
                  "sent_positions has only %d different positions, for %d bits of payload and CRC; "
                  "send at least that many",
                  distinct, plan_info_count(plan));
}

mkp_status check_positions(const struct plan *plan, mkp_error *error) {
    const mkp_code_settings *settings = &plan->settings;
    const int length = plan->transform.length;
    TRY(check_range("sent_positions", settings->sent_positions, settings->n, length, error));
    TRY(check_distinct("message_positions", settings->message_positions, plan_info_count(plan),
                       length, error));
    TRY(check_distinct("systematic_positions", settings->systematic_positions, settings->k,
                       settings->n, error));
    return settings->sent_positions ? check_enough_sent(plan, error) : MKP_OK;
}

// Finds each bit's place as message_order.h counts them. A constraint that only copies an input
// stands for that input, so that one code has one list.
static mkp_status find_places(mkp_code *code, const int *positions, int *places, mkp_error *error) {
    const struct constraints *constraints = &code->constraints;
    const int bits = plan_info_count(&code->plan);
    for (int bit = 0; bit < bits; ++bit) {
        const int *found =
            bsearch(&positions[bit], code->info_set, bits, sizeof(int), compare_ints);
        const int index = constraints_from(constraints, positions[bit]);
        const struct constraint *own =
            index < constraints->count ? &constraints->each[index] : NULL;
        if (found)
            places[bit] = (int)(found - code->info_set);
        else if (own && own->position == positions[bit])
            places[bit] = own->first == own->last ? own->first : -1 - index;
        else
            return REJECT(error,
                          "message_positions holds %d, which is frozen; use the inputs of info_set",
                          positions[bit]);
        code->message[bit] = places[bit] < 0 ? positions[bit] : code->info_set[places[bit]];
    }
    return MKP_OK;
}

static mkp_status order_message(mkp_code *code, const int *places, mkp_error *error) {
    mkp_code_settings *settings = &code->plan.settings;
    if (memcmp(code->message, code->info_set, settings->info_count * sizeof(int)) == 0)
        return MKP_OK;
    settings->message_positions = code->message;
    code_note_releases(code);
    code->order = calloc(1, sizeof *code->order);
    const mkp_status status =
        code->order ? message_order_init(code->order, places, settings->k, settings->crc.width,
                                         settings->info_count, &code->constraints)
                    : MKP_OUT_OF_MEMORY;
    if (status == MKP_INVALID_ARGUMENT)
        return REJECT(error, "the inputs in message_positions depend on each other through the "
                             "constraints; use the inputs of info_set");
    return status == MKP_OK ? MKP_OK : NO_MEMORY(error);
}

mkp_status place_message(mkp_code *code, const int *positions, mkp_error *error) {
    int *places = calloc(plan_info_count(&code->plan), sizeof *places);
    code->message = calloc(plan_info_count(&code->plan), sizeof *code->message);
    mkp_status status =
        places && code->message ? find_places(code, positions, places, error) : NO_MEMORY(error);
    if (status == MKP_OK)
        status = order_message(code, places, error);
    free(places);
    return status;
}

// Tells whether those two settings send what the code's list does. removed[length] is for work.
static bool sends_alike(const mkp_code *code, mkp_rate_matching kind, bool bit_reversed,
                        uint8_t *removed) {
    const struct transform *transform = &code->plan.transform;
    const int n = code->plan.settings.n;
    if (n > transform->length || (kind == MKP_RATE_MATCHING_NONE) != (n == transform->length))
        return false;
    for (int stage = 0; bit_reversed && stage < transform->stages; ++stage)
        if (transform->kernel[stage].kind != KERNEL_T2)
            return false;
    mark_removed(transform, kind, n, removed);
    for (int position = 0, i = 0; position < transform->length; ++position) {
        const int sent = bit_reversed ? (int)mirror_bits(position, transform->stages) : position;
        if (removed[position] ? kind == MKP_RATE_MATCHING_SHORTEN && !code->shortened[position]
                              : code->sent[i++] != sent)
            return false;
    }
    return true;
}

mkp_status drop_needless_lists(const mkp_code *code, mkp_code_settings *settings, bool *has_dropped,
                               mkp_error *error) {
    static const struct {
        mkp_rate_matching kind;
        bool bit_reversed;
    } ways[] = {{.kind = MKP_RATE_MATCHING_NONE},
                {.kind = MKP_RATE_MATCHING_PUNCTURE},
                {.kind = MKP_RATE_MATCHING_SHORTEN},
                {.kind = MKP_RATE_MATCHING_NONE, .bit_reversed = true}};
    *settings = code->plan.settings;
    *has_dropped = false;
    if (!settings->sent_positions)
        return MKP_OK;
    uint8_t *removed = malloc(code->plan.transform.length);
    if (!removed)
        return NO_MEMORY(error);
    for (size_t i = 0; i < sizeof ways / sizeof *ways && !*has_dropped; ++i) {
        *has_dropped = sends_alike(code, ways[i].kind, ways[i].bit_reversed, removed);
        if (*has_dropped) {
            settings->sent_positions = NULL;
            settings->rate_matching = ways[i].kind;
            settings->bit_reversed = ways[i].bit_reversed;
        }
    }
    free(removed);
    return MKP_OK;
}
