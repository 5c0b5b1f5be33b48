// SPDX-License-Identifier: GPL-3.0-or-later
// The air between simulated radios, which may be in different processes.
//
// A transmitter appends its samples to air.cf32, and for each piece a record to air.index. A
// receiver hears the files from their start, as fast as it reads. So the air is paced by samples,
// and the clock only decides how much noise comes while nobody sends.
#pragma once

#include "scene.h"

#include <fcntl.h>
#include <unistd.h>

#include <complex>
#include <memory>
#include <random>
#include <vector>

namespace simulated {

using sample = std::complex<float>;

struct tuning {
    double rate = 0;
    double frequency = 0; // of the samples' centre
    double bandwidth = 0; // of the analogue filter, or 0
    double gain = 0;      // in dB
};

inline float amplitude_of(double decibels) {
    return static_cast<float>(std::pow(10, decibels / 20));
}

class air_file {
public:
    explicit air_file(const char *name) : handle(open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0644)) {}
    air_file(const air_file &) = delete;
    ~air_file() { close(handle); }

    off_t append(const void *data, size_t bytes) const {
        const off_t end = lseek(handle, 0, SEEK_END);
        if (write(handle, data, bytes) != static_cast<ssize_t>(bytes))
            throw std::runtime_error("the disk is too full for the air");
        return end;
    }

    bool read(void *data, size_t bytes, off_t offset) const {
        return pread(handle, data, bytes, offset) == static_cast<ssize_t>(bytes);
    }

    const int handle;
};

// A receiver's noise, gain and clipping.
class front_end {
public:
    front_end();
    void apply(sample *samples, size_t count, const tuning &receiver);

private:
    std::mt19937_64 d_random{1};
    std::vector<float> d_gaussian;
};

// `goes_on` says that more follows without a gap, so that a receiver waits for it.
void radiate(const sample *samples, size_t count, const tuning &sender, bool goes_on);

class listener {
public:
    listener();
    ~listener();

    // Gives up to `count` samples without waiting, and returns how many.
    size_t hear(sample *samples, size_t count, const tuning &receiver);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace simulated
