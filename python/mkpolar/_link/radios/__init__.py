# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios as blocks, which exist only once their rate and frequency have been checked."""
import warnings
from typing import Optional, Union

from gnuradio import gr

from ..._arguments import choice, flag, real, reject
from ..flowgraphs import shifted, shifted_for_sending
from .request import Request
from .soapy import Soapy
from .usrp import Usrp

DRIVERS = ("usrp", "soapy")


def _positive(name: str, value: float, advice: str) -> float:
    if real(name, value) <= 0:
        raise reject(name, value, advice)
    return float(value)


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
            _positive("frequency", frequency, "set one that you may use, such as 915e6"),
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
        self._radio, self.device, self.lo_offset = radio, radio.block, radio.lo_offset
        self.flush_size = radio.flush_size
        self.set_gain(gain)
        if sending:
            self.connect(self, *shifted_for_sending(-radio.shift / sample_rate), self.device)
        else:
            self.connect(self.device, *shifted(radio.shift / sample_rate), self)

    def set_gain(self, gain: float) -> None:
        """In dB. Beyond the radio's range it warns, and takes the nearest."""
        low, high = self._radio.gain_range()
        self.gain = self._radio.set_gain(min(max(gain, low), high))
        if not low <= gain <= high:
            warnings.warn(
                f"the gain is {self.gain:g} dB, not {gain:g}: this radio has {low:g} to {high:g}"
            )


class radio_sink(_Radio):
    """Sends burst_transmitter's bursts with a USRP or through SoapySDR. Untested on hardware."""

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
    ) -> None:
        settings = samples_per_symbol, gain, antenna, lo_offset, length_tag, edge_tags
        super().__init__(True, driver, address, frequency, sample_rate, *settings)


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
