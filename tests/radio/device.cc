// SPDX-License-Identifier: GPL-3.0-or-later
// One simulated SoapySDR device, registered under the name of each profile's driver.
#include "send_queue.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <array>
#include <map>
#include <utility>

namespace simulated {
namespace {

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using names = std::vector<std::string>;

constexpr double master_clock = 64e6;

// The highest of the ranges' values that is not above `wanted`, or else their lowest.
double at_most(const RangeList &ranges, double wanted) {
    double best = 0, lowest = 1e300;
    for (const Range &range : ranges) {
        lowest = std::min(lowest, range.minimum());
        if (range.minimum() <= wanted)
            best = std::max(best, std::min(wanted, range.maximum()));
    }
    return best > 0 ? best : lowest;
}

[[noreturn]] void hang() {
    for (;;)
        std::this_thread::sleep_for(duration_of(1));
}

class device final : public SoapySDR::Device {
public:
    explicit device(const profile &radio) : d_radio(radio) {
        if (has_fault("open"))
            throw std::runtime_error("the device is busy");
        for (chain &one : d_chains)
            one.bandwidth = radio.first_filter;
    }

    std::string getDriverKey() const override { return d_radio.driver; }
    size_t getNumChannels(int direction) const override {
        return direction == SOAPY_SDR_RX || !d_radio.send_gains.empty();
    }
    bool getFullDuplex(int /*direction*/, size_t /*channel*/) const override { return true; }

    names listAntennas(int direction, size_t /*channel*/) const override {
        return direction == SOAPY_SDR_RX ? d_radio.receive_antennas : d_radio.send_antennas;
    }
    void setAntenna(int direction, size_t /*channel*/, const std::string &name) override {
        d_chains.at(direction).antenna = name;
    }
    std::string getAntenna(int direction, size_t channel) const override {
        const std::string &name = d_chains.at(direction).antenna;
        return name.empty() ? listAntennas(direction, channel).front() : name;
    }

    names listGains(int direction, size_t /*channel*/) const override {
        names all;
        for (const gain_stage &stage : stages(direction))
            all.push_back(stage.name);
        return all;
    }
    Range getGainRange(int direction, size_t /*channel*/, const std::string &name) const override {
        for (const gain_stage &stage : stages(direction))
            if (stage.name == name)
                return {stage.low, stage.high};
        return {};
    }
    Range getGainRange(int direction, size_t channel) const override {
        return has_one_gain(direction) ? getGainRange(direction, channel, stages(direction)[0].name)
                                       : Device::getGainRange(direction, channel);
    }
    void setGain(int direction, size_t /*channel*/, const std::string &name, double gain) override {
        set(d_chains.at(direction).gains[name], name, gain);
        log_setting("gain", settings(direction).gain);
    }
    void setGain(int direction, size_t channel, double gain) override {
        if (has_one_gain(direction))
            setGain(direction, channel, stages(direction)[0].name, gain);
        else
            Device::setGain(direction, channel, gain);
    }
    double getGain(int direction, size_t /*channel*/, const std::string &name) const override {
        const auto &gains = d_chains.at(direction).gains;
        return gains.count(name) ? gains.at(name) : 0;
    }
    double getGain(int direction, size_t channel) const override {
        return has_one_gain(direction) ? getGain(direction, channel, stages(direction)[0].name)
                                       : Device::getGain(direction, channel);
    }

    names listFrequencies(int /*direction*/, size_t /*channel*/) const override {
        return d_radio.is_usrp ? names{"RF", "BB"} : names{"RF"};
    }
    RangeList getFrequencyRange(int /*direction*/, size_t /*channel*/,
                                const std::string &name) const override {
        return {name == "RF" ? d_radio.frequencies : Range(-master_clock / 2, master_clock / 2)};
    }
    void setFrequency(int direction, size_t /*channel*/, const std::string &name, double frequency,
                      const Kwargs & /*arguments*/) override {
        chain &one = d_chains.at(direction);
        if (name == "RF")
            set(one.oscillator, "frequency", frequency);
        else
            set(one.digital_shift, "digital_shift", frequency);
    }
    double getFrequency(int direction, size_t /*channel*/, const std::string &name) const override {
        const chain &one = d_chains.at(direction);
        return name == "RF" ? one.oscillator : one.digital_shift;
    }

    RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override {
        return d_radio.rates;
    }
    void setSampleRate(int direction, size_t channel, double rate) override {
        set(d_chains.at(direction).rate, "rate",
            d_radio.makes_unlisted_rates ? rate : at_most(d_radio.rates, rate));
        if (d_radio.filter_follows_rate)
            setBandwidth(direction, channel, rate);
    }
    double getSampleRate(int direction, size_t /*channel*/) const override {
        return d_chains.at(direction).rate;
    }
    double getMasterClockRate() const override { return master_clock; }

