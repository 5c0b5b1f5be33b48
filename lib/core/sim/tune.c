// SPDX-License-Identifier: GPL-3.0-or-later
// The tuner is a random local search, with simulation as its measure. It explores for the first
// part of its time, mostly by changing its best codes, the leaders. It then races those by
// successive halving, which drops the worse half each round, and measures the winner on fresh
// noise.
#include "design/validate.h"
#include "sim/candidates.h"
#include "sim/judge.h"
#include "sim/machine.h"
#include "support/bits.h"
#include "support/status.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEADERS = 16,
    PARENTS = 4,
    SPELLS = 4,           // of exploring, each on its own noise, lest a lucky leader stay ahead
    FINAL_ERRORS = 20000, // 1.4% either way; more would not change a choice
    RACE_DOUBLINGS = 4,   // beyond the judge's last stage
    SEEN_BITS = 1 << 22,
    MOST_REPEATS = 3000, // in a row, which means that the space is used up
};

// These are shares of the time.
static const double EXPLORING = 0.66, RACING = 0.25, MEASURING = 0.07, ONE_ENTRY = 0.006;

struct tuner {
    mkp_tune_settings settings;
    struct judge judge;
    struct proposer proposer;
    struct entry leaders[LEADERS + 1]; // best first
    int leader_count;
    mkp_counts best;
    int tried;
    bool stopped;
    double start;
    uint8_t seen[SEEN_BITS / 8]; // by fingerprint
};

static bool keep_going(void *user, const mkp_counts *counts) {
    struct tuner *self = user;
    (void)counts;
    if (self->settings.progress && !self->stopped)
        self->stopped = !self->settings.progress(self->settings.user, self->tried, &self->best);
    return !self->stopped;
}

// On a tie the earlier entry stays ahead.
static void sort_leaders(struct tuner *self, int kept) {
    struct entry *leaders = self->leaders;
    for (int i = 1; i < self->leader_count; ++i)
        for (int j = i;
             j > 0 && tally_rate(&leaders[j].latest) < tally_rate(&leaders[j - 1].latest); --j) {
            const struct entry better = leaders[j];
            leaders[j] = leaders[j - 1];
            leaders[j - 1] = better;
        }
    while (self->leader_count > kept)
        mkp_code_destroy(leaders[--self->leader_count].code);
    self->best = tally_as_counts(&leaders[0].latest);
}

static bool is_new(struct tuner *self, const mkp_code *code) {
    const uint32_t bit = mkp_code_fingerprint(code) % SEEN_BITS;
    const bool seen = self->seen[bit / 8] >> bit % 8 & 1;
    self->seen[bit / 8] |= 1 << bit % 8;
    return !seen;
}

// Takes over the code. One whose measurement was cut short cannot lead, unless it is the first.
static mkp_status enter(struct tuner *self, mkp_code *code) {
    ASSERT(self->leader_count <= LEADERS);
    struct entry *entry = &self->leaders[self->leader_count];
    *entry = (struct entry){.code = code};
    const struct entry *leader = self->leader_count ? self->leaders : NULL;
    bool passed = false;
    mkp_status status =
        leader ? MKP_OK : judge_calibrate(&self->judge, code, ONE_ENTRY * self->settings.seconds);
    if (status == MKP_OK)
        status = judge_stages(&self->judge, entry, leader, &passed);
    ++self->tried;
    if (!leader || (passed && !self->stopped))
        ++self->leader_count;
    else
        mkp_code_destroy(code);
    sort_leaders(self, LEADERS);
    return status;
}

static mkp_status enter_settings(struct tuner *self, const mkp_code_settings *settings) {
    mkp_code *code;
    TRY(mkp_code_create(settings, &code, self->judge.error));
    if (is_new(self, code))
        return enter(self, code);
    mkp_code_destroy(code);
    return MKP_OK;
}

static bool tries_precoded(const struct tuner *self) {
    return self->settings.precoded && self->proposer.list_size > 1;
}

