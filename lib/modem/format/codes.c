// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/codes.h"

#include "code/modulation.h"
#include "modem/format/framing.h"
#include "support/assertion.h"
#include "support/status.h"

#include <stdlib.h>

enum { MOST_KERNELS = 11, MOST_DYNAMIC = 96 };

// The rows come from docs/burst-codes.csv. Those of each rate ascend, and end with one of length
// LONGEST_FIXED.
static const struct row {
    const char *use;
    int n;
    int k;
    const char *kernels; // a digit each
    const char *information;
    const char *dynamic;
} rows[] = {
#include "burst_codes.h"
};

_Static_assert(sizeof rows / sizeof *rows == FIXED_CODES, "docs/burst-codes.csv has changed");

static int first_row(const char *use) {
    int number = 0;
    while (strcmp(rows[number].use, use) != 0) {
        ++number;
        ASSERT(number < FIXED_CODES); // Every mode's rate has its rows.
    }
    return number;
}

int header_code_number(int version) { return first_row(version == 1 ? "header 1" : "header 2"); }

struct code_choice choose_mode_code(int mode, int length) {
    const int bits = framed_bits(2, length);
    int number = first_row(mode_of(mode)->rate);
    int last = number;
    while (rows[last].n < LONGEST_FIXED)
        ++last;
    const int codewords = ceil_div(bits, rows[last].k);
    while (codewords * rows[number].k < bits)
        ++number;
    ASSERT(number <= last && last < FIXED_CODES);
    return (struct code_choice){number, rows[number].n, rows[number].k, codewords};
}

// Lists the inputs in a mask of hex digits, of which the first one's top bit is input 0. The mask
// may stop early. Returns how many there are.
static int list_inputs(const char *mask, int *inputs) {
    int count = 0;
    for (int digit = 0; mask[digit]; ++digit) {
        const int value = mask[digit] <= '9' ? mask[digit] - '0' : mask[digit] - 'a' + 10;
        for (int bit = 0; bit < 4; ++bit)
            if (value >> (3 - bit) & 1)
                inputs[count++] = 4 * digit + bit;
    }
    return count;
}

struct lists {
    int info_set[LONGEST_FIXED];
    int dynamic[MOST_DYNAMIC];
    mkp_kernel kernels[MOST_KERNELS];
    mkp_constraint constraints[MOST_DYNAMIC];
    int sources[MOST_DYNAMIC][LONGEST_FIXED];
};

// Makes each dynamic input a random parity of the information inputs in earlier sectors, as
// docs/formats.md lays down.
static void draw_constraints(const mkp_code_settings *settings, struct lists *lists) {
    const int sector = settings->kernels[settings->kernel_count - 1].size;
    uint32_t state = 1;
    for (int i = 0; i < settings->constraint_count; ++i) {
        mkp_constraint *constraint = &lists->constraints[i];
        *constraint = (mkp_constraint){lists->dynamic[i], 0, lists->sources[i]};
        const int end = constraint->position - constraint->position % sector;
        for (int bit = 0; bit < settings->info_count && lists->info_set[bit] < end; ++bit)
            if (next_congruential(&state) >> 31)
                lists->sources[i][constraint->count++] = lists->info_set[bit];
    }
}

mkp_status fixed_code_create(int number, mkp_code **code, mkp_error *error) {
    const struct row *row = &rows[number];
    mkp_code_settings settings = {.size = sizeof settings, .n = row->n, .k = row->k};
    if (strncmp(row->use, "header", 6) == 0)
        TRY(mkp_crc_by_name("CRC24C", &settings.crc, error));
    struct lists *lists = calloc(1, sizeof *lists);
    if (!lists)
        return NO_MEMORY(error);
    settings.kernels = lists->kernels;
    for (const char *digit = row->kernels; *digit; ++digit)
        lists->kernels[settings.kernel_count++] = (mkp_kernel){*digit - '0', NULL};
    settings.info_set = lists->info_set;
    settings.info_count = list_inputs(row->information, lists->info_set);
    settings.constraints = lists->constraints;
    settings.constraint_count = list_inputs(row->dynamic, lists->dynamic);
    ASSERT(settings.kernel_count <= MOST_KERNELS && settings.constraint_count <= MOST_DYNAMIC);
    draw_constraints(&settings, lists);
    const mkp_status status = mkp_code_create(&settings, code, error);
    free(lists);
    return status;
}
