// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/rates.h"

#include "modem/format/burst.h"
#include "modem/format/codes.h"
#include "modem/format/framing.h"
#include "station/frame.h"

#include <math.h>

// A full frame has about this many data symbols, which makes the preamble and header 5% of its
// burst. BPSK gets twice as many, or the frame's own head would weigh more than those.
enum { FRAME_SYMBOLS = 12288 };

double rate_threshold_db(struct rate rate) {
    // These are from docs/studies/station_codes.py.
    static const float thresholds[][PARTS] = {
        {-5.30F, -6.41F, -7.21F, -8.60F}, {-1.59F, -2.88F, -3.78F, -5.25F},
        {1.44F, 0.15F, -0.80F, -2.27F},   {4.46F, 2.63F, 1.53F, -0.24F},
        {6.86F, 5.24F, 4.17F, 2.38F},     {10.58F, 8.37F, 7.01F, 4.85F},
        {14.38F, 12.06F, 10.52F, 8.24F},
    };
    _Static_assert(sizeof thresholds / sizeof *thresholds == MODES, "each mode needs a row");
    return thresholds[rate.mode - 1][rate.last_part];
}

// Returns the bits of the parts before `part`, over those of the mode's own code.
static double length_before(int part) { return part_start(4, part) / 4.0; }

int rate_frame_bytes(struct rate rate) {
    const struct code_choice longest = choose_mode_code(rate.mode, PACKET_MAX_LENGTH);
    const int code_bits = FRAME_SYMBOLS * max_int(2, mode_of(rate.mode)->bits_per_symbol);
    const int codewords =
        min_int(MOST_PARTED_CODEWORDS, code_bits / part_start(longest.n, rate.last_part + 1));
    return min_int(LONGEST_FRAME, codewords * longest.k / 8 - CRC_BYTES);
}

struct header rate_header(struct rate rate, int length) {
    return (struct header){.version = LATEST_VERSION,
                           .mode = rate.mode,
                           .bits_per_symbol = mode_of(rate.mode)->bits_per_symbol,
                           .length = length,
                           .has_parts = rate.last_part > 0,
                           .last_part = rate.last_part};
}

// Returns how many times the mode's own length a frame needs. Its logarithm runs straight between
// the thresholds. Below the last, twice the length makes up for 3 dB.
static double length_needed(int mode, double snr_db) {
    const double lowest = rate_threshold_db((struct rate){mode, PARTS - 1});
    if (snr_db < lowest)
        return length_before(PARTS) * pow(10, (lowest - snr_db) / 10);
    int part = 1;
    while (part < PARTS - 1 && snr_db < rate_threshold_db((struct rate){mode, part}))
        ++part;
    const double high = rate_threshold_db((struct rate){mode, part - 1});
    const double low = rate_threshold_db((struct rate){mode, part});
    const double ratio = length_before(part + 1) / length_before(part);
    return length_before(part) * pow(ratio, (high - snr_db) / (high - low));
}

double burst_progress(const struct header *header, double snr_db) {
    const double length = length_before(header->last_part + 1) - length_before(header->first_part);
    return length / length_needed(header->mode, snr_db);
}
