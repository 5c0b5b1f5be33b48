// SPDX-License-Identifier: GPL-3.0-or-later
// A doubt is a magnitude above a position in a leaf, so the least names the least reliable bit.
#pragma once

#include "decode/schedule.h"
#include "decode/vector/arithmetic.h"

ALWAYS_INLINE row doubt_of(soft llr, row position) {
    const row magnitude = row_min_unsigned(row_abs(llr), row_splat(0xFFFF >> LEAF_BITS));
    return row_or(row_shift_left(magnitude, LEAF_BITS), position);
}

ALWAYS_INLINE row magnitude_of(row doubt) { return row_shift_right(doubt, LEAF_BITS); }
