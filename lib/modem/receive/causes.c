// SPDX-License-Identifier: GPL-3.0-or-later
// Causes that leave a mark of their own come first: a false lock, missing pilots, a second
// preamble. The rest are weighed by the decibels that each costs. docs/studies/causes.py checks the
// thresholds here and in pilots.c.
#include "modem/receive/causes.h"

#include "modem/receive/diagnosis.h"
#include "modem/receive/false_lock.h"
#include "modem/receive/leftovers.h"
#include "modem/receive/pilots.h"

#include <math.h>
#include <stdlib.h>

// Before a burst's lead lies the last one's tail, so so many symbols there are surely silent.
enum { SILENT_SYMBOLS = TAIL_SYMBOLS - 4 };

// Beyond this carrier, in radians a symbol, the front end cuts into the signal.
static const double WIDEST_CARRIER = M_PI;

static float mean_power(struct signal signal, int count) {
    float sum = 0;
    for (int i = 0; i < count; ++i)
        sum += squared(value_at(signal, i));
    return sum / (float)count;
}

// Lost samples may have taken all but the next burst's lead. That is short, so it must be plainly
// quieter to count.
bool is_on_air_before(const struct demodulator *self, int symbol) {
    const struct symbols *symbols = &self->symbols;
    const struct preamble_powers preamble = measure_preamble(symbols);
    const float least = preamble.noise + 0.3F * preamble.signal;
    const int lead = LEAD_SYMBOLS - 4;
    symbol = min_int(symbol, symbols->count);
    ASSERT(symbol >= SILENT_SYMBOLS + 2);
    if (symbol + LEAD_SYMBOLS < symbols->count &&
        mean_power(from(symbols->received, symbol + 1), lead) <
            lesser(least, 0.35F * (preamble.noise + preamble.signal)))
        return false;
    return mean_power(from(symbols->received, symbol - 2 - SILENT_SYMBOLS), SILENT_SYMBOLS) > least;
}

// A loss of only a few symbols stays within the equaliser's reach. The only path then seems to
// vanish, and another to appear.
static bool has_slipped(const struct demodulator *self) {
    float near = 0, far = 0;
    for (int lag = 0; lag < LAGS; ++lag)
        *(abs(lag - MAIN_LAG) <= 2 ? &near : &far) +=
            squared(CMPLXF(self->echoes.paths.re[lag], self->echoes.paths.im[lag]));
    return self->preamble_paths == 1 && far > near;
}

// Returns Shannon's limit, plus about how far a good code of this size stays from it.
static double needed_snr_db(const struct shape *shape, int k) {
    const double bits = (double)shape->bits_per_symbol * k / shape->n;
    const double limit = shape->bits_per_symbol == 1 ? (exp2(2 * bits) - 1) / 2 : exp2(bits) - 1;
    return 10 * log10(limit) + 0.4 + 0.35 * bits + 14 / sqrt(k) + (double)k / shape->n;
}

// Returns the preamble's power over that of the silence before it. Noise that comes and goes with
// the signal does not lower this.
static double snr_over_silence_db(const struct demodulator *self) {
    PLANES(SILENT_SYMBOLS + 2 * STRIP) planes[2];
    const struct sampler sampler = sampler_start(&self->dsp->filter, &self->detection);
    sampler_read(&sampler, self->cleaned, LEAD_SYMBOLS - 2 - SILENT_SYMBOLS, SILENT_SYMBOLS,
                 (struct signal[]){SIGNAL(planes[0]), SIGNAL(planes[1])});
    return decibels(1 / (mean_power(SIGNAL(planes[0]), SILENT_SYMBOLS) + 1e-9F));
}

// Clipping leaves the symbols' sizes more alike than the constellation has them, and noise less.
// Returns the kurtosis that noise would give, less the one that is found.
static float compression(const struct demodulator *self, float snr) {
    const struct symbols *symbols = &self->symbols;
    if (symbols->shape.bits_per_symbol < 4) // These symbols have one size.
        return 0;
    const float kurtosis = symbols->shape.bits_per_symbol == 4 ? 33.F / 25 : 29.F / 21;
    float count = 1e-9F, powers = 1e-9F, squares = 0;
    for (int i = FIRST_PILOT; i < min_int(symbols->count, LONGEST_FFT); ++i)
        if (symbols->kinds[i] == SLOT_SQUARE) {
            const float power = lesser(squared(value_at(symbols->received, i)), 1e6F);
            count += 1;
            powers += power;
            squares += power * power;
        }
    const float signal = snr / (1 + snr);
    const float expected = 2 - (2 - kurtosis) * signal * signal;
    return count > 100 ? expected - count * squares / (powers * powers) : 0;
}

