// SPDX-License-Identifier: GPL-3.0-or-later
// The covariance of a Kalman filter on a value and its rate.
#pragma once

struct covariance {
    double value;
    double both;
    double rate;
};

struct loop {
    double value;
    double rate;
    struct covariance covariance;
};

// The last two are the variance that each gains a step.
static inline void covariance_advance(struct covariance *p, double steps, double value_wander,
                                      double rate_wander) {
    p->value += steps * (2 * p->both + steps * p->rate + value_wander);
    p->both += steps * p->rate;
    p->rate += steps * rate_wander;
}

// For a measurement of the value. Writes the shares of its error that value and rate take.
static inline void covariance_correct(struct covariance *p, double variance, double *gains) {
    gains[0] = p->value / (p->value + variance);
    gains[1] = p->both / (p->value + variance);
    p->rate -= gains[1] * p->both;
    p->both -= gains[0] * p->both;
    p->value -= gains[0] * p->value;
}
