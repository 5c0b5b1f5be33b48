# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as the source of gr-soapy 3.10.5 and of their SoapySDR drivers describes them."""
import math
import re
import time
from collections import deque

import numpy as np
import pmt
from gnuradio import soapy

from mock_air import Block, Source, check_call, fail, log, radiate

# Frequencies, rates, gains' names and range, the samples in a buffer, and how many are queued.
MODELS = {
    "rtlsdr": ((24e6, 1764e6), [(225001, 3e5), (900001, 3.2e6)], ["TUNER"], (0, 49.6), 0, 0),
    "hackrf": ((0, 7.25e9), [(n * 1e6,) * 2 for n in range(1, 21)], ["AMP"], (0, 61), 1 << 17, 19),
    "plutosdr": ((70e6, 6e9), [(65105, 61.44e6)], ["PGA"], (0, 89), 1 << 15, 4),
    "lime": ((1e5, 3.8e9), [(1e5, 65e6)], ["PAD"], (-12, 64), 1020, 256),
}


class Radio:
    def __init__(self, given, sending):
        found = re.search(r"driver=(\w+)", given["device"] + "," + given["dev_args"])
        self.driver = found[1] if found else "hackrf"
        if self.driver not in MODELS:
            raise RuntimeError("SoapySDR::Device::make() no match")
        self.band, self.rates, self.names, self.gains, self.buffer, self.queue = MODELS[self.driver]
        if sending and not self.buffer:
            raise ValueError("sink: Unsupported number of channels. Only  0 channels available.")
        if given["type"] != "fc32":
            fail("the format is not fc32")
        self.rate, self.frequency, self.gain, self.length_tag = 1e6, 100e6, 30, None

    def set_sample_rate(self, channel, rate):
        if not any(low <= rate <= high for low, high in self.rates):
            raise ValueError(f"Unsupported sample rate ({rate}).  Rate must be in {self.rates}")
        self.rate = rate

    def set_frequency(self, channel, frequency):
        """It reports what was asked for, whatever it could do."""
        self.reported = frequency
        self.frequency = min(max(frequency, self.band[0]), self.band[1])

    def set_gain(self, channel, gain):
        if self.gains[0] <= gain <= self.gains[1]:  # gr-soapy drops any other
            self.gain = gain
        log("gain", f"{self.gain:g}")

    def set_gain_mode(self, channel, enable):
        log("AGC", enable)

    def set_antenna(self, channel, name):
        log("antenna", name)

    def set_length_tag_name(self, name):
        self.length_tag = name

    def get_sample_rate(self, channel):
        return self.rate

    def get_frequency(self, channel):
        return self.reported

    def get_frequency_range(self, channel):
        return [soapy.range_t(*self.band)]

    def get_gain(self, channel):
        return self.gain

    def get_gain_range(self, channel):
        return soapy.range_t(*self.gains)

    def has_gain_mode(self, channel):
        return self.driver in ("rtlsdr", "plutosdr")

    def list_gains(self, channel):
        return self.names

    def list_antennas(self, channel):
        return ["BAND1", "BAND2"] if self.driver == "lime" else ["A"]


class Sink(Block):
    """A buffer leaves when full, or but for a HackRF when a burst ends, and takes its time."""

    def __init__(self, *arguments, **keywords):
        real = soapy.soapy_python.sink
        super().__init__(real, Radio(check_call(real.__init__, arguments, keywords), True), True)
        self.filling, self.queue, self.busy_until, self.burst_end = np.zeros(0), deque(), 0, 0

    def play(self):
        while self.queue and self.queue[0][0] <= time.monotonic():
            radiate(self.queue.popleft()[1], self.model.rate, self.model.frequency)

    def submit(self):
        self.busy_until = (
            max(self.busy_until, time.monotonic()) + len(self.filling) / self.model.rate
        )
        self.queue.append((self.busy_until, self.filling))
        self.filling = np.zeros(0)
        while len(self.queue) > self.model.queue:
            time.sleep(0.001)
            self.play()

    def work(self, inputs, _):
        first, radio = self.nitems_read(0), self.model
        if not radio.length_tag:
            self.burst_end = math.inf
        if first == self.burst_end:
            tags = self.get_tags_in_window(0, 0, 1, pmt.intern(radio.length_tag))
            self.burst_end += pmt.to_long(tags[0].value) if tags else fail("a tag gap")
        count = min(len(inputs[0]), self.burst_end - first, radio.buffer - len(self.filling))
        self.filling = np.concatenate([self.filling, inputs[0][:count]], dtype=np.complex64)
        ends = first + count == self.burst_end and radio.driver != "hackrf"
        if ends or len(self.filling) == radio.buffer:
            self.submit()
        self.play()
        return count

    def stop(self):
        self.play()
        log("dropped", len(self.filling) + sum(len(samples) for _, samples in self.queue))
        return True


def source(*arguments, **keywords):
    real = soapy.soapy_python.source
    return Source(real, Radio(check_call(real.__init__, arguments, keywords), False))
