# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio of SoapySDR's, set exactly as asked."""
from typing import Any

from .request import Request, one_line

NAME = "this radio"

# SoapyHackRF ignores the end of a burst, sends only full buffers, and drops at closing the 15 that
# it queues and the 4 on their way. Pluto and LimeSDR send what they hold when a burst ends.
HACKRF_BUFFER, HACKRF_BUFFERS = 1 << 17, 20
BUFFERED_SAMPLES = 1 << 21


def _open(request: Request) -> Any:
    address = request.address
    if address and "=" not in address.split(",")[0]:
        address = "driver=" + address
    try:
        from gnuradio import soapy

        kind = soapy.sink if request.sending else soapy.source
        return kind(address, "fc32", 1, "", "", [""], [""])
    except (ImportError, RuntimeError, ValueError) as error:
        if "number of channels" in str(error):
            action = "transmit" if request.sending else "receive"
            raise ValueError(f"the radio '{address}' cannot {action}; use another") from None
        raise RuntimeError(
            f"cannot open the radio '{address}' ({one_line(error)}); install its driver, such as "
            "soapysdr-module-rtlsdr, check its cable, and see that SoapySDRUtil --find lists it"
        ) from None


class Soapy:
    def __init__(self, request: Request) -> None:
        self.block = _open(request)
        # Python cannot ask for the driver's name, but only a HackRF has a gain of this one.
        is_hackrf = "hackrf" in request.address.lower() or "AMP" in self.block.list_gains(0)
        self.flush_size = HACKRF_BUFFER if is_hackrf else 0
        self.buffered_samples = (
            HACKRF_BUFFER * HACKRF_BUFFERS
            if is_hackrf
            else min(BUFFERED_SAMPLES, int(3 * request.sample_rate))
        )
        try:
            self._set_rate(request)
            self._tune(request)
            if request.antenna:
                request.check_antenna(NAME, self.block.list_antennas(0))
                self.block.set_antenna(0, request.antenna)
            if request.sending:
                self.block.set_length_tag_name(request.length_tag)
            elif self.block.has_gain_mode(0):
                self.block.set_gain_mode(0, False)  # an AGC would move within a burst
        except RuntimeError as error:
            raise ValueError(f"{NAME} refuses a setting: {one_line(error)}") from None

    def _set_rate(self, request: Request) -> None:
        try:
            self.block.set_sample_rate(0, request.sample_rate)
        except ValueError as error:  # it lists the rates that there are
            raise ValueError(f"{NAME} cannot make that sample rate: {one_line(error)}") from None
        request.check_rate(NAME, self.block.get_sample_rate(0))

    def _nearest_frequency(self, wanted: float) -> float:
        """Some drivers give back whatever frequency they were set to."""
        ranges = self.block.get_frequency_range(0)
        nearest: list[float] = [min(max(wanted, one.minimum()), one.maximum()) for one in ranges]
        return min(nearest or [wanted], key=lambda frequency: abs(frequency - wanted))

    def _tune(self, request: Request) -> None:
        offset = request.choose_lo_offset(NAME, request.sample_rate, request.symbol_rate)
        if request.lo_offset is None:
            request.check_frequency(NAME, self._nearest_frequency(request.frequency))
            offset = self._nearest_frequency(request.frequency + offset) - request.frequency
        request.check_frequency(NAME, self._nearest_frequency(request.frequency + offset) - offset)
        self.block.set_frequency(0, request.frequency + offset)
        request.check_frequency(NAME, self.block.get_frequency(0) - offset)
        self.shift = self.lo_offset = offset

    def gain_range(self) -> tuple[float, float]:
        gains = self.block.get_gain_range(0)
        return gains.minimum(), gains.maximum()

    def set_gain(self, gain: float) -> float:
        self.block.set_gain(0, gain)
        return float(self.block.get_gain(0))
