// SPDX-License-Identifier: GPL-3.0-or-later
// The union bound: the sum over codewords of the chance that each alone beats the one sent. A tie
// is lost half the time. The form for Rayleigh fading is that for diversity in [Proakis08].
#include "sim/channel_settings.h"
#include "support/stable_math.h"
#include "support/status.h"

#include <mkpolar/analysis.h>

#include <math.h>

// Returns the chance that more than half of the trials fail, with half of the chance of a tie.
static double majority_fails(int trials, double p) {
    if (p <= 0 || trials == 0)
        return trials ? 0 : 0.5;
    const int first = (trials + 1) / 2;
    double log_term = first * log(p) + (trials - first) * log1p(-p);
    for (int i = 1; i <= first; ++i)
        log_term += log((trials - first + i) / (double)i);
    double term = exp(log_term);
    double sum = 2 * first == trials ? term / 2 : term;
    for (int failed = first; failed < trials; ++failed)
        sum += term *= (trials - failed) / (failed + 1.) * p / (1 - p);
    return sum;
}

static double pairwise_error(const mkp_sim_settings *settings, int n, int k, int weight) {
    const double esn0 = from_decibels(settings->ebn0) * k / n;
    const double p = settings->has_probability
                         ? settings->probability
                         : mkp_channel_probability(settings->channel, n, k, settings->ebn0);
    switch (settings->channel) {
    case MKP_CHANNEL_ERASURE:
        return pow(p, weight) / 2;
    case MKP_CHANNEL_BINARY_SYMMETRIC:
        return majority_fails(weight, p);
    case MKP_CHANNEL_RAYLEIGH: // It errs as 2 w - 1 hard decisions on one faded bit each would.
        return majority_fails(weight ? 2 * weight - 1 : 0, (1 - sqrt(esn0 / (1 + esn0))) / 2);
    default: // With QPSK and an odd n, the last symbol has one bit.
        return erfc(sqrt(weight * esn0 * n / (n + (settings->bits_per_symbol == 2) * (n % 2)))) / 2;
    }
}

mkp_status mkp_union_bound(int n, int k, const mkp_weight_term *terms, int count,
                           const mkp_sim_settings *channel, double *bler, mkp_error *error) {
    mkp_sim_settings settings;
    TRY(read_channel_settings(&settings, channel, error));
    if (settings.bits_per_symbol > (settings.channel == MKP_CHANNEL_AWGN ? 2 : 1))
        return REJECT(error,
                      "with %d bits a symbol, weights alone give no union bound; use BPSK, or QPSK "
                      "over AWGN",
                      settings.bits_per_symbol);
    if (k < 1 || k > n || n > MKP_MAX_LENGTH)
        return REJECT(error, "n = %d and k = %d; use 1 <= k <= n <= %d", n, k, MKP_MAX_LENGTH);
    if (!bler || count < 0 || (count && !terms))
        return REJECT(error, "count = %d; give that many terms, and a place for the bound", count);
    double sum = 0;
    for (const mkp_weight_term *term = terms; count-- > 0; ++term) {
        if (term->weight < 0 || term->weight > n)
            return REJECT(error, "a term has the weight %d; use 0 to %d", term->weight, n);
        sum += (double)term->count * pairwise_error(&settings, n, k, term->weight);
    }
    *bler = fmin(sum, 1);
    return MKP_OK;
}
