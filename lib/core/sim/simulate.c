// SPDX-License-Identifier: GPL-3.0-or-later
// The Monte-Carlo loop. Threads and ranks share out a round of chunks; the counts are then added in
// chunk order up to the limit, so they do not depend on who ran what.
#include "design/validate.h"
#include "sim/channel_settings.h"
#include "sim/machine.h"
#include "sim/steered.h"
#include "support/bits.h"
#include "support/status.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { MAX_THREADS = 1024, MAX_RANKS = 65536, MAX_ROUND = 65536 };

static const double ROUND_SECONDS = 0.1;

// The ranks add this up after a round. A chunk is 0 on all ranks but one, so doubles survive that.
struct report {
    uint64_t stopping;
    uint64_t microseconds;
    struct tally chunks[];
};

struct worker {
    struct simulation *run;
    struct trial trial;
    pthread_t thread;
};

struct simulation {
    mkp_sim_settings settings;
    struct worker *workers;
    struct report *report;
    uint64_t first_frame;
    int round; // chunks
    atomic_int taken;
};

mkp_status read_channel_settings(mkp_sim_settings *settings, const mkp_sim_settings *given,
                                 mkp_error *error) {
    TRY(read_settings(settings, sizeof *settings, SIZE_THROUGH(mkp_sim_settings, user), given,
                      error));
    TRY(check_modulation("", settings->channel, settings->bits_per_symbol, error));
    if (!settings->has_probability)
        return check_ebn0("ebn0", settings->ebn0, error);
    if (settings->channel <= MKP_CHANNEL_RAYLEIGH)
        return REJECT(error,
                      "probability = %g is for the erasure and binary symmetric channels; "
                      "give this channel an Eb/N0",
                      settings->probability);
    const double most = settings->channel == MKP_CHANNEL_ERASURE ? 1 : 0.5;
    if (!(settings->probability >= 0 && settings->probability <= most))
        return REJECT(error, "probability = %g; use 0 to %g", settings->probability, most);
    return MKP_OK;
}

static mkp_status check_settings(const mkp_sim_settings *settings, mkp_error *error) {
    if (!(settings->max_seconds >= 0))
        return REJECT(error, "the time limit is %g seconds; use a positive time",
                      settings->max_seconds);
    if (!settings->max_errors && !settings->max_frames && settings->max_seconds == 0 &&
        !settings->progress)
        return REJECT(error, "the run would never end; limit its errors, frames or seconds");
    if (!(settings->min_confidence >= 0 && settings->min_confidence < 1))
        return REJECT(error, "min_confidence = %g; use at least 0 and less than 1",
                      settings->min_confidence);
    if (settings->threads < 0 || settings->threads > MAX_THREADS)
        return REJECT(error, "threads = %d; use 1 to %d", settings->threads, MAX_THREADS);
    if (settings->ranks < 0 || settings->ranks > MAX_RANKS || settings->rank < 0 ||
        settings->rank >= max_int(1, settings->ranks) || (settings->ranks > 1 && !settings->sum))
        return REJECT(error, "rank %d of %d; use 0 <= rank < ranks <= %d, with a sum function",
                      settings->rank, settings->ranks, MAX_RANKS);
    return MKP_OK;
}

static void *work(void *argument) {
    struct worker *worker = argument;
    struct simulation *run = worker->run;
    const uint64_t first_chunk = run->first_frame / worker->trial.frames;
    for (;;) {
        const int64_t chunk =
            run->settings.rank + (int64_t)run->settings.ranks * atomic_fetch_add(&run->taken, 1);
        if (chunk >= run->round)
            return NULL;
        run->report->chunks[chunk] = trial_run(&worker->trial, first_chunk + chunk,
                                               run->first_frame, run->settings.max_frames);
    }
}

// If a thread cannot start, the others do its share.
static void run_round(struct simulation *run) {
    atomic_store(&run->taken, 0);
    int started = 1;
    while (started < min_int(run->settings.threads, run->round) &&
           pthread_create(&run->workers[started].thread, NULL, work, &run->workers[started]) == 0)
        ++started;
    work(&run->workers[0]);
    while (--started > 0)
        pthread_join(run->workers[started].thread, NULL);
}

static bool reached_limit(const mkp_sim_settings *settings, const mkp_counts *counts) {
    return counts->block_errors >= settings->max_errors || counts->frames >= settings->max_frames;
}

