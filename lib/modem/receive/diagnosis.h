// SPDX-License-Identifier: GPL-3.0-or-later
// What a burst's demodulation tells of its channel, and what most likely harmed it.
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
    const char *cause;       // the likeliest, should the packet be damaged
};

struct demodulator;

// Describes a complete and refined burst. `k` is that of its code, or 0 if the code is unknown, and
// no cause is then given.
struct conditions diagnose(const struct demodulator *demodulator, int k);

#ifdef __cplusplus
}
#endif
