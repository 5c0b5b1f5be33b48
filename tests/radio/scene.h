// SPDX-License-Identifier: GPL-3.0-or-later
// What a test asks of the simulated radios, in SIMULATED_RADIO as KEY=VALUE,...
//
//   present          the radios that are plugged in, joined by +; default: all but audio
//   path_loss        in dB, before both gains; default: 26
//   noise            in dB of full scale a sample, before the receiver's gain; default: -65
//   frequency_error  in Hz
//   forget           1 frees the air's disk space behind the receiver
//   live             1 makes the air that of live_air.h, for the radios of device.cc
//   fault            open, setup, activate, hang_setup, stall, error, hang, throw, underflow
//                    or overflow
//   after            how many samples pass before the fault
#pragma once

#include <chrono>
#include <string>

namespace simulated {

using steady_clock = std::chrono::steady_clock;

double scene_number(const std::string &key, double usual);
bool is_present(const std::string &radio);
bool has_fault(const std::string &fault, double samples_passed = 1e300);

// Adds a line to radio.log, which tells a test what the hardware was given.
void log_setting(const std::string &name, double value);

inline steady_clock::duration duration_of(double seconds) {
    return std::chrono::duration_cast<steady_clock::duration>(
        std::chrono::duration<double>(seconds));
}

} // namespace simulated
