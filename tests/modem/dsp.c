// SPDX-License-Identifier: GPL-3.0-or-later
// Each variant of the receiver's inner loops agrees with the definition, worked out in doubles.
#include "../core/check.h"

#include "modem/dsp/fft.h"

enum { LONGEST = LONGEST_FFT, MOST_TAPS = 40 };

static PLANES(LONGEST + MOST_TAPS) in, taps, out, odd;

static void randomise(struct signal signal, int count) {
    for (int i = 0; i < count; ++i) {
        signal.re[i] = noise();
        signal.im[i] = noise();
    }
}

static double complex at(struct signal signal, int i) { return value_at(signal, i); }

static void check_near(const char *what, double complex got, double complex wanted, double size) {
    CHECK(cabs(got - wanted) < 1e-5 * size, "%s on %s is off by %g", what, isa_name(isa_best()),
          cabs(got - wanted));
}

static void check_fft(void) {
    static struct fft fft;
    fft_init(&fft);
    for (int size = SHORTEST_FFT; size <= LONGEST_FFT; size *= 2) {
        randomise(SIGNAL(in), size);
        signal_copy(SIGNAL(in), size, SIGNAL(out));
        fft_run(&fft, SIGNAL(out), size);
        for (ptrdiff_t i = 0; i < size; ++i) {
            fft.in[2 * i] = in.re[i];
            fft.in[2 * i + 1] = in.im[i];
        }
        fft_powers(&fft, size, odd.re);
        for (int bin = 0; bin < size; bin += 1 + below(size / 32)) {
            double complex sum = 0;
            for (int i = 0; i < size; ++i)
                sum += at(SIGNAL(in), i) * cexp(-2 * M_PI * I * bin * i / size);
            check_near("the FFT", at(SIGNAL(out), bin), sum, sqrt(size));
            check_near("its power", odd.re[bin], sum * conj(sum), 10. * size);
        }
    }
}

static void check_filters(int count, int tap_count) {
    randomise(SIGNAL(taps), tap_count);
    randomise(SIGNAL(odd), REAL_TAPS);
    filter_real(SIGNAL(in), odd.re, count, SIGNAL(out));
    for (int i = 0; i < count; ++i) {
        double complex sum = 0;
        for (int tap = 0; tap < REAL_TAPS; ++tap)
            sum += odd.re[tap] * at(SIGNAL(in), i + tap);
        check_near("filter_real", at(SIGNAL(out), i), sum, REAL_TAPS);
    }
    signal_copy(SIGNAL(in), count, SIGNAL(out));
    correlate(SIGNAL(in), SIGNAL(taps), tap_count, count, SIGNAL(out));
    for (int i = 0; i < count; ++i) {
        double complex sum = at(SIGNAL(in), i);
        for (int tap = 0; tap < tap_count; ++tap)
            sum += conj(at(SIGNAL(taps), tap)) * at(SIGNAL(in), i + tap);
        check_near("correlate", at(SIGNAL(out), i), sum, tap_count);
    }
}

static void check_pointwise(int count) {
    const double step = noise();
    rotate(SIGNAL(in), 2 * I, step, count, SIGNAL(out));
    find_powers(SIGNAL(in), count, odd.re);
    double sum = 0;
    for (int i = 0; i < count; ++i) {
        const double complex value = at(SIGNAL(in), i);
        check_near("rotate", at(SIGNAL(out), i), value * 2 * I * cexp(I * step * i), 1);
        check_near("find_powers", odd.re[i], value * conj(value), 1);
        sum += in.re[i];
    }
    check_near("sum_of", sum_of(in.re, count), sum, count);
    split_phases(SIGNAL(in), count, SIGNAL(out), SIGNAL(odd));
    for (int i = 0; i < 2 * count; ++i)
        check_near("split_phases", at(i % 2 ? SIGNAL(odd) : SIGNAL(out), i / 2), at(SIGNAL(in), i),
                   1);
}

static void check_all(void) {
    check_fft();
    for (int count = 1; count <= 3 * STRIP + 1; ++count) {
        check_filters(count, 1 + below(MOST_TAPS));
        check_pointwise(count);
    }
}

int main(void) {
    on_each_isa(check_all);
    return 0;
}
