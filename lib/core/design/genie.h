// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/kernel.h"

// Min-sum SC decoding of the all-zero word by a decoder that is told every earlier bit.
// Runs `stages` kernels on llr[length][frames], using `spare` of the same size, and returns
// whichever of the two holds the result.
float *genie_decode(const struct transform *transform, int stages, int frames, float *llr,
                    float *spare);
