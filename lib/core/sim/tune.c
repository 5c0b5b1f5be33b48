// SPDX-License-Identifier: GPL-3.0-or-later
// The tuner. It explores for the first part of its time, keeping a few leaders; races those,
// dropping the worse half each round; and measures the winner on fresh noise.
#include "design/validate.h"
#include "sim/candidates.h"
#include "sim/machine.h"
#include "support/bits.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEADERS = 32,
    PARENTS = 6,
    GLANCE_ERRORS = 6,
    ENTRY_ERRORS = 40,
    FINAL_ERRORS = 20000, // 1.4% either way; more would not change a choice
    SEEN_BITS = 1 << 22,
    MOST_REPEATS = 3000, // in a row, which means that the space is used up
};

// Shares of the time.
static const double EXPLORING = 0.5, RACING = 0.4, MEASURING = 0.08, ONE_ENTRY = 0.01;

struct entry {
    mkp_code *code;
    mkp_counts counts;
};

struct tuner {
    mkp_tune_settings settings;
    const mkp_decoder_settings *decoder;
    mkp_error *error;
    struct proposer proposer;
    struct entry leaders[LEADERS + 1]; // best first
    int leader_count;
    int tried;
    bool stopped;
    double start;
    uint8_t seen[SEEN_BITS / 8]; // by fingerprint
};

// The added error keeps a lucky short run from looking best.
static double rate_of(const struct entry *entry) {
    return (double)(entry->counts.block_errors + 1) / (double)(entry->counts.frames + 1);
}

static bool keep_going(void *user, const mkp_counts *counts) {
    struct tuner *self = user;
    const mkp_counts *best = self->leader_count ? &self->leaders[0].counts : counts;
    if (self->settings.progress && !self->stopped)
        self->stopped = !self->settings.progress(self->settings.user, self->tried, best);
    return !self->stopped;
}

static mkp_status measure(struct tuner *self, struct entry *entry, uint64_t errors, double share,
                          uint64_t seed) {
    const mkp_sim_settings settings = {.size = sizeof settings,
                                       .channel = self->settings.channel,
                                       .ebn0 = self->settings.ebn0,
                                       .seed = seed,
                                       .max_errors = errors,
                                       .max_seconds = share * self->settings.seconds,
                                       .threads = self->settings.threads,
                                       .progress = keep_going,
                                       .user = self};
    return mkp_simulate(entry->code, self->decoder, &settings, &entry->counts, self->error);
}

// On a tie the earlier entry stays ahead. Without errors on either side, so does the earlier.
static void sort_leaders(struct tuner *self, int kept) {
    struct entry *leaders = self->leaders;
    for (int i = 1; i < self->leader_count; ++i)
        for (int j = i; j > 0 && rate_of(&leaders[j]) < rate_of(&leaders[j - 1]) &&
                        leaders[j - 1].counts.block_errors > 0;
             --j) {
            const struct entry better = leaders[j];
            leaders[j] = leaders[j - 1];
            leaders[j - 1] = better;
        }
    while (self->leader_count > kept)
        mkp_code_destroy(leaders[--self->leader_count].code);
}

static bool is_new(struct tuner *self, const mkp_code *code) {
    const uint32_t bit = mkp_code_fingerprint(code) % SEEN_BITS;
    const bool seen = self->seen[bit / 8] >> bit % 8 & 1;
    self->seen[bit / 8] |= 1 << bit % 8;
    return !seen;
}

// Takes over the code. A loser reaches its few errors soonest, so it costs the least.
static mkp_status enter(struct tuner *self, mkp_code *code) {
    struct entry *entry = &self->leaders[self->leader_count];
    *entry = (struct entry){.code = code};
    mkp_status status = measure(self, entry, GLANCE_ERRORS, ONE_ENTRY, self->settings.seed);
    const bool hopeful = self->leader_count == 0 || rate_of(entry) < 2.5 * rate_of(self->leaders);
    if (status == MKP_OK && hopeful)
        status = measure(self, entry, ENTRY_ERRORS, ONE_ENTRY, self->settings.seed);
    ++self->tried;
    if (hopeful)
        ++self->leader_count;
    else
        mkp_code_destroy(code);
    sort_leaders(self, LEADERS);
    return status;
}

