// SPDX-License-Identifier: GPL-3.0-or-later
// The detector's noncoherent stage, which takes most of its time. For the scaled symbols y, the
// preamble p, each place t and each carrier f, it computes
//
//   score(t, f) = mean over the segments S of |sum over i in S of p[i] y[t + i] e^(-j f i)|^2.
//
// Since p is +1 or -1, every segment is four sums of four symbols, and up to their sign only eight
// such sums begin at any one symbol. Those are computed once and shared by all segments and places.
//
// The turned symbols are rounded to bytes, so that one vector of AVX2 holds every carrier. That
// adds 0.02 dB of noise. Only a strong preamble can make a segment's sum wrap around, and its power
// then stays far above the threshold.
//
// detector.c includes this file once for each WIDTH of vector, since compilers make slow code of
// vectors wider than the processor's.

#define PAIRS JOIN(pairs, WIDTH)
#define WORDS JOIN(words, WIDTH)
#define NAMED(name) JOIN(name, WIDTH)

TARGET ALWAYS_INLINE WORDS NAMED(load_words)(const void *words) {
    WORDS vector;
    memcpy(&vector, words, sizeof vector);
    return vector;
}

// The products have 8 bits of fraction, which are rounded away.
TARGET ALWAYS_INLINE void NAMED(turn_symbols)(const struct detector *self, int half, int lane,
                                              PAIRS *turned) {
    for (int i = 0, turn = 0; i < SYMBOLS; ++i, turn = turn + 1 < CARRIER_PERIOD ? turn + 1 : 0) {
        const WORDS cosines = NAMED(load_words)(self->carriers[turn][0] + lane);
        const WORDS sines = NAMED(load_words)(self->carriers[turn][1] + lane);
        const uint16_t re = self->rounded[half][0][i], im = self->rounded[half][1][i];
        turned[i] = (PAIRS)((re * cosines - im * sines + 128) >> 8 |
                            ((re * sines + im * cosines + 128) & 0xFF00));
    }
}

// Bit i of a pattern is set if symbol i + 1 is subtracted.
TARGET ALWAYS_INLINE void NAMED(sum_quad)(const PAIRS *turned, PAIRS *sums) {
    const PAIRS firsts[] = {turned[0] + turned[1], turned[0] - turned[1]};
    const PAIRS seconds[] = {turned[2] + turned[3], turned[2] - turned[3]};
#pragma GCC unroll 8
    for (int pattern = 0; pattern < PATTERNS; ++pattern) {
        const PAIRS second = seconds[(pattern >> 1 ^ pattern >> 2) & 1];
        sums[pattern] = pattern & 2 ? firsts[pattern & 1] - second : firsts[pattern & 1] + second;
    }
}

// `quads` are the sums of every fourth symbol from the place on.
TARGET ALWAYS_INLINE WORDS NAMED(segment_power)(PAIRS (*quads)[PATTERNS], int segment) {
    const int start = segment * SEGMENT_SYMBOLS;
    PAIRS sum = {0};
#pragma GCC unroll 4
    for (int first = start; first < start + SEGMENT_SYMBOLS; first += 4) {
        const bool sign = preamble_bit(first);
        const int pattern = (preamble_bit(first + 1) != sign) |
                            (preamble_bit(first + 2) != sign) << 1 |
                            (preamble_bit(first + 3) != sign) << 2;
        const PAIRS own = quads[first / 4][pattern];
        sum = sign == preamble_bit(start) ? sum + own : sum - own;
    }
    return NAMED(pair_powers)(sum);
}

TARGET ALWAYS_INLINE WORDS NAMED(score_place)(PAIRS (*quads)[PATTERNS]) {
    WORDS means[PREAMBLE_SEGMENTS / 2];
#pragma GCC unroll 4
    for (int i = 0; i < PREAMBLE_SEGMENTS / 2; ++i)
        means[i] = NAMED(word_means)(NAMED(segment_power)(quads, 2 * i),
                                     NAMED(segment_power)(quads, 2 * i + 1));
    return NAMED(word_means)(NAMED(word_means)(means[0], means[1]),
                             NAMED(word_means)(means[2], means[3]));
}

// Scores every place at whole or half symbols, for WIDTH carriers from that lane on. A place uses
// only every fourth symbol's sums, so the four sets take turns and each stays in the cache.
TARGET static void NAMED(score_lanes)(struct detector *self, int half, int lane) {
    PAIRS turned[SYMBOLS];
    PAIRS quads[SYMBOLS / 4 - 1][PATTERNS];
    const WORDS thresholds = NAMED(load_words)(self->thresholds + lane);
    NAMED(turn_symbols)(self, half, lane, turned);
    for (int first = 0; first < 4; ++first) {
        for (ptrdiff_t quad = 0; quad < SYMBOLS / 4 - 1; ++quad)
            NAMED(sum_quad)(turned + first + 4 * quad, quads[quad]);
        for (int quad = 0, place = 2 * first + half; place < SEARCH_BLOCK; ++quad, place += 8) {
            const WORDS scores = NAMED(score_place)(quads + quad);
            memcpy(self->scores[place] + lane, &scores, sizeof scores);
            self->passed[place] |= NAMED(any_word)((WORDS)(scores > thresholds));
        }
    }
}

#undef PAIRS
#undef WORDS
#undef NAMED
#undef TARGET
#undef WIDTH
