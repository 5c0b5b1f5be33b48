# SPDX-License-Identifier: GPL-3.0-or-later
"""Multi-kernel polar codes: design, encoding, list decoding, simulation and a packet link.

Bits are one a byte. A positive soft value means bit 1. Bad arguments raise ValueError.
"""
from ._code import Code, optimal_rows, spectrum
from ._decoder import Decoder, DecodeResult, available_isas
from ._native import (
    burst_receiver,
    burst_transmitter,
    fec_decoder,
    fec_encoder,
    pdu_decoder,
    pdu_encoder,
    stream_decoder,
    stream_encoder,
)
from ._native import version as __version__  # noqa: F401
from ._radios import radio_sink, radio_source
from ._simulation import ErrorRates, TuneResult, finite_length_limit, simulate, tune

__all__ = [
    "Code",
    "DecodeResult",
    "Decoder",
    "ErrorRates",
    "TuneResult",
    "available_isas",
    "burst_receiver",
    "burst_transmitter",
    "fec_decoder",
    "fec_encoder",
    "finite_length_limit",
    "optimal_rows",
    "pdu_decoder",
    "pdu_encoder",
    "radio_sink",
    "radio_source",
    "simulate",
    "spectrum",
    "stream_decoder",
    "stream_encoder",
    "tune",
]
