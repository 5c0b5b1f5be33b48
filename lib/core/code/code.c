// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code.h"

#include "code/rate_matching.h"
#include "support/bits.h"

#include <stdlib.h>

static int reverse_bits(int value, int width) {
    int reversed = 0;
    for (int i = 0; i < width; ++i)
        reversed |= (value >> i & 1) << (width - 1 - i);
    return reversed;
}

static void list_sent_positions(mkp_code *code, uint8_t *removed) {
    const mkp_code_settings *settings = &code->plan.settings;
    const struct transform *transform = &code->plan.transform;
    mark_removed(transform, settings->rate_matching, settings->n, removed);
    for (int position = 0, count = 0; position < transform->length; ++position)
        if (!removed[position])
            code->sent[count++] =
                settings->bit_reversed ? reverse_bits(position, transform->stages) : position;
    code->contiguous = true;
    for (int i = 1; i < settings->n; ++i)
        code->contiguous &= code->sent[i] == code->sent[0] + i;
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

mkp_code *code_assemble(const struct plan *plan, const uint8_t *is_info) {
    const int length = plan->transform.length;
    mkp_code *code = calloc(1, sizeof *code);
    if (!code)
        return NULL;
    code->plan = *plan;
    code->is_info = malloc(length);
    code->info_set = calloc(plan_info_count(plan), sizeof *code->info_set);
    code->sent = calloc(plan->settings.n, sizeof *code->sent);
    if (!code->is_info || !code->info_set || !code->sent) {
        mkp_code_destroy(code);
        return NULL;
    }
    list_sent_positions(code, code->is_info);
    memcpy(code->is_info, is_info, length);
    for (int row = 0, count = 0; row < length; ++row)
        if (is_info[row])
            code->info_set[count++] = row;
    code->plan.settings.info_set = code->info_set;
    code->plan.settings.info_count = plan_info_count(plan);
    publish_kernels(code);
    crc_init(&code->crc, &plan->settings.crc);
    return code;
}

void mkp_code_destroy(mkp_code *code) {
    if (!code)
        return;
    free(code->is_info);
    free(code->info_set);
    free(code->sent);
    free(code);
}

const mkp_code_settings *mkp_code_describe(const mkp_code *code) { return &code->plan.settings; }
int mkp_code_mother_length(const mkp_code *code) { return code->plan.transform.length; }
const int *mkp_code_sent_positions(const mkp_code *code) { return code->sent; }

// FNV-1a over the value's four bytes, lowest first.
static uint32_t hash_in(uint32_t hash, uint32_t value) {
    for (int shift = 0; shift < 32; shift += 8)
        hash = (hash ^ (value >> shift & 0xFF)) * 16777619U;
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
    return hash;
}