    RangeList getBandwidthRange(int /*direction*/, size_t /*channel*/) const override {
        return d_radio.filters;
    }
    void setBandwidth(int direction, size_t /*channel*/, double width) override {
        if (!d_radio.filters.empty())
            set(d_chains.at(direction).bandwidth, "bandwidth",
                d_radio.makes_unlisted_rates ? width : at_most(d_radio.filters, width));
    }
    double getBandwidth(int direction, size_t /*channel*/) const override {
        return d_chains.at(direction).bandwidth;
    }

    long long getHardwareTime(const std::string & /*what*/) const override {
        return std::chrono::nanoseconds(steady_clock::now() - d_made).count();
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int /*direction*/, size_t /*channel*/) const override {
        SoapySDR::ArgInfoList arguments(!d_radio.queue_argument.empty());
        for (auto &argument : arguments)
            argument.key = d_radio.queue_argument;
        return arguments;
    }

    SoapySDR::Stream *setupStream(int direction, const std::string &format,
                                  const std::vector<size_t> & /*channels*/,
                                  const Kwargs &arguments) override {
        chain &one = d_chains.at(direction);
        if (has_fault("hang_setup"))
            hang();
        if (has_fault("setup") || format != "CF32")
            throw std::runtime_error("unable to create a buffer");
        if (std::exchange(one.is_streaming, true))
            throw std::runtime_error("the stream is already open");
        const auto length = arguments.find(d_radio.queue_argument);
        const size_t queue = length == arguments.end() ? d_radio.queue : std::stoul(length->second);
        if (direction == SOAPY_SDR_TX)
            d_queue = std::make_unique<send_queue>(d_radio, queue,
                                                   [this] { return settings(SOAPY_SDR_TX); });
        return reinterpret_cast<SoapySDR::Stream *>(&one);
    }
    void closeStream(SoapySDR::Stream *stream) override {
        chain &one = *reinterpret_cast<chain *>(stream);
        one.is_streaming = false;
        if (&one == &d_chains[SOAPY_SDR_TX])
            d_queue.reset();
    }
    size_t getStreamMTU(SoapySDR::Stream * /*stream*/) const override { return d_radio.buffer; }
    int activateStream(SoapySDR::Stream *stream, int flags, long long time,
                       size_t /*samples*/) override {
        if (reinterpret_cast<chain *>(stream) == &d_chains[SOAPY_SDR_RX]) {
            d_first_sample_time = flags & SOAPY_SDR_HAS_TIME ? time : 0;
            d_is_stopped = false;
        }
        return has_fault("activate") ? SOAPY_SDR_STREAM_ERROR : 0;
    }
    int deactivateStream(SoapySDR::Stream *stream, int /*flags*/, long long /*time*/) override {
        if (reinterpret_cast<chain *>(stream) == &d_chains[SOAPY_SDR_RX])
            d_is_stopped = true;
        return 0;
    }

    int writeStream(SoapySDR::Stream * /*stream*/, const void *const *buffers, size_t offered,
                    int &flags, long long time, long timeout_us) override {
        chain &one = d_chains[SOAPY_SDR_TX];
        if (has_broken(one.passed))
            return d_radio.failed_write;
        if (has_fault("underflow", one.passed) && d_is_within_burst &&
            !std::exchange(one.has_slipped, true))
            d_queue->break_burst();
        const size_t count = std::min(offered, d_radio.buffer);
        const bool ends_burst = flags & SOAPY_SDR_END_BURST && count == offered;
        const bool is_timed = flags & SOAPY_SDR_HAS_TIME && !d_is_within_burst;
        const double delay = is_timed ? 1e-9 * static_cast<double>(time - getHardwareTime("")) : 0;
        const auto *const samples = static_cast<const sample *>(buffers[0]);
        if (!within(timeout_us, [&] { return d_queue->write(samples, count, ends_burst, delay); }))
            return SOAPY_SDR_TIMEOUT;
        one.passed += static_cast<double>(count);
        d_is_within_burst = !ends_burst;
        return static_cast<int>(count);
    }

    int readStreamStatus(SoapySDR::Stream * /*stream*/, size_t &channels, int &flags,
                         long long & /*time*/, long timeout_us) override {
        int status = 0;
        channels = 1;
        within(timeout_us,
               [&] { return (status = d_queue->next_status(flags)) != SOAPY_SDR_TIMEOUT; });
        return status;
    }

