// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/evolution/classes.h"

#include "code/copies.h"

#include <stdlib.h>

// Positions with equal keys are alike.
struct keyed {
    int key[MAX_KERNEL];
    int position;
};

static int compare_keys(const void *first, const void *second) {
    const struct keyed *a = first;
    const struct keyed *b = second;
    return memcmp(a->key, b->key, sizeof a->key);
}

static bool number_classes(struct keyed *keyed, int length, struct classes *classes) {
    *classes = (struct classes){length, 0, calloc(2 * (size_t)length, sizeof(int)), NULL};
    if (!classes->of_position)
        return false;
    classes->example = classes->of_position + length;
    qsort(keyed, length, sizeof *keyed, compare_keys);
    for (int i = 0; i < length; ++i) {
        if (i == 0 || compare_keys(&keyed[i - 1], &keyed[i]))
            classes->example[classes->count++] = keyed[i].position;
        classes->of_position[keyed[i].position] = classes->count - 1;
    }
    return true;
}

// A symbol's bits go to the two axes by turns.
static bool find_sendings(const struct plan *plan, struct sending *sendings) {
    const int n = plan->settings.n;
    const int bits = max_int(1, plan->settings.design_bits_per_symbol);
    int *sent = calloc(2 * (size_t)n, sizeof *sent);
    uint8_t *flags = malloc(plan->transform.length);
    const bool ready = sent && flags;
    if (ready) {
        int *interleaver = sent + n;
        list_sent_positions(plan, flags, sent);
        fill_interleaver(n, interleaver);
        for (int place = 0; place < n; ++place)
            ++sendings[sent[interleaver[place]]].copies[place % bits / 2];
        mark_shortened_bits(plan, flags);
        for (int position = 0; position < plan->transform.length; ++position)
            sendings[position].is_shortened = flags[position];
    }
    free(sent);
    free(flags);
    return ready;
}

bool find_classes(const struct plan *plan, int stages, struct sending *sendings,
                  struct classes *classes) {
    int length = plan->transform.length;
    struct keyed *keyed = calloc(length, sizeof *keyed);
    bool ready = keyed && find_sendings(plan, sendings);
    for (int i = 0; ready && i < length; ++i) {
        keyed[i] = (struct keyed){.key[MOST_AXIS_BITS] = sendings[i].is_shortened, .position = i};
        memcpy(keyed[i].key, sendings[i].copies, sizeof sendings[i].copies);
    }
    ready = ready && number_classes(keyed, length, &classes[0]);
    for (int stage = 0; ready && stage < stages; ++stage) {
        const int size = plan->transform.kernel[stage].size;
        length /= size;
        for (int i = 0; i < length; ++i) {
            keyed[i] = (struct keyed){.position = i};
            for (int column = 0; column < size; ++column)
                keyed[i].key[column] = classes[stage].of_position[column * length + i];
        }
        ready = number_classes(keyed, length, &classes[stage + 1]);
    }
    free(keyed);
    return ready;
}

void classes_free(struct classes *classes) { free(classes->of_position); }
