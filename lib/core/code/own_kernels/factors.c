// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/own_kernels/factors.h"

#include <stdlib.h>

// Returns where the value is in the list, which grows to at most `most` to hold it; or else -1.
static int place_in(uint8_t *list, int *count, int most, unsigned value) {
    for (int i = 0; i < *count; ++i)
        if (list[i] == value)
            return i;
    if (*count == most)
        return -1;
    list[*count] = value;
    return (*count)++;
}

// Each column of a product is a column of the second factor, repeated where one of the first has
// ones. Fills place[column] with its number in the product.
static bool split(const struct kernel *kernel, int first_size, struct kernel *factors, int *place) {
    const int size = kernel->size / first_size;
    const struct kernel columns = kernel_transpose(kernel);
    struct kernel found[2] = {{.size = 0}, {.size = 0}};
    for (int column = 0; column < kernel->size; ++column) {
        unsigned pattern = 0;
        unsigned repeated = 0;
        for (int part = 0; part < first_size; ++part) {
            const unsigned own = columns.rows[column] >> part * size & low_mask(size);
            if (own && repeated && own != repeated)
                return false;
            repeated |= own;
            pattern |= (unsigned)(own != 0) << part;
        }
        const int high = place_in(found[0].rows, &found[0].size, first_size, pattern);
        const int low = place_in(found[1].rows, &found[1].size, size, repeated);
        if (high < 0 || low < 0)
            return false;
        place[column] = high * size + low;
    }
    factors[0] = kernel_transpose(&found[0]);
    factors[1] = kernel_transpose(&found[1]);
    return true;
}

static bool is_reordering(const struct kernel *kernel, const struct kernel *other, int *place) {
    const struct kernel columns = kernel_transpose(kernel);
    struct kernel others = kernel_transpose(other);
    bool matches = kernel->size == other->size;
    for (int column = 0; matches && column < kernel->size; ++column) {
        place[column] = place_in(others.rows, &others.size, others.size, columns.rows[column]);
        matches = place[column] >= 0;
    }
    return matches;
}

// Appends the kernel's factors, and fills place[column] with its number in their product.
static void add_factors(struct transform *transform, const struct kernel *kernel, bool avoid_t5,
                        int *place) {
    for (int first_size = 2; first_size < kernel->size; ++first_size) {
        struct kernel factors[2];
        if (kernel->size % first_size || !split(kernel, first_size, factors, place))
            continue;
        int high[MAX_KERNEL];
        int low[MAX_KERNEL];
        add_factors(transform, &factors[0], avoid_t5, high);
        add_factors(transform, &factors[1], avoid_t5, low);
        const int size = kernel->size / first_size;
        for (int column = 0; column < kernel->size; ++column)
            place[column] = high[place[column] / size] * size + low[place[column] % size];
        return;
    }
    for (int kind = 0; kind < (avoid_t5 ? KERNEL_T5 : KERNEL_CUSTOM); ++kind)
        if (is_reordering(kernel, &builtin_kernels[kind], place)) {
            transform->kernel[transform->stages++] = builtin_kernels[kind];
            return;
        }
    is_reordering(kernel, kernel, place);
    transform->kernel[transform->stages++] = *kernel;
}

struct places {
    int of[MAX_STAGES][MAX_KERNEL];
};

static int factored_position(const struct transform *transform, const struct places *places,
                             int position) {
    int result = 0;
    for (int stage = transform->stages - 1, stride = 1; stage >= 0; --stage) {
        const int size = transform->kernel[stage].size;
        result += places->of[stage][position / stride % size] * stride;
        stride *= size;
    }
    return result;
}

static bool place_bits(const mkp_code *code, const struct places *places, mkp_code *factored) {
    const struct transform *transform = &code->plan.transform;
    const int n = code->plan.settings.n;
    factored->sent_stretches.each = NULL;
    factored->plan.settings.sent_positions = factored->sent = calloc(n, sizeof *factored->sent);
    factored->plan.shortened = factored->shortened = calloc(transform->length, 1);
    if (!factored->sent || !factored->shortened)
        return false;
    factored->sends_x = n == transform->length;
    for (int i = 0; i < n; ++i) {
        factored->sent[i] = factored_position(transform, places, code->sent[i]);
        factored->sends_x &= factored->sent[i] == i;
    }
    for (int position = 0; position < transform->length; ++position)
        if (code->shortened[position])
            factored->shortened[factored_position(transform, places, position)] = 1;
    return stretches_find(&factored->sent_stretches, factored->sent, n);
}

bool factor_code(const mkp_code *code, bool avoid_t5, mkp_code **factored) {
    const struct transform *given = &code->plan.transform;
    struct transform transform = {.length = given->length};
    struct places places = {{{0}}};
    bool is_simpler = false;
    for (int stage = 0; stage < given->stages; ++stage) {
        add_factors(&transform, &given->kernel[stage], avoid_t5, places.of[stage]);
        is_simpler |= !kernel_equal(&transform.kernel[transform.stages - 1], &given->kernel[stage]);
    }
    *factored = is_simpler ? malloc(sizeof **factored) : NULL;
    if (!*factored)
        return !is_simpler;
    **factored = *code;
    (*factored)->plan.transform = transform;
    (*factored)->plan.settings.systematic = false;
    (*factored)->systematic = NULL;
    (*factored)->systematic_matrix = NULL;
    if (place_bits(code, &places, *factored))
        return true;
    factored_code_destroy(*factored);
    *factored = NULL;
    return false;
}

void factored_code_destroy(mkp_code *factored) {
    if (!factored)
        return;
    free(factored->sent);
    free(factored->shortened);
    free(factored->sent_stretches.each);
    free(factored);
}
