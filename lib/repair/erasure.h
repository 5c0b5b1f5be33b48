// SPDX-License-Identifier: GPL-3.0-or-later
// A Reed-Solomon erasure code with a Cauchy matrix [Bloemer95], as docs/formats.md specifies it.
// A group's first rows are pieces of a file and its later ones are repairs, all of one length. Any
// repairs mend as many lost pieces.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { ERASURE_ROWS = 256 };

typedef struct {
    const uint8_t *pieces; // One after another. Those that are lost hold zeros.
    int count, length;
} erasure_group;

// `row` is at least the group's count of pieces.
void erasure_encode(erasure_group group, uint8_t row, uint8_t *repair);

// Finds `lost` pieces from as many repairs in different rows. False if memory runs out.
bool erasure_mend(erasure_group group, int lost, const uint8_t *lost_rows,
                  const uint8_t *repair_rows, const uint8_t *repairs, uint8_t *mended);

#ifdef __cplusplus
}
#endif
