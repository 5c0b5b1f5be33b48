# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-kernel polar codes: design, encoding, list decoding, simulation and a packet link.

    code = mkpolar.Code(144, 72, design="precoded", exact_length=True)
    bits, crc_ok = mkpolar.Decoder(code, list_size=8).decode(2.0 * code.encode(payload) - 1)

Bits are one a byte. A positive soft value means bit 1. Bad arguments raise ValueError.
Each name has a help of its own:

codes       Code, WeightSpectrum
kernels     describe_kernel, KernelDescription, spectrum, optimal_rows
decoding    Decoder, DecodeResult, available_isas
simulating  simulate, ErrorRates, tune, TuneResult, finite_length_limit
FEC API     fec_encoder, fec_decoder
blocks      stream_encoder, stream_decoder, pdu_encoder, pdu_decoder
the link    burst_transmitter, burst_receiver, radio_sink, radio_source, link_statistics
two-way     Station, link_station, loop_delay
for GRC     try_setting
"""
import traceback as _traceback

from ._code import Code
from ._decoder import Decoder, DecodeResult, available_isas
from ._grc.running import try_setting
from ._kernels import KernelDescription, describe_kernel, optimal_rows, spectrum
from ._link.radios import radio_sink, radio_source
from ._link.statistics import link_statistics
from ._native import (
    burst_receiver,
    burst_transmitter,
    fec_decoder,
    fec_encoder,
    link_station,
    loop_delay,
    pdu_decoder,
    pdu_encoder,
    stream_decoder,
    stream_encoder,
)
from ._native import version as __version__  # noqa: F401
from ._rates import ErrorRates
from ._simulation import TuneResult, finite_length_limit, simulate, tune
from ._station import Station
from ._weights import WeightSpectrum

__all__ = [
    "Code",
    "DecodeResult",
    "Decoder",
    "ErrorRates",
    "KernelDescription",
    "Station",
    "TuneResult",
    "WeightSpectrum",
    "available_isas",
    "burst_receiver",
    "burst_transmitter",
    "describe_kernel",
    "fec_decoder",
    "fec_encoder",
    "finite_length_limit",
    "link_station",
    "link_statistics",
    "loop_delay",
    "optimal_rows",
    "pdu_decoder",
    "pdu_encoder",
    "radio_sink",
    "radio_source",
    "simulate",
    "spectrum",
    "stream_decoder",
    "stream_encoder",
    "try_setting",
    "tune",
]


def __dir__() -> list[str]:
    """help() would go on to print every method that each block inherits: thousands of lines."""
    callers = (frame.f_globals.get("__name__") for frame, _ in _traceback.walk_stack(None))
    return [] if "pydoc" in callers else list(globals())
