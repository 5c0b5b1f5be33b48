// SPDX-License-Identifier: GPL-3.0-or-later
#include "live_air.h"

#include <sys/file.h>

#include <algorithm>

namespace simulated {
namespace {

// In seconds. Together they stand for the way over USB and back.
constexpr double sending_delay = 0.005, hearing_delay = 0.005;

int64_t place_after(double seconds, double rate) {
    const std::chrono::duration<double> now = steady_clock::now().time_since_epoch();
    return std::llround((now.count() + seconds) * rate);
}

} // namespace

int64_t live_sender::lead(double rate) const {
    return std::max<int64_t>(0, d_next - place_after(sending_delay, rate));
}

void live_sender::send(const sample *samples, size_t count, const tuning &sender) {
    if (d_next < place_after(0, sender.rate))
        d_next = place_after(sending_delay, sender.rate);
    const air_file index("live.index"), air("live.cf32");
    flock(index.handle, LOCK_EX);
    const live_listener::piece one{d_next, static_cast<int64_t>(count),
                                   air.append(samples, count * sizeof(sample)), getpid(), sender};
    index.append(&one, sizeof one);
    d_next += one.count;
}

void live_listener::add(const piece &one, sample *samples, int64_t count,
                        const tuning &receiver) const {
    const int64_t first = std::max(one.place, d_next);
    const int64_t end = std::min(one.place + one.count, d_next + count);
    const double cycles = (one.sender.frequency - receiver.frequency) / receiver.rate;
    if (first >= end || std::abs(cycles) >= 0.5)
        return;
    std::vector<sample> sent(end - first);
    d_samples.read(sent.data(), sent.size() * sizeof(sample),
                   one.offset + (first - one.place) * off_t{sizeof(sample)});
    const double loss = scene_number("path_loss", 26) - (one.process == getpid() ? 10 : 0);
    auto carrier = std::polar<double>(amplitude_of(one.sender.gain - loss),
                                      2 * M_PI * std::fmod(cycles * static_cast<double>(first), 1));
    const std::complex<double> step = std::polar(1.0, 2 * M_PI * cycles);
    for (int64_t place = first; place < end; ++place, carrier *= step)
        samples[place - d_next] += sent[place - first] * sample(carrier);
}

size_t live_listener::hear(sample *samples, size_t count, const tuning &receiver) {
    const int64_t now = place_after(-hearing_delay, receiver.rate);
    d_next = d_next ? d_next : now;
    if (now - d_next < static_cast<int64_t>(count)) // A radio gives whole buffers.
        return 0;
    for (piece one{}; d_index.read(&one, sizeof one, d_next_record); d_next_record += sizeof one)
        d_pieces.push_back(one);
    std::fill_n(samples, count, 0);
    for (const piece &one : d_pieces)
        add(one, samples, static_cast<int64_t>(count), receiver);
    d_next += static_cast<int64_t>(count);
    const auto is_over = [this](const piece &one) { return one.place + one.count <= d_next; };
    d_pieces.erase(std::remove_if(d_pieces.begin(), d_pieces.end(), is_over), d_pieces.end());
    d_front_end.apply(samples, count, receiver);
    return count;
}

} // namespace simulated
