# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a USRP."""
import os
from dataclasses import dataclass
from typing import Any, Optional

from ._link import LENGTH_TAG


@dataclass(frozen=True)
class Radio:
    address: str
    frequency: float
    rate: float
    gain: float
    antenna: Optional[str]


def _open(radio: Radio, sending: bool) -> Any:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    device = (
        uhd.usrp_sink(radio.address, stream, LENGTH_TAG)
        if sending
        else uhd.usrp_source(radio.address, stream)
    )
    device.set_samp_rate(radio.rate)
    device.set_gain(radio.gain, 0)
    # Tuning the oscillator off to one side keeps its leakage out of the signal.
    device.set_center_freq(uhd.tune_request(radio.frequency, radio.rate), 0)
    if radio.antenna:
        device.set_antenna(radio.antenna, 0)
    return device


def open_usrp(radio: Radio, sending: bool) -> Any:
    """A sink or a source, set exactly as asked: UHD itself would settle for the nearest value."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "error")
    try:
        device = _open(radio, sending)
    except (ImportError, RuntimeError, LookupError, ValueError) as error:
        cause = " ".join(str(error).split())[:160]
        raise RuntimeError(
            f"cannot open the USRP '{radio.address}' ({cause}); check its cable and "
            "power, and that uhd_find_devices lists it"
        ) from None
    if abs(device.get_samp_rate() / radio.rate - 1) > 1e-5:
        raise ValueError(
            f"--rate is {radio.rate:g}, which this USRP cannot make; the nearest is "
            f"{device.get_samp_rate():.10g}"
        )
    if abs(device.get_center_freq(0) - radio.frequency) > 1e-3 * radio.rate:
        raise ValueError(
            f"--freq is {radio.frequency:g} Hz, which this USRP cannot reach; the "
            f"nearest is {device.get_center_freq(0):.10g}"
        )
    return device