static mkp_status enter_designs(struct tuner *self) {
    if (self->settings.resume)
        TRY(enter_settings(self, mkp_code_describe(self->settings.resume)));
    for (int plain = !tries_precoded(self); plain < 2; ++plain)
        for (int crc = 0; crc < self->settings.crc_count && !self->stopped; ++crc) {
            const mkp_code_settings settings = propose_automatic(
                &self->proposer, plain ? MKP_DESIGN_AUTO : MKP_DESIGN_PRECODED, crc);
            TRY(enter_settings(self, &settings));
        }
    return MKP_OK;
}

// Proposes mostly codes of the leader's kind. Precoded ones gain more from changes than from fresh
// starts.
static mkp_status propose(struct tuner *self, mkp_code **code) {
    struct proposer *proposer = &self->proposer;
    const bool led_by_precoded = self->leaders[0].code->constraints.count > 0;
    const bool precoded =
        tries_precoded(self) && proposer_pick(proposer, 16) >= (led_by_precoded ? 1 : 10);
    const int rank =
        proposer_pick(proposer, 1 + proposer_pick(proposer, min_int(PARENTS, self->leader_count)));
    const mkp_code *parent = proposer_pick(proposer, 2) ? self->leaders[rank].code : NULL;
    return (precoded ? propose_precoded : propose_plain)(proposer, parent, code);
}

