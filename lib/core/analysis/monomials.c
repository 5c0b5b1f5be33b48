// SPDX-License-Identifier: GPL-3.0-or-later
// The number of lightest words of a decreasing monomial code [Bardet16]. Row i of a product of T2
// weighs 2 to the number of ones in i. A code is decreasing if, with each row, it has those that
// come from setting a 0 of i, or from moving a 1 up. Each of its lightest rows then begins 2^r
// lightest words, where r is the number of such single changes.
#include "analysis/weights.h"

#include "code/copies.h"

static bool is_plain_polar(const mkp_code *code) {
    const struct transform *transform = &code->plan.transform;
    for (int stage = 0; stage < transform->stages; ++stage)
        if (transform->kernel[stage].kind != KERNEL_T2)
            return false;
    return !code->crc.width && !code->constraints.count &&
           code->plan.settings.n == transform->length && code->distinct_sent == transform->length;
}

// Returns r, or -1 if one of the changes leaves the code.
static int count_changes(const mkp_code *code, int row) {
    int changes = 0;
    for (int zero = 1; zero < code->plan.transform.length; zero *= 2)
        for (int one = zero; one > 0 && !(row & zero); one /= 2) {
            if (one < zero && !(row & one))
                continue;
            if (!code->is_info[(row & ~one) | zero])
                return -1;
            ++changes;
        }
    return changes;
}

bool count_lightest_by_formula(const mkp_code *code, uint64_t *counts) {
    if (!is_plain_polar(code))
        return false;
    int fewest_ones = MAX_STAGES;
    for (int i = 0; i < code->plan.settings.k; ++i)
        fewest_ones = min_int(fewest_ones, __builtin_popcount(code->info_set[i]));
    uint64_t count = 0;
    for (int i = 0; i < code->plan.settings.k; ++i) {
        const int changes = count_changes(code, code->info_set[i]);
        if (changes < 0 ||
            (__builtin_popcount(code->info_set[i]) == fewest_ones &&
             (changes > 63 || __builtin_add_overflow(count, 1ULL << changes, &count))))
            return false;
    }
    counts[1 << fewest_ones] += count;
    return true;
}