// All are in decibels. A margin is a signal-to-noise ratio less the one that the code needs, and a
// loss is the difference of two such ratios.
struct balance {
    double needed;
    double margin;         // as the receiver measures it, with all echoes counted as signal
    double head_margin;    // in the preamble, before the carrier could run away
    double level_margin;   // from powers alone, which need no carrier
    double silence_margin; // over the noise before the burst
    double steady_margin;  // after all the losses
    double echo_loss;
    double fading_loss;
    double pulse_loss;
};

static struct balance draw_balance(const struct demodulator *self, int k, double snr_db,
                                   struct ratios ratios, struct pilot_evidence pilots) {
    const struct preamble_powers preamble = measure_preamble(&self->symbols);
    const double needed = needed_snr_db(&self->symbols.shape, k);
    return (struct balance){
        .needed = needed,
        .margin = snr_db - needed,
        .head_margin =
            fmax(decibels(ratios.head), decibels(preamble.signal / preamble.noise) - 1) - needed,
        .level_margin = decibels(pilots.snr) - needed,
        .silence_margin = snr_over_silence_db(self) - needed,
        .steady_margin = decibels(ratios.disturbed) - needed,
        .echo_loss = snr_db - decibels(ratios.mean),
        .fading_loss = decibels(ratios.mean) - decibels(ratios.faded),
        .pulse_loss = decibels(ratios.faded) - decibels(ratios.disturbed)};
}

// A slow drift is blamed only if the burst grew worse after its preamble. What counts as slow
// falls with the phase error that the code can bear.
static bool is_drift_to_blame(const struct balance *balance, struct pilot_evidence pilots) {
    const bool is_fast = fabsf(pilots.drift) * pow(10, balance->needed / 20) > 3e-6;
    return pilots.drift != 0 && balance->head_margin > -1 &&
           (is_fast || balance->head_margin - balance->steady_margin > 1.5);
}

// An impairment is blamed if the signal was about strong enough without it, or if it costs more
// than the signal lacks.
static const char *weigh_impairments(const struct demodulator *self, int k,
                                     struct pilot_evidence pilots, bool met_impulse) {
    const struct conditions conditions = diagnose(self);
    const struct ratios ratios = measure_ratios(self);
    const struct leftovers leftovers = examine_leftovers(self);
    const struct balance own = draw_balance(self, k, conditions.snr_db, ratios, pilots);
    const double best_margin = fmax(own.margin, own.level_margin - 0.5);
    const bool is_rough = self->phase_noise > 0.3F, swings = pilots.swing > 0.1F;
    if (leftovers.has_far_echo)
        return "echoes";
    // The equaliser colours the noise too, but only if the preamble had echoes.
    if ((leftovers.has_band_edge && self->preamble_paths == 1) ||
        (leftovers.has_tone && conditions.interference & TONES))
        return "interference";
    if (is_drift_to_blame(&own, pilots))
        return "frequency drift";
    if ((met_impulse || conditions.interference & PULSES) && !is_rough &&
        own.pulse_loss > fmax(0.1, own.fading_loss))
        return "interference";
    if (!swings && has_slipped(self))
        return "lost samples";
    if (swings && (is_rough || own.fading_loss > fmax(0.25, best_margin > -1 ? 0 : -best_margin)))
        return "fading";
    // A tracker that has lost the carrier's phase lets the gain fade, although the level is steady.
    const bool lost_phase =
        own.level_margin > own.margin + 4 && (own.fading_loss > 0.5 || ratios.mean < 0.1F);
    if (!swings && (is_rough || pilots.has_phase_noise || lost_phase) && best_margin > -1.5)
        return "phase noise";
    if (!is_rough && compression(self, ratios.mean) > 0.1F)
        return "distortion";
    if (own.echo_loss > fmax(0.5, -own.margin))
        return "echoes";
    // The noise of a weak signal is the same with the signal as without it.
    const bool is_plain_noise = !is_rough &&
                                (own.level_margin + own.silence_margin) / 2 < own.margin + 2 &&
                                (!conditions.interference || own.margin < -1);
    return own.margin < 0.7 && is_plain_noise ? "weak signal" : "unknown";
}

const char *find_cause(const struct demodulator *self, int k, struct circumstances circumstances) {
    if (fabs(self->detection.frequency) > WIDEST_CARRIER || false_lock_offset(self))
        return "carrier out of range";
    if (circumstances.ending == ENDED_WITH_INPUT)
        return "end of input";
    if (circumstances.is_overlapped)
        return "collision";
    const struct pilot_evidence pilots = examine_pilots(self, circumstances.alone_until);
    if (pilots.are_lost)
        return "lost samples";
    if (circumstances.has_rival)
        return circumstances.was_on_air ? "collision" : "lost samples";
    return weigh_impairments(self, k, pilots, circumstances.met_impulse);
}
