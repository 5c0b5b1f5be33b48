// SPDX-License-Identifier: GPL-3.0-or-later
// The codes that the burst format fixes: the headers', and the modes' in docs/burst-codes.csv.
#pragma once

#include "modem/format/header.h"

#include <mkpolar/code.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { FIXED_CODES = 66, LONGEST_FIXED = 1536, LONGEST_EXTENDED = 2 * LONGEST_FIXED };

struct code_choice {
    int number; // below FIXED_CODES
    int n;
    int k;
    int codewords;
};

struct code_choice choose_mode_code(int mode, int length);
int header_code_number(int version);

mkp_status fixed_code_create(int number, mkp_code **code, mkp_error *error);

#ifdef __cplusplus
}
#endif
