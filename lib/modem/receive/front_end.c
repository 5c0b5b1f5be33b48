// SPDX-License-Identifier: GPL-3.0-or-later
// The blanker zeroes a sample whose power is more than IMPULSE times the level around it. That
// level is the greater of the recent mean and of the quieter of the next two blocks, so that the
// start or end of a burst is no impulse. The resampler is a polyphase filter, a windowed sinc that
// reaches FILTER_REACH symbols either way.
#include "modem/receive/front_end.h"

#include "support/assertion.h"

#include <math.h>
#include <stdlib.h>

enum { FILTER_REACH = 4, BLOCK_SYMBOLS = 2, BLOCKS_AHEAD = 2, FRACTION_BITS = 32, TOGETHER = 4 };

// The filter has this many phases where a symbol is no whole number of samples. Their timing errors
// are 60 dB down.
enum { PHASES_A_SYMBOL = 512 };

// Sums of squares of samples within these stay normal floats.
static const float LARGEST_SAMPLE = 1e12F, SMALLEST_SAMPLE = 1e-16F;

// These are relative to the level around a sample. Above the first it is blanked, and above the
// second noise cannot have caused it, so it is reported.
static const float IMPULSE = 14, CERTAIN_IMPULSE = 50;

// The cut-off, in symbol rates, lies halfway from the edge of a signal at the largest offset to its
// first alias.
static const double CUT_OFF = 1.1;

void window_read(struct window window, int64_t first, int count, struct signal out) {
    const int64_t start = first > window.start ? first : window.start;
    const int64_t end = first + count < window.end ? first + count : window.end;
    if (end - start < count)
        signal_clear(out, count);
    if (start < end)
        signal_copy(from(window.samples, start - window.start), end - start,
                    from(out, start - first));
}

// The Hamming window gives 50 dB against a neighbour. The filter's middle is `middle` samples in.
static void design_filter(const struct front_end *self, double middle, float *taps) {
    const double rate = self->samples_per_symbol;
    const double cut_off = fmin(CUT_OFF, rate / 2);
    for (ptrdiff_t tap = 0; tap < self->tap_count; ++tap) {
        const double time = ((double)tap - middle) / rate + 1e-9;
        if (fabs(time) < FILTER_REACH)
            taps[2 * tap] = taps[2 * tap + 1] =
                (float)(sin(2 * M_PI * cut_off * time) / (M_PI * time * rate) *
                        (0.54 + 0.46 * cos(M_PI * time / FILTER_REACH)));
    }
}

bool front_end_init(struct front_end *self, double rate) {
    const int lead = (int)ceil(FILTER_REACH * rate);
    *self = (struct front_end){.samples_per_symbol = rate,
                               .most_samples = (int)(FRONT_END_SYMBOLS * rate),
                               .block = BLOCK_SYMBOLS * max_int(2, (int)rate),
                               .tap_count = 2 * FILTER_REACH * (int)ceil(rate),
                               .phase_bits = 1,
                               .held = lead,
                               .blanked = lead};
    self->delay = self->tap_count - lead + (BLOCKS_AHEAD + 1) * self->block;
    while (rate != floor(rate) && ldexp(rate, self->phase_bits) < PHASES_A_SYMBOL)
        ++self->phase_bits;
    const size_t phases = (size_t)1 << self->phase_bits;
    self->room = self->most_samples + 4 * self->delay;
    self->taps = calloc(phases * 2 * self->tap_count, sizeof *self->taps);
    self->samples = calloc(4 * (size_t)self->room, sizeof *self->samples);
    self->powers = calloc(2 * (size_t)self->room, sizeof *self->powers);
    self->impulse_ends = calloc(REMEMBERED_BLOCKS, sizeof *self->impulse_ends);
    for (size_t phase = 0; self->taps && phase < phases; ++phase)
        design_filter(self, lead + (double)phase / (double)phases,
                      self->taps + phase * 2 * self->tap_count);
    return self->taps && self->samples && self->powers && self->impulse_ends;
}

void front_end_free(struct front_end *self) {
    free(self->taps);
    free(self->samples);
    free(self->powers);
    free(self->impulse_ends);
}

