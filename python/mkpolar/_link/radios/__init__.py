# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as blocks, which exist only once their rate and frequency have been checked."""
import math
import warnings
from typing import Optional, Union

from gnuradio import gr

from ..._arguments import choice, flag, real, reject
from ..flowgraphs import BUFFER_SAMPLES, shifted, shifted_for_sending
from .request import Request, one_line
from .soapy import Soapy
from .usrp import Usrp
from .watch import start_watching

DRIVERS = ("usrp", "soapy")


def _positive(name: str, value: float, advice: str) -> float:
    if real(name, value) <= 0:
        raise reject(name, value, advice)
    return float(value)


def _checked_frequency(frequency: float) -> float:
    return _positive("frequency", frequency, "set one that you may use, such as 915e6")


class _Radio(gr.hier_block2):  # type: ignore[misc]
    def __init__(
        self,
        sending: bool,
        driver: str,
        address: str,
        frequency: float,
        sample_rate: float,
        samples_per_symbol: float,
        gain: float,
        antenna: Optional[str],
        lo_offset: Optional[float],
        length_tag: str = "",
        edge_tags: bool = False,
    ) -> None:
        request = Request(
            sending,
            address,
            _checked_frequency(frequency),
            _positive("sample_rate", sample_rate, "use one such as 1e6"),
            sample_rate / _positive("samples_per_symbol", samples_per_symbol, "use one such as 4"),
            antenna,
            None if lo_offset is None else real("lo_offset", lo_offset),
            length_tag,
            flag("edge_tags", edge_tags),
        )
        real("gain", gain)
        radio: Union[Usrp, Soapy]
        radio = Soapy(request) if choice("driver", driver, DRIVERS) else Usrp(request)
        ports = gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        super().__init__("mkpolar_radio", *ports[:: 1 if sending else -1])
        self._radio, self.device, self._stream = radio, radio.block, radio.block.stream
        self._request, self.frequency = request, request.frequency
        self.flush_size = radio.flush_size
        self.set_gain(gain)
        shifter = shifted_for_sending if sending else shifted
        self._shifter = shifter(radio.largest_shift / sample_rate)
        self._set_shift()
        chain = (
            [self, *self._shifter, self.device] if sending else [self.device, *self._shifter, self]
        )
        for block in self._shifter if sending else [self._stream, *self._shifter]:
            block.set_min_output_buffer(0, BUFFER_SAMPLES)
        self.connect(*chain)
        start_watching(self.device)

    def _set_shift(self) -> None:
        self.lo_offset = self._radio.lo_offset
        turn = 2 * math.pi * self._radio.shift / self._request.sample_rate
        for rotator in self._shifter[:1]:
            rotator.set_phase_inc(-turn if self._request.sending else turn)

    def set_frequency(self, frequency: float) -> None:
        """In Hz. If the radio cannot reach it, this raises ValueError, and the radio stays."""
        frequency = _checked_frequency(frequency)
        try:
            self._radio.tune(frequency)
        except (ValueError, RuntimeError) as error:
            self._radio.tune(self.frequency)
            raise ValueError(one_line(error)) from None
        self.frequency = frequency
        self._set_shift()

    def set_gain(self, gain: float) -> None:
        """In dB. Beyond the radio's range it warns, and takes the nearest."""
        low, high = self._radio.gain_range()
        self.gain = self._radio.set_gain(min(max(gain, low), high))
        if not low <= gain <= high:
            warnings.warn(
                f"the gain is {self.gain:g} {self._radio.gain_unit}, not {gain:g}: this radio has "
                f"{low:g} to {high:g}"
            )

    @property
    def failure(self) -> Optional[str]:
        """Why the radio has ended the flowgraph, if it has."""
        return str(self._stream.failure()) or None


class radio_sink(_Radio):
    """Sends burst_transmitter's bursts with a USRP or through SoapySDR. Untested on hardware.

    With two_way, it refuses a radio that cannot also be the radio_source of a link_station.
    """

    def __init__(
        self,
        driver: str,
        address: str,
        frequency: float,
        sample_rate: float,
        *,
        samples_per_symbol: float = 4,
        gain: float = 0,
        antenna: Optional[str] = None,
        lo_offset: Optional[float] = None,
        length_tag: str = "packet_len",
        edge_tags: bool = False,
        two_way: bool = False,
    ) -> None:
        settings = samples_per_symbol, gain, antenna, lo_offset, length_tag, edge_tags
        super().__init__(True, driver, address, frequency, sample_rate, *settings)
        if flag("two_way", two_way) and not self._radio.is_full_duplex:
            raise ValueError(
                f"{self._radio.name} cannot turn round fast enough for a two-way link: it cuts off "
                "what it is sending whenever it is read; use a USRP, Pluto, LimeSDR or bladeRF"
            )

    @property
    def underflows(self) -> int:
        """How often a burst was broken for want of samples, or dropped since it was late."""
        return int(self._stream.underflows() + self._stream.late_bursts())


class radio_source(_Radio):
    """Samples for burst_receiver, from a USRP or through SoapySDR. Untested on hardware."""

    def __init__(
        self,
        driver: str,
        address: str,
        frequency: float,
        sample_rate: float,
        *,
        samples_per_symbol: float = 4,
        gain: float = 20,
        antenna: Optional[str] = None,
        lo_offset: Optional[float] = None,
    ) -> None:
        settings = samples_per_symbol, gain, antenna, lo_offset
        super().__init__(False, driver, address, frequency, sample_rate, *settings)

    @property
    def overflows(self) -> int:
        """How often the radio dropped samples, since they were not read in time."""
        return int(self._stream.overflows())
