# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs as the source of UHD 4.3 and gr-uhd 3.10.5 describes them.

The address chooses the model: a B200, type=e3xx, or type=usrp2 with a daughterboard of 40 MHz.
"""
import math
import os
import re
import sys
from types import SimpleNamespace

import pmt
from gnuradio import uhd

from mock_air import Block, Source, check_call, fail, log, radiate

FASTEST_CLOCK = 61.44e6
WARM_UP = 250e-6  # seconds of each burst that never leave


class Usrp:
    def __init__(self, given, sending):
        address = given["device_addr"]
        if given["stream_args"].cpu_format != "fc32":
            fail("the format is not fc32")
        if "bare" in address and os.environ.get("UHD_LOG_CONSOLE_LEVEL") not in ("error", "fatal"):
            print(
                "[WARNING] [B200] Could not find path for image: usrp_b200_fw.hex", file=sys.stderr
            )
        if "missing" in address or "bare" in address:
            raise RuntimeError(
                "LookupError: KeyError: No devices found for ----->\nDevice Address:\n"
            )
        fixed = re.search(r"master_clock_rate=([^,]+)", address)
        self.clock = 16e6 if "e3xx" in address else 100e6 if "usrp2" in address else None
        self.clock = float(fixed[1]) if fixed else self.clock
        self.is_automatic = self.clock is None
        self.bandwidth = 40e6 if "usrp2" in address else 56e6
        self.name, self.antennas = ("Sink", ["TX/RX"]) if sending else ("Source", ["TX/RX", "RX2"])
        self.most_gain, self.gain = 89.75 if sending else 76, 0
        self.clock, self.rate, self.frequency = self.clock or 16e6, 125e3, 100e6

    def set_samp_rate(self, rate):
        if self.is_automatic:
            if rate > FASTEST_CLOCK:
                raise RuntimeError("ValueError: the sampling rate exceeds the maximum tick rate")
            multiple = 1 << int(math.log2(FASTEST_CLOCK / rate))
            self.clock = rate * (1 if multiple == 2 else multiple)
        self.rate = self.clock / min(max(round(self.clock / rate), 1), 512)

    def set_center_freq(self, request, channel):
        reach = min(self.clock, self.bandwidth) / 2
        wanted = min(max(request.target_freq, 50e6 - reach), 6e9 + reach)
        oscillator = min(max(request.rf_freq, 50e6), 6e9)
        steps = round(math.remainder(wanted - oscillator, self.clock) / self.clock * 2**32)
        self.frequency = oscillator + steps / 2**32 * self.clock
        log(self.name, "tuned", self.frequency, oscillator, 2 * reach)
        return SimpleNamespace(actual_rf_freq=oscillator)

    def set_gain(self, gain, channel):
        self.gain = round(4 * min(max(gain, 0), self.most_gain)) / 4
        log(self.name, "gain", self.gain)

    def set_antenna(self, name, channel):
        if name not in self.antennas:
            raise RuntimeError("ValueError: Invalid antenna selection")

    def get_samp_rate(self):
        return self.rate

    def get_clock_rate(self, board):
        return self.clock

    def get_bandwidth(self, channel):
        return self.bandwidth

    def get_center_freq(self, channel):
        return self.frequency

    def get_gain(self, channel):
        return self.gain

    def get_gain_range(self, channel):
        return uhd.meta_range_t(0, self.most_gain, 0.25)

    def get_antennas(self, channel):
        return self.antennas


class Sink(Block):
    def __init__(self, *arguments, **keywords):
        real = uhd.uhd_python.usrp_sink
        given = check_call(real.__init__, arguments, keywords)
        super().__init__(real, Usrp(given, True), True)
        self.length_tag = given["tsb_tag_name"]
        self.burst_start = self.burst_end = 0
        self.has_time = self.is_late = False

    def begin_burst(self, tags):
        """With a length tag, nothing clears the time of an earlier burst."""
        self.burst_start = self.nitems_read(0)
        if self.length_tag and self.length_tag in tags:
            self.burst_end = self.burst_start + pmt.to_long(tags[self.length_tag])
        elif not self.length_tag and "tx_sob" in tags:
            self.burst_end, self.has_time = math.inf, False
        else:
            fail(f"a tag gap at {self.burst_start}")
        self.is_late = self.has_time and "tx_time" not in tags
        self.has_time |= "tx_time" in tags

    def work(self, inputs, _):
        first, samples = self.nitems_read(0), inputs[0]
        tags = self.get_tags_in_window(0, 0, len(samples))
        if first == self.burst_end:
            self.begin_burst({str(tag.key): tag.value for tag in tags if tag.offset == first})
        if not self.length_tag:
            ends = [tag.offset + 1 for tag in tags if str(tag.key) == "tx_eob"]
            self.burst_end = min(ends, default=math.inf)
        samples = samples[: min(len(samples), self.burst_end - first)].copy()
        samples[: max(0, self.burst_start + round(WARM_UP * self.model.rate) - first)] = 0
        if not self.is_late:
            radiate(samples, self.model.rate, self.model.frequency)
        if first + len(samples) == self.burst_end:
            log("late burst" if self.is_late else "burst", "ends at", self.burst_end)
        return len(samples)


def source(*arguments, **keywords):
    real = uhd.uhd_python.usrp_source
    return Source(real, Usrp(check_call(real.__init__, arguments, keywords), False))
