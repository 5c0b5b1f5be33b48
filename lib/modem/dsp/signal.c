// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/signal.h"

#include <stdlib.h>

bool signal_init(struct signal *self, size_t count, size_t margin) {
    float *planes = calloc(2 * (count + 2 * margin), sizeof *planes);
    if (planes)
        *self = (struct signal){planes + margin, planes + count + 3 * margin};
    return planes;
}

void signal_free(struct signal self, size_t margin) {
    if (self.re)
        free(self.re - margin);
}

void signal_copy(struct signal in, ptrdiff_t count, struct signal out) {
    memmove(out.re, in.re, count * sizeof *in.re);
    memmove(out.im, in.im, count * sizeof *in.im);
}

void signal_clear(struct signal self, ptrdiff_t count) {
    memset(self.re, 0, count * sizeof *self.re);
    memset(self.im, 0, count * sizeof *self.im);
}

// The filters make this many runs of outputs at once, which fills the registers.
enum { RUNS = 4, AT_ONCE = RUNS * RUN };

// Loads that are not aligned cost more than the arithmetic. So each run of inputs is loaded once,
// and serves every run of outputs that it meets at taps a run apart.
VECTORISED(void, filter_real, (struct signal in, const float *taps, int count, struct signal out),
           (in, taps, count, out)) {
    enum { TAP_RUNS = REAL_TAPS / RUN };
    for (int first = 0; first < count; first += AT_ONCE) {
        float_run re[RUNS] = {0}, im[RUNS] = {0};
#pragma GCC unroll 1
        for (int tap = 0; tap < RUN; ++tap)
#pragma GCC unroll 16
            for (ptrdiff_t read = 0; read < RUNS + TAP_RUNS - 1; ++read) {
                const struct signal own = from(in, first + tap + read * RUN);
                const float_run own_re = RUN_AT(own.re), own_im = RUN_AT(own.im);
#pragma GCC unroll 4
                for (int run = 0; run < RUNS; ++run)
                    if (read >= run && read - run < TAP_RUNS) {
                        re[run] += taps[tap + (read - run) * RUN] * own_re;
                        im[run] += taps[tap + (read - run) * RUN] * own_im;
                    }
            }
#pragma GCC unroll 4
        for (ptrdiff_t run = 0; run < RUNS; ++run) {
            RUN_AT(out.re + first + run * RUN) = re[run];
            RUN_AT(out.im + first + run * RUN) = im[run];
        }
    }
}

VECTORISED(void, correlate,
           (struct signal in, struct signal taps, int tap_count, int count, struct signal out),
           (in, taps, tap_count, count, out)) {
    for (int first = 0; first < count; first += AT_ONCE) {
        float_run re[RUNS] = {0}, im[RUNS] = {0};
        for (int tap = 0; tap < tap_count; ++tap) {
#pragma GCC unroll 4
            for (ptrdiff_t run = 0; run < RUNS; ++run) {
                const struct signal own = from(in, first + tap + run * RUN);
                const float_run own_re = RUN_AT(own.re), own_im = RUN_AT(own.im);
                re[run] = re[run] + taps.re[tap] * own_re + taps.im[tap] * own_im;
                im[run] = im[run] + taps.re[tap] * own_im - taps.im[tap] * own_re;
            }
        }
#pragma GCC unroll 4
        for (ptrdiff_t run = 0; run < RUNS; ++run) {
            RUN_AT(out.re + first + run * RUN) += re[run];
            RUN_AT(out.im + first + run * RUN) += im[run];
        }
    }
}

// The phasor steps in doubles, lest a strong tone leave a trace of its rounding.
VECTORISED(void, rotate,
           (struct signal in, float complex first, double step, int count, struct signal out),
           (in, first, step, count, out)) {
    float turns[2][STRIP];
    const double complex each = cexp(I * step);
    double complex leap = 1;
    for (int i = 0; i < 8; ++i, leap *= each) {
        turns[0][i] = (float)creal(leap);
        turns[1][i] = (float)cimag(leap);
    }
#pragma GCC unroll 2
    for (int known = 8; known < STRIP; known *= 2, leap *= leap)
        for (int i = 0; i < known; ++i) {
            const float cosine = (float)creal(leap), sine = (float)cimag(leap);
            turns[0][known + i] = turns[0][i] * cosine - turns[1][i] * sine;
            turns[1][known + i] = turns[0][i] * sine + turns[1][i] * cosine;
        }
    double complex turn = first;
    for (int done = 0; done < count; done += STRIP, turn *= leap) {
        const float turn_re = (float)creal(turn), turn_im = (float)cimag(turn);
#pragma GCC unroll 8
        for (int i = 0; i < STRIP; i += RUN) {
            const float_run cosine =
                turn_re * RUN_AT(turns[0] + i) - turn_im * RUN_AT(turns[1] + i);
            const float_run sine = turn_re * RUN_AT(turns[1] + i) + turn_im * RUN_AT(turns[0] + i);
            const float_run re = RUN_AT(in.re + done + i), im = RUN_AT(in.im + done + i);
            RUN_AT(out.re + done + i) = re * cosine - im * sine;
            RUN_AT(out.im + done + i) = re * sine + im * cosine;
        }
    }
}

VECTORISED(void, find_powers, (struct signal in, int count, float *restrict powers),
           (in, count, powers)) {
    for (int i = 0; i < count; ++i)
        powers[i] = in.re[i] * in.re[i] + in.im[i] * in.im[i];
}

VECTORISED(void, find_pair_powers, (const float *pairs, int count, float *restrict powers),
           (pairs, count, powers)) {
    for (ptrdiff_t i = 0; i < count; ++i)
        powers[i] = pairs[2 * i] * pairs[2 * i] + pairs[2 * i + 1] * pairs[2 * i + 1];
}

VECTORISED(float, sum_of, (const float *values, int count), (values, count)) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; ++i)
        sum += values[i];
    return sum;
}

VECTORISED(void, split_phases, (struct signal in, int pairs, struct signal even, struct signal odd),
           (in, pairs, even, odd)) {
#pragma omp simd
    for (ptrdiff_t i = 0; i < pairs; ++i) {
        even.re[i] = in.re[2 * i];
        odd.re[i] = in.re[2 * i + 1];
        even.im[i] = in.im[2 * i];
        odd.im[i] = in.im[2 * i + 1];
    }
}