static mkp_status explore_until(struct tuner *self, double end) {
    for (int repeats = 0;
         repeats < MOST_REPEATS && seconds_now() < end && keep_going(self, NULL);) {
        mkp_code *code;
        if (propose(self, &code) == MKP_OUT_OF_MEMORY)
            return NO_MEMORY(self->judge.error);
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

// Measures every leader again: through the stages, or else on up to `frames`. An interruption
// leaves them as they were.
static mkp_status measure_leaders(struct tuner *self, uint64_t frames, double seconds) {
    struct entry measured[LEADERS];
    bool passed;
    for (int i = 0; i < self->leader_count && !self->stopped; ++i) {
        measured[i] = self->leaders[i];
        TRY(frames ? judge_frames(&self->judge, &measured[i], frames, seconds)
                   : judge_stages(&self->judge, &measured[i], NULL, &passed));
    }
    if (!self->stopped)
        memcpy(self->leaders, measured, self->leader_count * sizeof *measured);
    sort_leaders(self, LEADERS);
    return MKP_OK;
}

static mkp_status explore(struct tuner *self) {
    for (int spell = 1; spell <= SPELLS && !self->stopped; ++spell) {
        const double end = self->start + EXPLORING * self->settings.seconds * spell / SPELLS;
        if (spell > 1 && seconds_now() < end) {
            sort_leaders(self, PARENTS);
            ++self->judge.settings.seed;
            TRY(measure_leaders(self, 0, 0));
        }
        TRY(explore_until(self, end));
    }
    return MKP_OK;
}

// The leaders got here partly by luck, so they start again from nothing.
static mkp_status race(struct tuner *self) {
    const struct judge *judge = &self->judge;
    const double round = RACING * self->settings.seconds / fmax(1, ceil(log2(self->leader_count)));
    const double most = ldexp((double)judge->first_frames, judge->stages - 1 + RACE_DOUBLINGS);
    ++self->judge.settings.seed;
    for (int i = 0; i < self->leader_count && self->leader_count > 1 && !self->stopped; ++i)
        self->leaders[i].latest = (struct tally){0};
    for (double frames = 1; self->leader_count > 1 && !self->stopped;) {
        const double seconds = round / self->leader_count;
        frames = fmin(most, frames + seconds / judge->frame_seconds);
        TRY(measure_leaders(self, (uint64_t)frames, 1.25 * seconds));
        sort_leaders(self, (self->leader_count + 1) / 2);
    }
    return MKP_OK;
}

static mkp_status check_resumed(const mkp_tune_settings *settings, mkp_error *error) {
    const mkp_code_settings *own = mkp_code_describe(settings->resume);
    if (own->n != settings->n || own->k != settings->k)
        return REJECT(error, "the code to resume is (%d,%d), not (%d,%d); tune at its size", own->n,
                      own->k, settings->n, settings->k);
    if (own->sent_positions || own->message_positions || own->systematic_positions)
        return REJECT(error, "the code to resume has positions of its own, as extended and 5G "
                             "codes do; resume from a designed or tuned one");
    if (own->rate_matching && settings->exact_length)
        return REJECT(error, "the code to resume is rate-matched; leave exact_length out");
    if (own->constraint_count && !settings->precoded)
        return REJECT(error, "the code to resume has constraints; allow precoded codes");
    for (int i = 0; i < settings->crc_count; ++i)
        if (memcmp(&own->crc, &settings->crcs[i], sizeof own->crc) == 0)
            return MKP_OK;
    return REJECT(error, "the code to resume has a CRC of width %d; add it to those to choose from",
                  own->crc.width);
}

static mkp_status check_settings(const mkp_tune_settings *settings, mkp_error *error) {
    if (!(settings->seconds > 0 && settings->seconds < 1e9))
        return REJECT(error, "seconds = %g; give the search a positive time", settings->seconds);
    TRY(check_ebn0("ebn0", settings->ebn0, error));
    TRY(check_modulation("", settings->channel, settings->bits_per_symbol, error));
    for (int i = 0; i < settings->crc_count; ++i) {
        mkp_code_settings code = {.size = sizeof code,
                                  .n = settings->n,
                                  .k = settings->k,
                                  .crc = settings->crcs[i],
                                  .exact_length = settings->exact_length,
                                  .estimator = settings->estimator};
        mkp_code_settings copy;
        TRY(read_code_settings(&copy, &code, error));
    }
    return settings->resume ? check_resumed(settings, error) : MKP_OK;
}

static mkp_status search(struct tuner *self, mkp_code **code, mkp_counts *counts) {
    self->start = seconds_now();
    TRY(enter_designs(self));
    TRY(explore(self));
    TRY(race(self));
    mkp_sim_settings fresh = self->judge.settings;
    ++fresh.seed;
    fresh.max_errors = FINAL_ERRORS;
    fresh.max_seconds = MEASURING * self->settings.seconds;
    *counts = (mkp_counts){0};
    TRY(mkp_simulate(self->leaders[0].code, self->judge.decoder, &fresh, counts,
                     self->judge.error));
    *code = self->leaders[0].code;
    self->leaders[0].code = NULL;
    return MKP_OK;
}

mkp_status mkp_tune(const mkp_tune_settings *given, const mkp_decoder_settings *given_decoder,
                    mkp_code **code, mkp_counts *counts, mkp_error *error) {
    static const mkp_crc no_crc = {0};
    if (!code || !counts)
        return REJECT(error, "code or counts is NULL; pass a place for each");
    *code = NULL;
    mkp_tune_settings settings;
    mkp_decoder_settings decoder;
    TRY(read_settings(&settings, sizeof settings, SIZE_THROUGH(mkp_tune_settings, user), given,
                      error));
    TRY(read_settings(&decoder, sizeof decoder, SIZE_THROUGH(mkp_decoder_settings, isa),
                      given_decoder, error));
    if (!settings.crcs || settings.crc_count < 1) {
        settings.crcs = &no_crc;
        settings.crc_count = 1;
    }
    if (settings.bits_per_symbol > 1 && settings.estimator == MKP_ESTIMATOR_AUTO)
        settings.estimator = MKP_ESTIMATOR_DENSITY_EVOLUTION;
    TRY(check_settings(&settings, error));
    struct tuner *self = calloc(1, sizeof *self);
    if (!self)
        return NO_MEMORY(error);
    // A resumed search must not retrace its steps, nor trust the noise that chose its code.
    const uint64_t seed =
        settings.seed +
        (settings.resume ? (uint64_t)mkp_code_fingerprint(settings.resume) << 8 : 0);
    self->settings = settings;
    self->judge = (struct judge){.decoder = &decoder,
                                 .settings = {.size = sizeof(mkp_sim_settings),
                                              .channel = settings.channel,
                                              .ebn0 = settings.ebn0,
                                              .bits_per_symbol = settings.bits_per_symbol,
                                              .seed = seed,
                                              .threads = settings.threads,
                                              .progress = keep_going,
                                              .user = self},
                                 .error = error};
    // The decoder refuses a list size that is out of range, and says so better.
    const int list_size = max_int(1, min_int(decoder.list_size, MKP_MAX_LIST_SIZE));
    proposer_init(&self->proposer, &self->settings, list_size, seed);
    const mkp_status status = search(self, code, counts);
    sort_leaders(self, 0);
    free(self);
    return status;
}
