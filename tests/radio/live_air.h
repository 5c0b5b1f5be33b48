// SPDX-License-Identifier: GPL-3.0-or-later
// An air that keeps to the clock, for radios that answer each other. What is sent at the same time
// adds up, and a radio hears itself. All radios must have the same sample rate.
//
// A sample's place is the time times the rate. Transmitters append pieces to live.cf32 and
// live.index ahead of their time, and a receiver mixes those that have come due.
#pragma once

#include "air.h"

namespace simulated {

inline bool is_live() { return scene_number("live", 0) != 0; }

class live_sender {
public:
    // Returns how many samples have yet to leave.
    int64_t lead(double rate) const;

    // They follow the last ones without a gap, unless they come too late for that.
    void send(const sample *samples, size_t count, const tuning &sender);

private:
    int64_t d_next = 0;
};

class live_listener {
public:
    // Gives up to `count` samples without waiting, and returns how many.
    size_t hear(sample *samples, size_t count, const tuning &receiver);

private:
    struct piece {
        int64_t place, count, offset, process;
        tuning sender;
    };
    friend live_sender;

    void add(const piece &one, sample *samples, int64_t count, const tuning &receiver) const;

    const air_file d_index{"live.index"}, d_samples{"live.cf32"};
    off_t d_next_record = 0;
    std::vector<piece> d_pieces;
    int64_t d_next = 0;
    front_end d_front_end;
};

} // namespace simulated
