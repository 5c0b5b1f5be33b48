// SPDX-License-Identifier: GPL-3.0-or-later
// What a burst's demodulation tells of its channel.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

enum interference { TONES = 1, PULSES = 2, IMPULSES = 4 };

struct conditions {
    double snr_db;           // Es/N0
    double steady_snr_db;    // the Es/N0 in white noise that would carry as much
    double frequency_offset; // cycles a symbol, at the burst's end
    double delay_spread;     // RMS, in symbols
    unsigned interference;   // a set of the above
    const char *cause;       // of a damaged packet, from causes.h; NULL if its code is unknown
};

struct demodulator;

// Describes a complete and refined burst, but for the cause.
struct conditions diagnose(const struct demodulator *demodulator);

// Signal-to-noise ratios after the equaliser. `faded` is the steady one with the capacity that the
// gain's changes leave, and `disturbed` allows for the noise's changes too.
struct ratios {
    float mean;
    float head; // in the preamble
    float faded;
    float disturbed;
    int pulsed; // groups
};

struct ratios measure_ratios(const struct demodulator *demodulator);

// Keeps a signal-to-noise ratio within what the receiver can measure.
double decibels(double ratio);

#ifdef __cplusplus
}
#endif
