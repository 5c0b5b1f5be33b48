// SPDX-License-Identifier: GPL-3.0-or-later
// Each size is planned once, and all threads share the plans. FFTW [Frigo05] is slower on two
// planes than on pairs, even with the copies that pairs take.
#include "modem/dsp/fft.h"

#include "modem/dsp/planner_lock.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdlib.h>

enum { SIZES = 5 };
_Static_assert(SHORTEST_FFT << (SIZES - 1) == LONGEST_FFT, "each power of two has a plan");

static fftwf_plan plans[SIZES];

// A plan's rounding must be the same in every run. So nothing is timed, and what others have left
// in the planner is put aside meanwhile: its wisdom, which comes of timing, and its threads.
static void make_plans(void) {
    static struct fft model;
    char *wisdom = fftwf_export_wisdom_to_string();
    const int threads = fftwf_planner_nthreads();
    fftwf_forget_wisdom();
    if (threads > 1)
        fftwf_plan_with_nthreads(1);
    for (int i = 0; i < SIZES; ++i)
        plans[i] = fftwf_plan_dft_1d(SHORTEST_FFT << i, (fftwf_complex *)model.in,
                                     (fftwf_complex *)model.out, FFTW_FORWARD,
                                     FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    if (threads > 1)
        fftwf_plan_with_nthreads(threads);
    if (wisdom)
        fftwf_import_wisdom_from_string(wisdom);
    free(wisdom);
}

static void make_plans_under_lock(void) { with_planner_locked(make_plans); }

void fft_init(struct fft *self) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    ASSERT(fftwf_alignment_of(self->in) == 0);
    pthread_once(&once, make_plans_under_lock);
}

static void transform(struct fft *self, int size) {
    ASSERT(size >= SHORTEST_FFT && size <= LONGEST_FFT && (size & (size - 1)) == 0);
    fftwf_execute_dft(plans[__builtin_ctz(size / SHORTEST_FFT)], (fftwf_complex *)self->in,
                      (fftwf_complex *)self->out);
}

VECTORISED(void, fft_run, (struct fft * self, struct signal values, int size),
           (self, values, size)) {
#pragma omp simd
    for (ptrdiff_t i = 0; i < size; ++i) {
        self->in[2 * i] = values.re[i];
        self->in[2 * i + 1] = values.im[i];
    }
    transform(self, size);
#pragma omp simd
    for (ptrdiff_t i = 0; i < size; ++i) {
        values.re[i] = self->out[2 * i];
        values.im[i] = self->out[2 * i + 1];
    }
}

void fft_powers(struct fft *self, int size, float *powers) {
    transform(self, size);
    find_pair_powers(self->out, size, powers);
}