ALWAYS_INLINE void admit(const float *restrict in, ptrdiff_t count, float *restrict out,
                         float *restrict powers) {
    for (ptrdiff_t i = 0; i < 2 * count; ++i) { // NaN fails the test too.
        const float size = fabsf(in[i]);
        out[i] = ((size <= LARGEST_SAMPLE) & (size >= SMALLEST_SAMPLE)) ? in[i] : 0;
    }
    for (ptrdiff_t i = 0; i < count; ++i)
        powers[i] = out[2 * i] * out[2 * i] + out[2 * i + 1] * out[2 * i + 1];
}

ALWAYS_INLINE float block_power(const float *powers, ptrdiff_t size) {
    float sums[4] = {0};
    for (ptrdiff_t i = 0; i + 4 <= size; i += 4)
        for (int j = 0; j < 4; ++j)
            sums[j] += powers[i + j];
    return sums[0] + sums[1] + sums[2] + sums[3] +
           (size % 4 ? powers[size - 1] + powers[size - 2] : 0);
}

// Blanks the block from sample `first` on, and returns the power that is left in it.
static float blank_block(struct front_end *self, ptrdiff_t first, int64_t number, float level) {
    for (ptrdiff_t i = first; i < first + self->block; ++i) {
        if (self->powers[i] > CERTAIN_IMPULSE * level)
            self->impulse_end = number + 1;
        if (self->powers[i] > IMPULSE * level)
            self->powers[i] = self->samples[2 * i] = self->samples[2 * i + 1] = 0;
    }
    return block_power(self->powers + first, self->block);
}

// Runs the blanker over every block that has BLOCKS_AHEAD more behind it.
ALWAYS_INLINE void blank(struct front_end *self, ptrdiff_t size) {
    const float scale = 1 / (float)size;
    const float *powers = self->powers;
    const ptrdiff_t last = self->held - (BLOCKS_AHEAD + 1) * size;
    ptrdiff_t first = self->blanked;
    int64_t number = self->blocks;
    float recent = self->recent;
    float ahead[BLOCKS_AHEAD + 1] = {0, block_power(powers + first, size),
                                     block_power(powers + first + size, size)};
    for (; first <= last; first += size, ++number) {
        ahead[0] = ahead[1];
        ahead[1] = ahead[2];
        ahead[2] = block_power(powers + first + BLOCKS_AHEAD * size, size);
        const float level = scale * greater(recent, lesser(ahead[1], ahead[2]));
        int above = 0;
        for (ptrdiff_t i = 0; ahead[0] > IMPULSE * level && i < size; ++i)
            above |= powers[first + i] > IMPULSE * level;
        const float power = above ? blank_block(self, first, number, level) : ahead[0];
        recent = greater(recent * (11.F / 12) + (power * (1.F / 12) + 1e-35F), power * (1.F / 3));
        self->impulse_ends[(uint64_t)number % REMEMBERED_BLOCKS] = self->impulse_end;
    }
    self->blanked = (int)first;
    self->blocks = number;
    self->recent = recent;
}

// Computes TOGETHER outputs, each from its own samples and taps. It leaves each as two sums of I
// and Q.
ALWAYS_INLINE void filter(const float *const *in, const float *const *taps, ptrdiff_t floats,
                          float (*quarters)[4]) {
    typedef float quarter __attribute__((vector_size(4 * sizeof(float))));
    float_run sums[TOGETHER][2] = {0};
    for (ptrdiff_t first = 0; first < floats; first += 2 * (ptrdiff_t)RUN) {
#pragma GCC unroll 8
        for (ptrdiff_t i = 0; i < 2 * (ptrdiff_t)TOGETHER; ++i) {
            const ptrdiff_t own = first + i % 2 * RUN;
            sums[i / 2][i % 2] += RUN_AT(in[i / 2] + own) * RUN_AT(taps[i / 2] + own);
        }
    }
#pragma GCC unroll 4
    for (int output = 0; output < TOGETHER; ++output) {
        const float_run sum = sums[output][0] + sums[output][1];
        quarter folded = {sum[0], sum[1], sum[2], sum[3]};
        if (RUN > 4)
            folded += (quarter){sum[RUN - 4], sum[RUN - 3], sum[RUN - 2], sum[RUN - 1]};
        memcpy(quarters[output], &folded, sizeof folded);
    }
}