// Grows towards ROUND_SECONDS, but not far past where the run is expected to end. All ranks must
// get the same answer.
static int next_round(const struct simulation *run, const mkp_counts *counts, double seconds) {
    const mkp_sim_settings *settings = &run->settings;
    const double frames = run->workers[0].trial.frames;
    double chunks = run->round * fmin(8, ROUND_SECONDS / (seconds + 1e-6));
    chunks = fmin(chunks, (double)(settings->max_errors - counts->block_errors) *
                              (double)counts->frames / (double)(counts->block_errors + 1) / frames);
    chunks = fmax(chunks, settings->ranks * (settings->ranks > 1 ? 4 : settings->threads));
    chunks = fmin(chunks, ceil((double)(settings->max_frames - counts->frames) / frames));
    return (int)fmin(chunks, MAX_ROUND);
}

static void add_tally(struct tally *sum, const struct tally *part) {
    sum->counts.frames += part->counts.frames;
    sum->counts.block_errors += part->counts.block_errors;
    sum->counts.undetected_errors += part->counts.undetected_errors;
    sum->counts.bit_errors += part->counts.bit_errors;
    sum->weight += part->weight;
    sum->squares += part->squares;
}

static void run_to_limit(struct simulation *run, struct tally *tally) {
    const mkp_counts *counts = &tally->counts;
    const mkp_sim_settings *settings = &run->settings;
    const double deadline = seconds_now() + settings->max_seconds;
    double seconds = ROUND_SECONDS;
    bool wanted = true;
    while (!reached_limit(settings, counts) && !run->report->stopping) {
        run->round = next_round(run, counts, seconds);
        ASSERT(run->round >= 1 && run->round <= MAX_ROUND);
        run->first_frame = counts->frames;
        const size_t size = sizeof *run->report + run->round * sizeof *tally;
        memset(run->report, 0, size);
        const double start = seconds_now();
        run_round(run);
        const double now = seconds_now();
        run->report->microseconds = (uint64_t)(1e6 * (now - start));
        run->report->stopping = !wanted || now >= deadline;
        if (settings->ranks > 1)
            settings->sum(settings->user, (uint64_t *)run->report, size / sizeof(uint64_t));
        seconds = 1e-6 * (double)run->report->microseconds / settings->ranks;
        for (int i = 0; i < run->round && !reached_limit(settings, counts); ++i) {
            add_tally(tally, &run->report->chunks[i]);
            if (settings->ml_errors)
                *settings->ml_errors += run->report->chunks[i].ml_errors;
        }
        // A rank may not leave before it has told the others.
        wanted = wanted && (!settings->progress || settings->progress(settings->user, counts));
        run->report->stopping |= !wanted && settings->ranks == 1;
    }
}

mkp_status simulate_steered(const mkp_code *code, const mkp_decoder_settings *decoder,
                            const mkp_sim_settings *given, double distance, struct tally *tally,
                            mkp_error *error) {
    struct simulation run = {0};
    mkp_sim_settings *settings = &run.settings;
    TRY(read_channel_settings(settings, given, error));
    TRY(check_settings(settings, error));
    settings->max_errors = settings->max_errors ? settings->max_errors : UINT64_MAX;
    settings->max_frames = settings->max_frames ? settings->max_frames : UINT64_MAX;
    settings->max_seconds = settings->max_seconds > 0 ? settings->max_seconds : INFINITY;
    settings->threads =
        settings->threads ? settings->threads : min_int(usable_cores(), MAX_THREADS);
    settings->ranks = max_int(1, settings->ranks);

    run.workers = calloc(settings->threads, sizeof *run.workers);
    run.report = malloc(sizeof *run.report + MAX_ROUND * sizeof *tally);
    mkp_status status = run.workers && run.report ? MKP_OK : NO_MEMORY(error);
    for (int i = 0; status == MKP_OK && i < settings->threads; ++i) {
        run.workers[i].run = &run;
        status = trial_init(&run.workers[i].trial, code, decoder, settings, error);
        if (status == MKP_OK && distance > 0)
            trial_steer(&run.workers[i].trial, distance);
    }
    if (status == MKP_OK) {
        run.report->stopping = 0;
        run_to_limit(&run, tally);
    }
    for (int i = 0; run.workers && i < settings->threads; ++i)
        trial_free(&run.workers[i].trial);
    free(run.workers);
    free(run.report);
    return status;
}

mkp_status mkp_simulate(const mkp_code *code, const mkp_decoder_settings *decoder,
                        const mkp_sim_settings *settings, mkp_counts *counts, mkp_error *error) {
    if (!code || !counts)
        return REJECT(error, "code or counts is NULL; pass a code and zeroed counts");
    struct tally tally = {.counts = *counts};
    const mkp_status status = simulate_steered(code, decoder, settings, 0, &tally, error);
    *counts = tally.counts;
    return status;
}