    int readStream(SoapySDR::Stream * /*stream*/, void *const *buffers, size_t room, int &flags,
                   long long &time, long timeout_us) override {
        chain &one = d_chains[SOAPY_SDR_RX];
        if (has_broken(one.passed))
            return SOAPY_SDR_STREAM_ERROR;
        if (has_fault("overflow", one.passed) && !std::exchange(one.has_slipped, true)) {
            one.passed += 1000;
            return SOAPY_SDR_OVERFLOW;
        }
        size_t count = 0;
        within(timeout_us, [&] {
            if (!d_is_stopped && !has_fault("stall", one.passed) &&
                getHardwareTime("") >= d_first_sample_time)
                count = hear(static_cast<sample *>(buffers[0]), std::min(room, d_radio.buffer));
            return count > 0;
        });
        if (count < std::min<size_t>(room, 256)) // Noise would otherwise come a sample at a time.
            std::this_thread::sleep_for(duration_of(0.001));
        flags = d_radio.is_usrp ? SOAPY_SDR_HAS_TIME : 0;
        time = std::llround(1e9 * one.passed / one.rate);
        one.passed += static_cast<double>(count);
        return count ? static_cast<int>(count) : SOAPY_SDR_TIMEOUT;
    }

private:
    struct chain {
        double rate = 1e6, oscillator = 100e6, digital_shift = 0, bandwidth = 0;
        std::map<std::string, double> gains;
        std::string antenna;
        bool is_streaming = false;
        bool has_slipped = false;
        double passed = 0; // samples
    };

    size_t hear(sample *samples, size_t room) {
        const tuning receiver = settings(SOAPY_SDR_RX);
        return d_live_air ? d_live_air->hear(samples, room, receiver)
                          : d_air.hear(samples, room, receiver);
    }

    const std::vector<gain_stage> &stages(int direction) const {
        return direction == SOAPY_SDR_RX ? d_radio.receive_gains : d_radio.send_gains;
    }
    bool has_one_gain(int direction) const { return stages(direction).size() == 1; }

    void set(double &setting, const std::string &name, double value) {
        const std::lock_guard held(d_mutex);
        setting = value;
        log_setting(name, value);
    }

    // UHD's digital shift has opposite signs in the two directions.
    tuning settings(int direction) const {
        const std::lock_guard held(d_mutex);
        const chain &one = d_chains.at(direction);
        const bool is_sending = direction == SOAPY_SDR_TX;
        double gain = is_sending ? 0 : d_radio.receive_gain_offset;
        for (const gain_stage &stage : stages(direction))
            gain += stage.effect * getGain(direction, 0, stage.name);
        const double shift = is_sending ? one.digital_shift : -one.digital_shift;
        return {one.rate, one.oscillator + shift, one.bandwidth, gain};
    }

    static bool has_broken(double samples_passed) {
        if (has_fault("hang", samples_passed))
            hang();
        if (has_fault("throw", samples_passed))
            throw std::runtime_error("LIBUSB_ERROR_NO_DEVICE");
        return has_fault("error", samples_passed);
    }

    static bool within(long timeout_us, const std::function<bool()> &attempt) {
        const auto end = steady_clock::now() + std::chrono::microseconds(timeout_us);
        while (!attempt()) {
            if (steady_clock::now() >= end)
                return false;
            std::this_thread::sleep_for(duration_of(0.001));
        }
        return true;
    }

    const profile &d_radio;
    const steady_clock::time_point d_made = steady_clock::now();
    mutable std::mutex d_mutex;
    std::array<chain, 2> d_chains;
    std::unique_ptr<send_queue> d_queue;
    listener d_air;
    const std::unique_ptr<live_listener> d_live_air{is_live() ? new live_listener : nullptr};
    bool d_is_within_burst = false;
    std::atomic<bool> d_is_stopped{false};
    std::atomic<long long> d_first_sample_time{0};
};

const profile &profile_at(size_t index) {
    static const auto *const all = new std::vector<profile>(all_profiles());
    return all->at(index);
}

// SoapySDR takes plain functions, so each profile needs a pair of its own.
template <size_t index>
struct registration {
    static SoapySDR::KwargsList find(const Kwargs &wanted) {
        const std::string &driver = profile_at(index).driver;
        // Any number of each is there, with serials such as lime1. A sound card ignores them.
        const std::string serial = wanted.count("serial") ? wanted.at("serial") : driver + "1";
        if (!is_present(driver) || (serial.rfind(driver, 0) != 0 && driver != "audio"))
            return {};
        return {{{"serial", serial}, {"label", "simulated " + driver}}};
    }
    static SoapySDR::Device *make(const Kwargs & /*arguments*/) {
        return new device(profile_at(index));
    }
    SoapySDR::Registry entry{profile_at(index).driver, find, make, SOAPY_SDR_ABI_VERSION};
};

const std::tuple<registration<0>, registration<1>, registration<2>, registration<3>,
                 registration<4>, registration<5>, registration<6>>
    registrations;

} // namespace
} // namespace simulated