static mkp_status enter_automatic(struct tuner *self) {
    for (int crc = 0; crc < self->settings.crc_count; ++crc) {
        const mkp_code_settings settings = propose_automatic(&self->proposer, crc);
        mkp_code *code;
        TRY(mkp_code_create(&settings, &code, self->error));
        is_new(self, code);
        TRY(enter(self, code));
    }
    return MKP_OK;
}

static mkp_status explore(struct tuner *self) {
    struct proposer *proposer = &self->proposer;
    const double end = self->start + EXPLORING * self->settings.seconds;
    for (int repeats = 0;
         repeats < MOST_REPEATS && seconds_now() < end && keep_going(self, NULL);) {
        const int parent = proposer_pick(proposer, 2 * min_int(PARENTS, self->leader_count));
        const struct plan plan =
            parent % 2 ? propose_neighbour(proposer, self->leaders[parent / 2].code->plan)
                       : propose_random(proposer);
        mkp_code *code;
        if (create_proposal(&plan, &code) == MKP_OUT_OF_MEMORY)
            return NO_MEMORY(self->error);
        if (code && is_new(self, code)) {
            repeats = 0;
            TRY(enter(self, code));
        } else {
            ++repeats;
            mkp_code_destroy(code);
        }
    }
    return MKP_OK;
}

// The leaders got here partly by luck, so they start again from nothing.
static mkp_status race(struct tuner *self) {
    const double share = RACING / fmax(1, ceil(log2(self->leader_count)));
    for (int round = 0; self->leader_count > 1 && !self->stopped; ++round) {
        struct entry racers[LEADERS];
        for (int i = 0; i < self->leader_count && !self->stopped; ++i) {
            racers[i] = round ? self->leaders[i] : (struct entry){.code = self->leaders[i].code};
            TRY(measure(self, &racers[i], FINAL_ERRORS, share / self->leader_count,
                        self->settings.seed + 1));
        }
        if (!self->stopped)
            memcpy(self->leaders, racers, self->leader_count * sizeof *racers);
        sort_leaders(self, (self->leader_count + 1) / 2);
    }
    return MKP_OK;
}

static mkp_status check_settings(const mkp_tune_settings *settings, mkp_error *error) {
    if (!(settings->seconds > 0 && settings->seconds < 1e9))
        return REJECT(error, "seconds = %g; give the search a positive time", settings->seconds);
    TRY(check_ebn0("ebn0", settings->ebn0, error));
    for (int i = 0; i < settings->crc_count; ++i) {
        mkp_code_settings code = {
            .size = sizeof code, .n = settings->n, .k = settings->k, .crc = settings->crcs[i]};
        mkp_code_settings copy;
        TRY(read_code_settings(&copy, &code, error));
    }
    struct transform transform;
    if (settings->exact_length && !transform_factorise(&transform, settings->n))
        return REJECT(error, "n = %d is no product of 2, 3 and 5; allow rate matching",
                      settings->n);
    return MKP_OK;
}

static mkp_status search(struct tuner *self, mkp_code **code, mkp_counts *counts) {
    self->start = seconds_now();
    proposer_init(&self->proposer, &self->settings);
    TRY(enter_automatic(self));
    TRY(explore(self));
    TRY(race(self));
    struct entry winner = {.code = self->leaders[0].code};
    TRY(measure(self, &winner, FINAL_ERRORS, MEASURING, self->settings.seed + 2));
    self->leaders[0].code = NULL;
    *code = winner.code;
    *counts = winner.counts;
    return MKP_OK;
}

mkp_status mkp_tune(const mkp_tune_settings *given, const mkp_decoder_settings *decoder,
                    mkp_code **code, mkp_counts *counts, mkp_error *error) {
    static const mkp_crc no_crc = {0};
    if (!code || !counts)
        return REJECT(error, "code or counts is NULL; pass a place for each");
    *code = NULL;
    mkp_tune_settings settings;
    TRY(read_settings(&settings, sizeof settings, SIZE_THROUGH(mkp_tune_settings, user), given,
                      error));
    if (!settings.crcs || settings.crc_count < 1) {
        settings.crcs = &no_crc;
        settings.crc_count = 1;
    }
    TRY(check_settings(&settings, error));
    struct tuner *self = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    self->settings = settings;
    self->decoder = decoder;
    self->error = error;
    const mkp_status status = search(self, code, counts);
    sort_leaders(self, 0);
    free(self);
    return status;
}
