# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP, set exactly as asked: UHD itself would settle for the nearest value."""
import os
from typing import Any

from .request import Request, one_line

NAME = "this USRP"
BUFFERED_SAMPLES = 1 << 18  # more than any holds


def _open(request: Request) -> Any:
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")  # missing images are only a warning
    try:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        if not request.sending:
            return uhd.usrp_source(request.address, stream)
        return uhd.usrp_sink(
            request.address, stream, "" if request.edge_tags else request.length_tag
        )
    except (ImportError, RuntimeError, LookupError, ValueError) as error:
        raise RuntimeError(
            f"cannot open the USRP '{request.address}' ({one_line(error)}); run "
            "uhd_images_downloader once, check its cable and power, and see that uhd_find_devices "
            "lists it"
        ) from None


class Usrp:
    shift = 0.0  # UHD undoes the oscillator's offset itself
    flush_size = 0

    def __init__(self, request: Request) -> None:
        self.block = _open(request)
        self.buffered_samples = min(BUFFERED_SAMPLES, int(3 * request.sample_rate))
        try:
            self._set_rate(request)
            self._tune(request)
            if request.antenna:
                request.check_antenna(NAME, self.block.get_antennas(0))
                self.block.set_antenna(request.antenna, 0)
        except RuntimeError as error:
            raise ValueError(f"{NAME} refuses a setting: {one_line(error)}") from None

    def _set_rate(self, request: Request) -> None:
        try:
            self.block.set_samp_rate(request.sample_rate)
        except (RuntimeError, ValueError) as error:
            raise ValueError(
                f"the sample rate is {request.sample_rate:.10g}, which {NAME} cannot make "
                f"({one_line(error)}); try a lower one"
            ) from None
        request.check_rate(NAME, self.block.get_samp_rate())

    def _tune(self, request: Request) -> None:
        from gnuradio import uhd

        # The digital shift wraps around at the master clock, which may be as low as the rate.
        clock = self.block.get_clock_rate(0)
        passband = min(clock, self.block.get_bandwidth(0) or clock)
        self.lo_offset = request.choose_lo_offset(NAME, passband, request.sample_rate)
        result = self.block.set_center_freq(uhd.tune_request(request.frequency, self.lo_offset), 0)
        request.check_frequency(NAME, self.block.get_center_freq(0))
        if oscillator := result.actual_rf_freq:  # some daughterboards have none
            most = request.farthest_oscillator(passband)
            self.lo_offset = oscillator - request.frequency
            request.check_frequency(NAME, oscillator - min(most, max(-most, self.lo_offset)))

    def gain_range(self) -> tuple[float, float]:
        gains = self.block.get_gain_range(0)
        return gains.start(), gains.stop()

    def set_gain(self, gain: float) -> float:
        self.block.set_gain(gain, 0)
        return float(self.block.get_gain(0))
