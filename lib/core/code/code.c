// SPDX-License-Identifier: GPL-3.0-or-later
// Assembles the code object, describes it to the caller, and takes its fingerprint. Radios compare
// fingerprints, so what goes into one may never change.
#include "code/code.h"

#include "code/copies.h"
#include "code/systematic/by_matrix.h"
#include "code/systematic/systematic.h"
#include "support/bits.h"
#include "support/status.h"

#include <stdlib.h>

static const size_t SECOND_RELEASE_SIZE = offsetof(mkp_code_settings, sent_positions);

static bool place_sent_bits(mkp_code *code) {
    const int n = code->plan.settings.n;
    const int length = code->plan.transform.length;
    list_sent_positions(&code->plan, code->shortened, code->sent);
    if (code->plan.settings.sent_positions)
        code->plan.settings.sent_positions = code->sent;
    uint8_t *is_sent = memset(code->shortened, 0, length);
    code->sends_x = n == length;
    for (int i = 0; i < n; ++i) {
        code->sends_x &= code->sent[i] == i;
        code->distinct_sent += !is_sent[code->sent[i]];
        is_sent[code->sent[i]] = 1;
    }
    code->plan.allowed = code->plan.shortened = NULL;
    if (code->plan.settings.sent_positions) {
        find_shortened_bits(code, code->shortened);
        code->plan.shortened = code->shortened;
    } else {
        mark_shortened_bits(&code->plan, code->shortened);
    }
    return stretches_find(&code->sent_stretches, code->sent, n);
}

static void publish_kernels(mkp_code *code) {
    const struct transform *transform = &code->plan.transform;
    for (int stage = 0; stage < transform->stages; ++stage) {
        const struct kernel *kernel = &transform->kernel[stage];
        for (int i = 0; i < kernel->size * kernel->size; ++i)
            code->matrices[stage][i] = kernel_entry(kernel, i / kernel->size, i % kernel->size);
        code->kernels[stage] = (mkp_kernel){kernel->size, code->matrices[stage]};
    }
    code->plan.settings.kernels = code->kernels;
    code->plan.settings.kernel_count = transform->stages;
}

static bool publish_constraints(mkp_code *code) {
    mkp_code_settings *settings = &code->plan.settings;
    const struct constraints *constraints = &code->constraints;
    mkp_constraint *listed = code->listed = calloc(constraints->count + 1, sizeof *listed);
    if (!listed)
        return false;
    for (int i = 0; i < settings->constraint_count; ++i) {
        const mkp_constraint *given = &settings->constraints[i];
        const int index = constraints_from(constraints, given->position);
        if (index < constraints->count && constraints->each[index].position == given->position)
            listed[index] = *given;
    }
    size_t total = 1;
    for (int i = 0; i < constraints->count; ++i)
        total +=
            listed[i].sources ? listed[i].count : constraint_sources(constraints, i, NULL, NULL);
    int *next = code->sources = calloc(total, sizeof *next);
    if (!next)
        return false;
    for (int i = 0; i < constraints->count; next += listed[i++].count) {
        if (listed[i].sources) {
            memcpy(next, listed[i].sources, listed[i].count * sizeof *next);
            qsort(next, listed[i].count, sizeof *next, compare_ints);
        } else {
            listed[i].position = constraints->each[i].position;
            listed[i].count = constraint_sources(constraints, i, code->info_set, next);
        }
        listed[i].sources = next;
    }
    // An empty list keeps the precoded design from choosing afresh.
    settings->constraints =
        constraints->count || settings->design == MKP_DESIGN_PRECODED ? listed : NULL;
    settings->constraint_count = constraints->count;
    settings->convolution = 0;
    return true;
}

mkp_code *code_assemble(const struct plan *plan, const uint8_t *is_info,
                        struct constraints *constraints) {
    const int length = plan->transform.length;
    mkp_code *code = calloc(1, sizeof *code);
    if (!code) {
        constraints_free(constraints);
        return NULL;
    }
    code->plan = *plan;
    code->constraints = *constraints;
    *constraints = (struct constraints){0};
    code->is_info = malloc(length);
    code->info_set = calloc(plan_info_count(plan), sizeof *code->info_set);
    code->sent = calloc(plan->settings.n, sizeof *code->sent);
    code->shortened = malloc(length);
    if (!code->is_info || !code->info_set || !code->sent || !code->shortened) {
        mkp_code_destroy(code);
        return NULL;
    }
    memcpy(code->is_info, is_info, length);
    for (int row = 0, count = 0; row < length; ++row) {
        ASSERT(count + is_info[row] <= plan_info_count(plan));
        if (is_info[row])
            code->info_set[count++] = row;
    }
    code->plan.settings.info_set = code->info_set;
    code->plan.settings.info_count = plan_info_count(plan);
    code->plan.settings.exact_length = false; // The kernels now say so.
    code->plan.settings.systematic = false;
    code->plan.settings.message_positions = code->plan.settings.systematic_positions = NULL;
    publish_kernels(code);
    crc_init(&code->crc, &plan->settings.crc);
    if (!place_sent_bits(code) || !publish_constraints(code)) {
        mkp_code_destroy(code);
        return NULL;
    }
    code_note_releases(code);
    return code;
}

