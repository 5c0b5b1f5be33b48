// SPDX-License-Identifier: GPL-3.0-or-later
// 5G's polar codes. Section numbers are those of [TS38.212], and so are the letters: A payload bits
// and their CRC make K, the mother code has N, and E are sent.
//
// Each is an ordinary code of ours. Its interleavers become lists of positions, its parity-check
// bits become constraints, and the ones before a downlink CRC and its RNTI become its start value.
// decode/early_crc.h makes use of the CRC bits that stand among the payload.
#include "code/code.h"
#include "design/nr_tables.h"
#include "support/status.h"

#include <mkpolar/nr.h>

#include <stdlib.h>

enum { MOST_SENT = 8192, LONGEST_MOTHER = 1024, SUBBLOCKS = 32, INTERLEAVER_SIZE = 164 };
enum { LEAST_PAYLOAD = 12, LEAST_WITH_CRC11 = 20, PARITY_BITS = 3, PARITY_REGISTER = 5 };
enum { BCH_SENT = 864, BCH_PAYLOAD = 32, MOST_DCI_PAYLOAD = 140, RNTI_BITS = 16 };

struct nr_code {
    mkp_code_settings settings;
    bool is_uplink;
    int bits; // K
    int parity_bits;
    int length; // N
    mkp_kernel kernels[10];
    int sent[MOST_SENT];
    int selected[MOST_SENT];
    int inputs[LONGEST_MOTHER]; // those that are not frozen, the most reliable first
    int info_set[LONGEST_MOTHER];
    int message[LONGEST_MOTHER];
    mkp_constraint constraints[PARITY_BITS];
    int sources[PARITY_BITS][LEAST_WITH_CRC11 + 6];
};

static mkp_status check_payload(mkp_nr_channel channel, int n, int k, mkp_error *error) {
    if (channel == MKP_NR_BCH && (n != BCH_SENT || k != BCH_PAYLOAD))
        return REJECT(error, "5G's broadcast channel has n = %d and k = %d, not %d and %d",
                      BCH_SENT, BCH_PAYLOAD, n, k);
    if (channel == MKP_NR_DCI && (k < LEAST_PAYLOAD || k > MOST_DCI_PAYLOAD))
        return REJECT(error,
                      "k = %d; 5G's downlink control has %d to %d bits, and pads a shorter "
                      "payload with zeros",
                      k, LEAST_PAYLOAD, MOST_DCI_PAYLOAD);
    if (k < LEAST_PAYLOAD)
        return REJECT(error, "k = %d; 5G uses a polar code for uplink control only from %d bits up",
                      k, LEAST_PAYLOAD);
    if (channel == MKP_NR_UCI && (k >= 1013 || (k >= 360 && n >= 1088))) // 6.3.1.2.1
        return REJECT(error,
                      "5G segments k = %d with n = %d into two codewords; use k below 360, or k "
                      "below 1013 and n below 1088",
                      k, n);
    return MKP_OK;
}

static mkp_status check_request(mkp_nr_channel channel, int n, int k, int rnti, mkp_error *error) {
    if ((unsigned)channel > MKP_NR_BCH)
        return REJECT(error, "channel = %d; use an MKP_NR_ value", channel);
    if (rnti < 0 || rnti >= 1 << RNTI_BITS)
        return REJECT(error, "rnti = %d; use 0 to 65535", rnti);
    if (rnti && channel != MKP_NR_DCI)
        return REJECT(error, "rnti = %d is for downlink control; leave it out", rnti);
    return check_payload(channel, n, k, error);
}

// In 7.3.2 the CRC runs over 24 ones first, and the RNTI is added to its last 16 bits. Running the
// register backwards over the payload finds the start value that adds as much.
static uint32_t dci_crc_start(const mkp_crc *crc, int k, int rnti) {
    const uint32_t top = 1U << (crc->width - 1);
    uint32_t after_ones = 0;
    for (int i = 0; i < crc->width; ++i)
        after_ones = (after_ones & (top - 1)) << 1 ^ (after_ones & top ? 0 : crc->polynomial);
    uint32_t mask = rnti;
    for (int i = 0; i < k; ++i)
        mask = mask & 1 ? (mask ^ crc->polynomial) >> 1 | top : mask >> 1;
    return after_ones ^ mask;
}

static void choose_crc(struct nr_code *self, mkp_nr_channel channel, int rnti) {
    mkp_crc *crc = &self->settings.crc;
    const int k = self->settings.k;
    self->parity_bits = self->is_uplink && k < LEAST_WITH_CRC11 ? PARITY_BITS : 0;
    mkp_crc_by_name(!self->is_uplink ? "CRC24C" : self->parity_bits ? "CRC6" : "CRC11", crc, NULL);
    crc->start = channel == MKP_NR_DCI ? dci_crc_start(crc, k, rnti) : 0;
    self->bits = k + crc->width;
}

static int ceil_log2(int value) { return 32 - __builtin_clz(value - 1); }

// 5.3.1
static void choose_mother(struct nr_code *self) {
    const int n = self->settings.n;
    const bool repeats = 16 * n <= 9 << ceil_log2(n) && 16 * self->bits < 9 * n;
    const int wanted = min_int(ceil_log2(n) - repeats, ceil_log2(8 * self->bits));
    const int stages = max_int(5, min_int(wanted, self->is_uplink ? 10 : 9));
    for (int stage = 0; stage < stages; ++stage)
        self->kernels[stage].size = 2;
    self->settings.kernels = self->kernels;
    self->settings.kernel_count = stages;
    self->length = 1 << stages;
}

