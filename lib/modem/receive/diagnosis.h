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

#ifdef __cplusplus
}
#endif