// A description keeps the full size if the release's own fields would make it another code.
void code_note_releases(mkp_code *code) {
    const mkp_code_settings *settings = &code->plan.settings;
    code->first_release = code->second_release = *settings;
    if (settings->sent_positions || settings->message_positions || settings->systematic_positions)
        return;
    code->second_release.size = SECOND_RELEASE_SIZE;
    code->first_release.size = code->constraints.count || settings->systematic
                                   ? SECOND_RELEASE_SIZE
                                   : SIZE_THROUGH(mkp_code_settings, design_seed);
}

void mkp_code_destroy(mkp_code *code) {
    if (!code)
        return;
    constraints_free(&code->constraints);
    systematic_destroy(code->systematic);
    systematic_matrix_destroy(code->systematic_matrix);
    if (code->order)
        message_order_free(code->order);
    free(code->order);
    free(code->message);
    free(code->sent_stretches.each);
    free(code->shortened);
    free(code->listed);
    free(code->sources);
    free(code->is_info);
    free(code->info_set);
    free(code->sent);
    free(code);
}

const mkp_code_settings *mkp_code_describe_sized(const mkp_code *code, size_t size) {
    if (size >= sizeof(mkp_code_settings))
        return &code->plan.settings;
    return size < SECOND_RELEASE_SIZE ? &code->first_release : &code->second_release;
}

// Programs that were compiled against release d0e1f00 call this.
const mkp_code_settings *(mkp_code_describe)(const mkp_code *code) { return &code->first_release; }

int mkp_code_mother_length(const mkp_code *code) { return code->plan.transform.length; }
const int *mkp_code_sent_positions(const mkp_code *code) { return code->sent; }

const int *mkp_code_systematic_positions(const mkp_code *code) {
    return code->systematic ? code->systematic->positions
                            : code->plan.settings.systematic_positions;
}

// This is FNV-1a over the value's four bytes, lowest first.
static uint32_t hash_in(uint32_t hash, uint32_t value) {
    for (int shift = 0; shift < 32; shift += 8)
        hash = (hash ^ (value >> shift & 0xFF)) * 16777619U;
    return hash;
}

static uint32_t hash_list(uint32_t hash, uint32_t mark, const int *list, int count) {
    for (int i = -1; list && i < count; ++i)
        hash = hash_in(hash, i < 0 ? mark : (uint32_t)list[i]);
    return hash;
}

uint32_t mkp_code_fingerprint(const mkp_code *code) {
    const mkp_code_settings *settings = &code->plan.settings;
    const uint32_t fields[] = {settings->n,
                               settings->k,
                               settings->crc.width,
                               settings->crc.polynomial,
                               settings->crc.start,
                               settings->rate_matching,
                               settings->bit_reversed,
                               settings->kernel_count};
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < sizeof fields / sizeof *fields; ++i)
        hash = hash_in(hash, fields[i]);
    for (int stage = 0; stage < settings->kernel_count; ++stage) {
        const struct kernel *kernel = &code->plan.transform.kernel[stage];
        hash = hash_in(hash, kernel->size);
        for (int row = 0; row < kernel->size; ++row)
            hash = hash_in(hash, kernel->rows[row]);
    }
    for (int i = 0; i < settings->info_count; ++i)
        hash = hash_in(hash, code->info_set[i]);
    for (int i = 0; i < code->constraints.count; ++i) {
        const struct constraint *constraint = &code->constraints.each[i];
        for (int bit = constraint->first; bit <= constraint->last; ++bit)
            if (has_bit(constraint_row(&code->constraints, i), bit))
                hash = hash_in(hash, code->info_set[bit]);
        hash = hash_in(hash, constraint->position);
    }
    hash = settings->systematic ? hash_in(hash, UINT32_MAX) : hash;
    hash = hash_list(hash, UINT32_MAX - 1, settings->sent_positions, settings->n);
    hash = hash_list(hash, UINT32_MAX - 2, settings->message_positions, settings->info_count);
    return hash_list(hash, UINT32_MAX - 3, settings->systematic_positions, settings->k);
}
