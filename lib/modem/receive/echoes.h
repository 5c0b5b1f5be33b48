// SPDX-License-Identifier: GPL-3.0-or-later
// The channel's echoes: measured from what the guessed symbols leave unexplained, followed over
// time, and cut down to the few paths that stand out of the noise. In a clean channel that is one.
#pragma once

#include "modem/dsp/signal.h"
#include "modem/receive/loop.h"

// Lags are half symbols, from ECHO_REACH symbols before the strongest path on.
enum { ECHO_REACH = 16, LAGS = 4 * ECHO_REACH, MAIN_LAG = LAGS / 2, MOST_SOUNDED = 160 };

struct response {
    float re[LAGS];
    float im[LAGS];
};

// A measurement of the response, less what was expected.
struct sounding {
    struct response error;
    float variance;
    float noise; // the power left unexplained
    float doubt; // the guesses' share of variance
    float shown; // the share of an echo that they left to be seen, which `error` allows for
};

// Followers differ in how fast they expect the echoes to change. The best at predicting is used.
enum { FOLLOWERS = 4 };

struct follower {
    struct response value;
    struct response rate;
    struct covariance covariance;
    float misses;
};

struct echoes {
    float pulse[2 * LAGS];
    struct response paths;
    struct response response; // the paths through the pulse and its matched filter
    int path_count;
    int path_lags[LAGS];
    struct follower followers[FOLLOWERS];
    int leader;
};

void echoes_init(struct echoes *echoes);

// A stretch of symbols to sound the channel with.
struct stretch {
    struct signal phases[2]; // as sampler_read gives them
    struct signal sent;      // the guesses times the gain, with ECHO_REACH more either side
    const float *noise;      // for the weights
    const float *doubt;      // the variance of `sent`
    int count;
};

// `left` gets each symbol's unexplained power, unless it is NULL.
struct sounding sound_echoes(const struct echoes *echoes, const struct stretch *stretch,
                             float *left);

// Takes a sounding of the preamble as all there is to know.
void echoes_restart(struct echoes *echoes, const struct sounding *sounding);
void echoes_follow(struct echoes *echoes, const struct sounding *sounding);

// Scales the paths, and with `all` the followers too.
void echoes_scale(struct echoes *echoes, float factor, bool all);

// How many symbols later than expected the sounding came, and the variance of that.
double sounding_delay(const struct echoes *echoes, const struct sounding *sounding,
                      double *variance);

// The paths' RMS delay spread, in symbols.
float delay_spread(const struct echoes *echoes);