// The last outputs are computed with others that are not due, so that every one is rounded alike.
ALWAYS_INLINE void resample(const struct front_end *self, int64_t step, bool has_one_phase,
                            ptrdiff_t floats, int count, struct signal out) {
    const int phase_shift = FRACTION_BITS - self->phase_bits;
    int64_t position = self->position;
    float quarters[MOST_OUTPUTS + TOGETHER][4];
    for (int done = 0; done < count; done += TOGETHER) {
        const float *in[TOGETHER];
        const float *taps[TOGETHER];
#pragma GCC unroll 4
        for (int i = 0; i < TOGETHER; ++i, position += step) {
            const ptrdiff_t phase = has_one_phase ? 0 : (uint32_t)position >> phase_shift;
            in[i] = self->samples + 2 * (position >> FRACTION_BITS);
            taps[i] = self->taps + phase * floats;
        }
        filter(in, taps, floats, quarters + done);
    }
#pragma omp simd
    for (int i = 0; i < count; ++i) {
        out.re[i] = quarters[i][0] + quarters[i][2];
        out.im[i] = quarters[i][1] + quarters[i][3];
    }
}

VECTORISED(int, front_end_run,
           (struct front_end * self, const float *samples, int count, struct signal out),
           (self, samples, count, out)) {
    const int64_t step = llround(ldexp(self->samples_per_symbol / 2, FRACTION_BITS));
    const ptrdiff_t floats = 2 * (ptrdiff_t)self->tap_count;
    // A run leaves less than one filter and the blanker's three blocks, which is under two delays.
    ASSERT(count <= self->most_samples && self->held < 2 * self->delay);
    ASSERT(self->held + count <= self->room);
    float *fresh = self->samples + 2 * (ptrdiff_t)self->held;
    if (samples) {
        admit(samples, count, fresh, self->powers + self->held);
    } else {
        memset(fresh, 0, 2 * sizeof *fresh * count);
        memset(self->powers + self->held, 0, sizeof *self->powers * count);
    }
    self->held += count;
    if (self->block == 8) // The compiler does better with the usual size as a constant.
        blank(self, 8);
    else
        blank(self, self->block);
    const int64_t end = (self->blanked - self->tap_count + 1) * (INT64_C(1) << FRACTION_BITS);
    const int outputs = end > self->position ? (int)((end - self->position - 1) / step) + 1 : 0;
    ASSERT(outputs <= MOST_OUTPUTS);
    if ((uint32_t)step == 0)
        resample(self, step, true, floats, outputs, out);
    else
        resample(self, step, false, floats, outputs, out);
    const int64_t position = self->position + outputs * step;
    const ptrdiff_t used = position >> FRACTION_BITS;
    self->position = (uint32_t)position;
    self->held -= (int)used;
    self->blanked -= (int)used;
    memmove(self->samples, self->samples + 2 * used, 2 * sizeof(float) * self->held);
    memmove(self->powers, self->powers + used, sizeof(float) * self->held);
    return outputs;
}

// The copy writes to impulse_ends too, but only for blocks that the original has yet to write.
int front_end_peek(const struct front_end *self, struct signal out) {
    struct front_end copy = *self;
    copy.samples += 2 * (ptrdiff_t)self->room;
    copy.powers += self->room;
    memcpy(copy.samples, self->samples, 2 * sizeof(float) * self->held);
    memcpy(copy.powers, self->powers, sizeof(float) * self->held);
    return front_end_run(&copy, NULL, self->delay, out);
}

bool front_end_met_impulse(const struct front_end *self, double first, double last) {
    const double blocks_an_output = self->samples_per_symbol / 2 / self->block;
    const int64_t block = (int64_t)fmin(last * blocks_an_output, (double)self->blocks - 1);
    if (block < 0)
        return false;
    ASSERT(self->blocks - block < REMEMBERED_BLOCKS);
    const int64_t end = self->impulse_ends[block % REMEMBERED_BLOCKS];
    return end > 0 && (double)end > first * blocks_an_output;
}
