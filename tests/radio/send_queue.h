// SPDX-License-Identifier: GPL-3.0-or-later
// What a simulated radio holds between writeStream and the air.
//
// A write to a full queue pushes its oldest samples out at once, so a test runs as fast as it can.
// Otherwise samples leave at the sample rate. Those that are left at the end are dropped.
// A live air takes every buffer at once, with the time at which it will leave.
#pragma once

#include "live_air.h"
#include "profiles.h"

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace simulated {

class send_queue {
public:
    send_queue(const profile &radio, size_t capacity, std::function<tuning()> settings);
    ~send_queue();

    // `delay` is how long until a timed burst is due. Returns false if the queue is full.
    bool write(const sample *samples, size_t count, bool ends_burst, double delay);
    void break_burst(); // as if the samples had come late

    // Gives the next event as readStreamStatus does.
    int next_status(int &flags);

private:
    struct buffer {
        std::vector<sample> samples;
        bool ends_burst = false;
        steady_clock::time_point due;
    };

    bool send_oldest();
    void follow_clock();

    const profile &d_radio;
    const size_t d_capacity;
    const std::function<tuning()> d_settings;
    std::mutex d_mutex;
    std::deque<buffer> d_buffers;
    buffer d_filling;
    size_t d_held = 0;
    live_sender d_live;
    double d_sent = 0;
    double d_sent_of_burst = 0;
    bool d_is_late = false;
    bool d_was_empty = false;
    std::deque<std::pair<int, int>> d_events; // a status and its flags
    steady_clock::time_point d_busy_until;
    std::atomic<bool> d_is_open{true};
    std::thread d_clock;
};

} // namespace simulated
