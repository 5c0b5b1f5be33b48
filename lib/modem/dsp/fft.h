// SPDX-License-Identifier: GPL-3.0-or-later
// Fourier transforms of a few hundred or thousand points, by FFTW.
#pragma once

#include "modem/dsp/signal.h"

enum { SHORTEST_FFT = 256, LONGEST_FFT = 4096 };

// One thread's room for a transform, as I and Q pairs. FFTW's plans need this alignment.
struct fft {
    _Alignas(16) float in[2 * LONGEST_FFT];
    _Alignas(16) float out[2 * LONGEST_FFT];
};

void fft_init(struct fft *fft);

// Transforms forward and in place, without scaling. The size is a power of two within the limits
// above.
void fft_run(struct fft *fft, struct signal values, int size);

// Writes the power in each bin of the transform of `fft->in`, which it spoils.
void fft_powers(struct fft *fft, int size, float *powers);
