// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/adaptation.h"

#include <math.h>

// Each length of frame has its own extended codes, which take time to make. Short frames would gain
// little from them.
enum { SHORTEST_WITH_PARTS = 256 };

// The weight of a new report in each forecast.
static const float WEIGHTS[FORECASTS] = {1, 0.25F, 0.05F};

// A frame that needs a second burst also waits a round trip, and holds up those behind it.
static const double RETRY_WORTH = 0.9;

// These steps settle where about one frame in fifteen fails without a reason.
static const float DISTRUST_UP_DB = 0.3F, DISTRUST_DOWN_DB = 0.02F, DISTRUST_DECAY = 0.99F,
                   MOST_DISTRUST_DB = 20;

void adaptation_init(struct adaptation *self, int mode, bool may_extend) {
    *self = (struct adaptation){
        .mode = mode, .may_extend = may_extend, .rate.mode = mode ? mode : STURDIEST_MODE};
}

static int kept_errors(const struct adaptation *self) {
    return (int)earlier(self->error_count, KEPT_ERRORS);
}

static int best_forecast(const struct adaptation *self) {
    int best = 0;
    float least = INFINITY;
    for (int forecast = 0; forecast < FORECASTS; ++forecast) {
        float sum = 0;
        for (int i = 0; i < kept_errors(self); ++i)
            sum += fabsf(self->errors_db[forecast][i]);
        best = sum < least ? forecast : best;
        least = fminf(least, sum);
    }
    return best;
}

static double trusted_db(const struct adaptation *self, int forecast) {
    return self->belief.forecasts_db[forecast] - self->belief.distrust_db;
}

// Fills in the bytes a symbol that a full frame makes if it is decoded after each part.
static void find_yields(const struct adaptation *self, struct rate rate, double yields[PARTS]) {
    struct header header = rate_header(rate, rate_frame_bytes(rate));
    const int first = burst_symbols(&header);
    yields[rate.last_part] = (double)header.length / first;
    header.first_part = rate.last_part + 1;
    while (++header.last_part < PARTS)
        yields[header.last_part] =
            self->may_extend * RETRY_WORTH * header.length / (first + burst_symbols(&header));
}

static double expected_yield(const struct adaptation *self, struct rate rate, int forecast) {
    double yields[PARTS] = {0};
    find_yields(self, rate, yields);
    double sum = 0;
    // One more error of 0 stands in until some are known.
    for (int i = -1; i < kept_errors(self); ++i) {
        const double snr_db =
            trusted_db(self, forecast) + (i < 0 ? 0 : self->errors_db[forecast][i]);
        struct rate needed = rate;
        while (needed.last_part < PARTS && snr_db < rate_threshold_db(needed))
            ++needed.last_part;
        sum += needed.last_part < PARTS ? yields[needed.last_part] : 0;
    }
    return sum;
}

static struct rate best_rate(const struct adaptation *self, bool with_parts) {
    if (self->mode || !self->belief.is_known)
        return self->rate;
    const int forecast = best_forecast(self);
    struct rate best = {STURDIEST_MODE, 0};
    double most = 0;
    for (int last_part = 0; last_part < (with_parts ? PARTS : 1); ++last_part)
        for (int mode = 1; mode <= MODES; ++mode) {
            const double yield = expected_yield(self, (struct rate){mode, last_part}, forecast);
            best = yield > most ? (struct rate){mode, last_part} : best;
            most = fmax(most, yield);
        }
    return best;
}

void adaptation_hear_level(struct adaptation *self, const struct belief *then, double snr_db) {
    for (int i = 0; i < FORECASTS; ++i) {
        float *forecast = &self->belief.forecasts_db[i];
        *forecast += (self->belief.is_known ? WEIGHTS[i] : 1) * ((float)snr_db - *forecast);
        if (then->is_known)
            self->errors_db[i][self->error_count % KEPT_ERRORS] =
                (float)snr_db - then->forecasts_db[i];
    }
    self->error_count += then->is_known;
    self->belief.is_known = true;
    self->rate = best_rate(self, self->may_extend);
}

void adaptation_hear_outcome(struct adaptation *self, const struct belief *then,
                             const struct failure *failure) {
    float *distrust = &self->belief.distrust_db;
    // The frames of one round trip fail for one reason, so together they count only a few times.
    if (!failure)
        *distrust = fmaxf(0, *distrust * DISTRUST_DECAY - DISTRUST_DOWN_DB);
    else if (failure->progress >= 1 && *distrust < then->distrust_db + 3 * DISTRUST_UP_DB)
        *distrust = fminf(MOST_DISTRUST_DB, *distrust + DISTRUST_UP_DB);
}

static int symbols_at(struct rate rate, int length) {
    const struct header header = rate_header(rate, length);
    return burst_symbols(&header);
}

struct rate adaptation_rate(const struct adaptation *self, int64_t length) {
    if (self->mode || length >= SHORTEST_WITH_PARTS)
        return self->rate;
    // No burst is shorter than its header, so a sturdier mode may cost nothing.
    struct rate rate = best_rate(self, false);
    while (rate.mode > STURDIEST_MODE && symbols_at((struct rate){rate.mode - 1, 0}, (int)length) <=
                                             symbols_at(rate, (int)length))
        --rate.mode;
    return rate;
}

bool adaptation_expects_success(const struct adaptation *self, struct rate rate) {
    return trusted_db(self, best_forecast(self)) >= rate_threshold_db(rate);
}

bool adaptation_extend(const struct adaptation *self, const struct failure *failure,
                       struct header *header) {
    const double snr_db = trusted_db(self, best_forecast(self));
    // A frame that should have been decoded has shown that its progress is overrated.
    const double missing = 1.02 - fmin(failure->progress, 0.9);
    header->has_parts = true;
    header->first_part = header->last_part = failure->parts % PARTS;
    while (header->last_part < PARTS - 1 && burst_progress(header, snr_db) < missing)
        ++header->last_part;
    if (self->mode)
        return true;
    const int full = rate_frame_bytes(self->rate);
    const double anew = fmax(symbols_at(self->rate, 0),
                             (double)symbols_at(self->rate, full) * header->length / full);
    return burst_progress(header, snr_db) >= missing && burst_symbols(header) < anew;
}
