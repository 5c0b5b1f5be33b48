// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/pfb_arb_resampler.h>

#include <sys/file.h>

#include <algorithm>
#include <utility>

namespace simulated {
namespace {

// tests/python/fence.py reads these too.
struct record {
    double first, count, goes_on;
    tuning sender;
};

constexpr double longest_wait = 2; // In seconds, for a transmitter that may have been killed.
constexpr int phases = 32;

// The receiver's filter and its change of rate, for samples that are centred on its frequency.
class resampler {
public:
    resampler(double from, double to, double passband)
        : d_ratio(to / from),
          d_kernel(static_cast<float>(d_ratio),
                   gr::filter::firdes::low_pass_2(phases, phases * from, 0.5 * passband,
                                                  0.15 * passband, 60),
                   phases) {}

    size_t memory() const { return d_kernel.taps_per_filter() + static_cast<size_t>(2 / d_ratio); }

    std::vector<sample> apply(const std::vector<sample> &samples) {
        d_held.insert(d_held.end(), samples.begin(), samples.end());
        if (d_held.size() <= memory())
            return {};
        const int usable = static_cast<int>(d_held.size() - memory());
        std::vector<sample> output(static_cast<size_t>((usable + 2) * d_ratio * 1.001) + 4);
        int used = 0;
        output.resize(d_kernel.filter(output.data(), d_held.data(), usable, used));
        d_held.erase(d_held.begin(), d_held.begin() + used);
        return output;
    }

private:
    const double d_ratio;
    gr::filter::kernel::pfb_arb_resampler_ccf d_kernel;
    std::vector<sample> d_held;
};

} // namespace

void radiate(const sample *samples, size_t count, const tuning &sender, bool goes_on) {
    const air_file index("air.index"), air("air.cf32");
    flock(index.handle, LOCK_EX);
    const off_t first = air.append(samples, count * sizeof(sample)) / off_t{sizeof(sample)};
    const record piece{static_cast<double>(first), static_cast<double>(count), goes_on ? 1.0 : 0.0,
                       sender};
    index.append(&piece, sizeof piece);
}

struct listener::state {
    const air_file index{"air.index"}, air{"air.cf32"};
    off_t next_record = 0;
    bool goes_on = false;
    steady_clock::time_point quiet_since = steady_clock::now();
    std::vector<sample> heard;
    size_t given = 0;
    std::complex<double> carrier = 1;
    std::unique_ptr<resampler> filter;
    std::pair<double, double> filter_shape;
    front_end amplifier;

    bool take_record(const tuning &receiver) {
        record piece{};
        if (!index.read(&piece, sizeof piece, next_record))
            return false;
        next_record += sizeof piece;
        heard.resize(static_cast<size_t>(piece.count));
        const auto start = static_cast<off_t>(piece.first * sizeof(sample));
        const size_t bytes = heard.size() * sizeof(sample);
        air.read(heard.data(), bytes, start);
        if (scene_number("forget", 0) != 0) // Only whole blocks are freed, so this reaches back.
            fallocate(air.handle, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, start & ~0xFFFF,
                      static_cast<off_t>(bytes) + (start & 0xFFFF));
        goes_on = piece.goes_on != 0;
        quiet_since = steady_clock::now();
        travel(piece.sender, receiver);
        return true;
    }

    // Turning at the higher of the two rates keeps the signal from wrapping around.
    void travel(const tuning &sender, const tuning &receiver) {
        const double shift =
            sender.frequency - receiver.frequency + scene_number("frequency_error", 0);
        const bool is_in_band = std::abs(shift) < std::max(sender.rate, receiver.rate) / 2;
        const double level = sender.gain - scene_number("path_loss", 26);
        const float scale = is_in_band ? amplitude_of(level) : 0;
        const double passband = receiver.bandwidth > 0 ? receiver.bandwidth : receiver.rate;
        if (sender.rate >= receiver.rate) {
            turn(shift / sender.rate, scale);
            resample(sender.rate, receiver.rate, std::min(passband, receiver.rate));
        } else {
            resample(sender.rate, receiver.rate, sender.rate);
            turn(shift / receiver.rate, scale);
        }
    }

    void turn(double cycles, float scale) {
        const std::complex<double> step = std::polar(1.0, 2 * M_PI * cycles);
        for (sample &value : heard) {
            value *= scale * sample(carrier);
            carrier *= step;
        }
    }

    void resample(double from, double to, double passband) {
        if (from == to && passband == to)
            return;
        if (!filter || filter_shape != std::pair(from, passband))
            filter = std::make_unique<resampler>(from, to, passband);
        filter_shape = {from, passband};
        if (!goes_on)
            heard.resize(heard.size() + filter->memory());
        heard = filter->apply(heard);
    }

    void take_quiet(size_t most, double rate) {
        const auto now = steady_clock::now();
        if (goes_on && now - quiet_since < duration_of(longest_wait))
            return;
        goes_on = false;
        quiet_since = std::max(quiet_since, now - duration_of(0.2));
        const double due = std::chrono::duration<double>(now - quiet_since).count() * rate;
        heard.assign(std::min(most, static_cast<size_t>(due)), 0);
        quiet_since += duration_of(static_cast<double>(heard.size()) / rate);
    }
};

// Drawing from a table is several times faster than drawing afresh, which a long run needs.
front_end::front_end() : d_gaussian(1 << 16) {
    std::normal_distribution<float> normal(0, static_cast<float>(M_SQRT1_2));
    std::generate(d_gaussian.begin(), d_gaussian.end(), [&] { return normal(d_random); });
}

void front_end::apply(sample *samples, size_t count, const tuning &receiver) {
    const float noise = amplitude_of(scene_number("noise", -65));
    const float gain = amplitude_of(receiver.gain);
    for (size_t i = 0; i < count; ++i) {
        const uint64_t bits = d_random();
        const sample draw(d_gaussian[bits & 0xFFFF], d_gaussian[bits >> 16 & 0xFFFF]);
        const sample value = gain * (samples[i] + noise * draw);
        samples[i] = {std::clamp(value.real(), -1.0F, 1.0F), std::clamp(value.imag(), -1.0F, 1.0F)};
    }
}

listener::listener() : d_state(std::make_unique<state>()) {}
listener::~listener() = default;

size_t listener::hear(sample *samples, size_t count, const tuning &receiver) {
    state &self = *d_state;
    if (self.given == self.heard.size()) {
        self.heard.clear();
        self.given = 0;
        while (self.heard.empty() && self.take_record(receiver)) {
        }
        if (self.heard.empty())
            self.take_quiet(count, receiver.rate);
    }
    count = std::min(count, self.heard.size() - self.given);
    std::copy_n(self.heard.data() + self.given, count, samples);
    self.given += count;
    self.amplifier.apply(samples, count, receiver);
    return count;
}

} // namespace simulated
