// SPDX-License-Identifier: GPL-3.0-or-later
// An own kernel may be a Kronecker product of smaller ones, or a built-in one, with its columns in
// another order. A code on it is then a code on those factors whose bits are sent in another order,
// and SC decoding finds the same LLRs either way.
#pragma once

#include "code/code.h"

// Sets `factored` to that code, or to NULL if it would be no simpler. It has the same inputs, and
// borrows their description from `code`. It is never systematic. With `avoid_t5`, no factor becomes
// T5. Returns false when out of memory.
bool factor_code(const mkp_code *code, bool avoid_t5, mkp_code **factored);
void factored_code_destroy(mkp_code *factored);