// 5.4.1.1 calls this J.
static int interleaved(const struct nr_code *self, int place) {
    const int size = self->length / SUBBLOCKS;
    return NR_SUBBLOCK_INTERLEAVER[place / size] * size + place % size;
}

static bool is_punctured(const struct nr_code *self) {
    return self->settings.n < self->length && 16 * self->bits <= 7 * self->settings.n;
}

// 5.4.1.2 selects the bits. In the uplink, 5.4.1.3 writes them into the rows of a triangle and
// reads its columns.
static void list_sent(struct nr_code *self) {
    const int n = self->settings.n;
    const int skipped = is_punctured(self) ? self->length - n : 0;
    for (int i = 0; i < n; ++i)
        self->selected[i] = interleaved(self, (i + skipped) % self->length);
    int side = 1;
    while (side * (side + 1) / 2 < n)
        ++side;
    for (int column = 0, count = 0; column < side; ++column)
        for (int row = 0, i = column; row < side - column && i < n; i += side - row++)
            self->sent[count++] = self->selected[i];
    self->settings.sent_positions = self->is_uplink ? self->sent : self->selected;
}

// 5.4.1.1 freezes the inputs that rate matching spoils. Returns how many others there are.
static int rank_inputs(struct nr_code *self) {
    const int n = self->settings.n;
    const int length = self->length;
    bool is_frozen[LONGEST_MOTHER] = {false};
    for (int i = 0; i < length - n; ++i)
        is_frozen[interleaved(self, is_punctured(self) ? i : n + i)] = true;
    const int weak =
        4 * n >= 3 * length ? ceil_div(3 * length - 2 * n, 4) : ceil_div(9 * length - 4 * n, 16);
    int count = 0;
    for (int rank = LONGEST_MOTHER - 1; rank >= 0; --rank) {
        const int input = NR_RELIABILITY[rank];
        if (input < length && !is_frozen[input] && !(is_punctured(self) && input < weak))
            self->inputs[count++] = input;
    }
    return count;
}

// 5.3.1.2 puts the parity-check bits on the least reliable inputs. At low rates, one goes on the
// most reliable of the lightest rows instead. Each is the sum of every fifth input before it.
static void place_bits(struct nr_code *self) {
    int *inputs = self->inputs;
    if (self->parity_bits && self->settings.n - self->bits + 3 > 192) {
        int lightest = 0;
        for (int i = 1; i < self->bits; ++i)
            if (__builtin_popcount(inputs[i]) < __builtin_popcount(inputs[lightest]))
                lightest = i;
        const int displaced = inputs[self->bits];
        inputs[self->bits] = inputs[lightest];
        inputs[lightest] = displaced;
    }
    memcpy(self->info_set, inputs, self->bits * sizeof *inputs);
    qsort(self->info_set, self->bits, sizeof *inputs, compare_ints);
    for (int i = 0; i < self->parity_bits; ++i) {
        mkp_constraint *check = &self->constraints[i];
        *check = (mkp_constraint){.position = inputs[self->bits + i], .sources = self->sources[i]};
        for (int bit = 0; bit < self->bits && self->info_set[bit] < check->position; ++bit)
            if ((check->position - self->info_set[bit]) % PARITY_REGISTER == 0)
                self->sources[i][check->count++] = self->info_set[bit];
    }
    self->settings.info_set = self->info_set;
    self->settings.info_count = self->bits;
    self->settings.constraints = self->constraints;
    self->settings.constraint_count = self->parity_bits;
}

// 5.3.1.1
static void interleave_message(struct nr_code *self) {
    for (int i = 0, count = 0; i < INTERLEAVER_SIZE; ++i) {
        const int bit = NR_INPUT_INTERLEAVER[i] - (INTERLEAVER_SIZE - self->bits);
        if (bit >= 0)
            self->message[bit] = self->info_set[count++];
    }
    self->settings.message_positions = self->message;
}

static mkp_status build(struct nr_code *self, mkp_code **code, mkp_error *error) {
    const int n = self->settings.n;
    const int needed = self->bits + self->parity_bits;
    if (n < needed || n > MOST_SENT)
        return REJECT(error, "n = %d; with k = %d and %d check bits, 5G allows %d to %d", n,
                      self->settings.k, needed - self->settings.k, needed, MOST_SENT);
    choose_mother(self);
    list_sent(self);
    if (rank_inputs(self) < needed)
        return REJECT(error, "5G's code for n = %d has no room for k = %d; use a larger n", n,
                      self->settings.k);
    place_bits(self);
    if (!self->is_uplink)
        interleave_message(self);
    return mkp_code_create(&self->settings, code, error);
}

mkp_status mkp_code_create_nr(mkp_nr_channel channel, int n, int k, int rnti, mkp_code **code,
                              mkp_error *error) {
    if (!code)
        return REJECT(error, "code is NULL; pass a place for the code");
    *code = NULL;
    TRY(check_request(channel, n, k, rnti, error));
    struct nr_code *self = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    self->settings = (mkp_code_settings){.size = sizeof self->settings, .n = n, .k = k};
    self->is_uplink = channel == MKP_NR_UCI;
    choose_crc(self, channel, rnti);
    const mkp_status status = build(self, code, error);
    free(self);
    return status;
}
