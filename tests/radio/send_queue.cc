// SPDX-License-Identifier: GPL-3.0-or-later
#include "send_queue.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <algorithm>
#include <utility>

namespace simulated {

send_queue::send_queue(const profile &radio, size_t capacity, std::function<tuning()> settings)
    : d_radio(radio), d_capacity(capacity), d_settings(std::move(settings)),
      d_clock([this] { follow_clock(); }) {}

send_queue::~send_queue() {
    d_is_open = false;
    d_clock.join();
}

bool send_queue::write(const sample *samples, size_t count, bool ends_burst, double delay) {
    const std::lock_guard held(d_mutex);
    if (is_live() && d_live.lead(d_settings().rate) + count > d_capacity)
        return false;
    while (d_held + count > d_capacity)
        if (!send_oldest())
            return false;
    if (delay < 0 && !d_is_late)
        d_events.emplace_back(SOAPY_SDR_TIME_ERROR, 0);
    if (delay < 0 || d_is_late) { // The whole of a late burst is dropped.
        d_is_late = !ends_burst;
        return true;
    }
    if (d_buffers.empty())
        d_busy_until = std::max(d_busy_until, steady_clock::now());
    d_filling.samples.insert(d_filling.samples.end(), samples, samples + count);
    d_filling.ends_burst = ends_burst;
    d_filling.due = steady_clock::now() + duration_of(delay);
    d_held += count;
    if (ends_burst || !d_radio.waits_for_full_buffers || d_filling.samples.size() >= d_radio.buffer)
        d_buffers.push_back(std::exchange(d_filling, {}));
    if (is_live())
        send_oldest();
    return true;
}

void send_queue::break_burst() {
    const std::vector<sample> gap(d_radio.buffer);
    write(gap.data(), gap.size(), false, 0);
    const std::lock_guard held(d_mutex);
    d_events.emplace_back(SOAPY_SDR_UNDERFLOW, 0);
}

bool send_queue::send_oldest() {
    if (d_buffers.empty() || d_buffers.front().due > steady_clock::now() ||
        has_fault("stall", d_sent))
        return false;
    auto &[samples, ends_burst, due] = d_buffers.front();
    const tuning sender = d_settings();
    const auto count = static_cast<double>(samples.size());
    const double coming_up = d_radio.is_usrp ? 250e-6 * sender.rate - d_sent_of_burst : 0;
    std::fill_n(samples.begin(), static_cast<size_t>(std::clamp(coming_up, 0.0, count)), 0);
    if (is_live())
        d_live.send(samples.data(), samples.size(), sender);
    else
        radiate(samples.data(), samples.size(), sender, !ends_burst);
    if (ends_burst && d_radio.status == reports::gaps_within_bursts)
        d_events.emplace_back(0, SOAPY_SDR_END_BURST);
    d_sent += count;
    d_sent_of_burst = ends_burst ? 0 : d_sent_of_burst + count;
    d_held -= samples.size();
    d_was_empty = d_was_empty || (ends_burst && d_held == 0);
    d_buffers.pop_front();
    return true;
}

void send_queue::follow_clock() {
    while (d_is_open) {
        std::this_thread::sleep_for(duration_of(0.002));
        const std::lock_guard held(d_mutex);
        while (!d_buffers.empty() && d_busy_until < steady_clock::now()) {
            const auto count = static_cast<double>(d_buffers.front().samples.size());
            if (!send_oldest()) {
                d_busy_until = steady_clock::now();
                break;
            }
            d_busy_until += duration_of(count / d_settings().rate);
        }
    }
}

int send_queue::next_status(int &flags) {
    const std::lock_guard held(d_mutex);
    flags = 0;
    if (d_radio.status == reports::nothing)
        return SOAPY_SDR_NOT_SUPPORTED;
    if (std::exchange(d_was_empty, false) && d_radio.status == reports::any_empty_queue)
        return SOAPY_SDR_UNDERFLOW;
    if (d_events.empty())
        return SOAPY_SDR_TIMEOUT;
    const int status = d_events.front().first;
    flags = d_events.front().second;
    d_events.pop_front();
    return status;
}

} // namespace simulated
