# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go to and come from, for tx, rx and inspect: radios, recordings and their rates."""
import argparse
import math
import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Optional

from .._link.flowgraphs import LEAST_SPS, MOST_SPS
from .._link.radios import radio_sink, radio_source
from .._link.radios.request import SIGNAL_EDGE
from .._files.recordings import FORMATS, Recording
from . import common

RADIO_SETTINGS = ("gain", "antenna", "lo_offset")
FILE_SETTINGS = ("format", "offset")
DEFAULT_RATE, DEFAULT_SPS = 1e6, 4
GAIN, OFFSET, RATE = common.number(-50, 120), common.number(-1e9, 1e9), common.number(1e3, 1e9)


def add_radio_choice(where: Any) -> None:
    where.add_argument(
        "--usrp",
        metavar="ARGS",
        help="UHD device arguments, such as type=b200; '' takes the first USRP found",
    )
    where.add_argument(
        "--soapy",
        metavar="ARGS",
        help="SoapySDR device arguments, such as driver=rtlsdr, or just hackrf, plutosdr or lime",
    )


def add_signal_arguments(parser: argparse.ArgumentParser, usual_rate: str) -> None:
    group = parser.add_argument_group("signal")
    group.add_argument(
        "--freq",
        type=common.number(1e3, 1e11),
        metavar="HZ",
        help="the signal's frequency; required with a radio",
    )
    group.add_argument(
        "--rate",
        type=RATE,
        metavar="HZ",
        help=f"sample rate; default: {usual_rate}",
    )
    group.add_argument(
        "--symbol-rate",
        type=common.number(1, 1e9),
        metavar="HZ",
        help="symbols per second; it must be the same at both ends",
    )
    group.add_argument(
        "--sps",
        type=common.number(LEAST_SPS, MOST_SPS),
        default=DEFAULT_SPS,
        help="samples per symbol, in place of --symbol-rate; it may be a fraction; default: 4",
    )


def add_radio_settings(group: Any) -> None:
    group.add_argument(
        "--antenna",
        metavar="NAME",
        help="antenna port, such as TX/RX; default: the radio's own choice",
    )
    group.add_argument(
        "--lo-offset",
        type=OFFSET,
        metavar="HZ",
        help="the local oscillator's frequency minus --freq; default: just outside the signal's "
        "band, if the sample rate leaves room",
    )


def add_arguments(parser: argparse.ArgumentParser, gain: float, required: bool = True) -> None:
    where = parser.add_mutually_exclusive_group(required=required)
    where.add_argument("--iq-file", metavar="FILE", help="an IQ or audio recording; see --format")
    add_radio_choice(where)
    add_signal_arguments(parser, "the recording's, or 1e6 for a radio and for tx")
    group = parser.add_argument_group("recording")
    group.add_argument(
        "--format",
        choices=FORMATS,
        type=str.lower,
        help="meta is from GNU Radio's File Meta Sink, and audio is WAV with one channel; default: "
        "from the file's header or extension, or else cf32",
    )
    group.add_argument(
        "--offset",
        type=OFFSET,
        metavar="HZ",
        help="the signal's frequency minus the recording's centre frequency; in audio, the "
        "signal's audio frequency",
    )
    group = parser.add_argument_group("radio")
    group.add_argument(
        "--gain", type=GAIN, metavar="DB", help=f"the radio's gain; default: {gain:g}"
    )
    add_radio_settings(group)


@dataclass(frozen=True)
class Placing:
    """Of the signal among the samples."""

    sps: float
    rate: Optional[float] = None
    offset: float = 0  # Hz
    centre: Optional[float] = None  # Hz

    @property
    def cycles(self) -> float:
        """The offset, in cycles a sample."""
        return self.offset / (self.rate or 1)


def given_sps(arguments: argparse.Namespace) -> Optional[float]:
    """The flag gives a float, and its default is an int."""
    return arguments.sps if isinstance(arguments.sps, float) else None


def flags_text(arguments: argparse.Namespace, names: tuple[str, ...]) -> str:
    """Those that were given, as a shell would take them."""
    words: list[str] = []
    for name, value in common.given(arguments, names).items():
        if name != "sps" or given_sps(arguments):
            words += (
                "--" + name.replace("_", "-"),
                value if value == str(value) else f"{value:.12g}",
            )
    return shlex.join(words)


def _rates(
    arguments: argparse.Namespace, stated: Optional[Recording]
) -> tuple[float, Optional[float]]:
    """Samples a symbol and a second. Only a recording that is read may leave the second unknown."""
    sps, rate, symbol_rate = given_sps(arguments), arguments.rate, arguments.symbol_rate
    if stated and stated.rate:
        # The other two flags give a rate too, and that outweighs a mere name.
        if stated.has_rate_in_header or not (sps and symbol_rate):
            rate = rate or stated.rate
        symbol_rate = symbol_rate or (None if sps else stated.symbol_rate)
    if not rate and symbol_rate and stated and not sps:
        raise ValueError(f"{stated.path} states no sample rate, so --symbol-rate needs --rate")
    if not rate and symbol_rate:
        rate = symbol_rate * (sps or DEFAULT_SPS)
    if not symbol_rate:
        return sps or DEFAULT_SPS, rate or (None if stated else DEFAULT_RATE)
    ratio = round(rate / symbol_rate, 10)
    said = f"{rate:.10g} samples and {symbol_rate:.10g} symbols a second"
    said += f" are {ratio:g} samples a symbol"
    if sps and not math.isclose(sps, ratio, rel_tol=1e-6):
        raise ValueError(f"--sps is {sps:g}, but {said}; leave one out")
    if not LEAST_SPS <= ratio <= MOST_SPS:
        raise ValueError(f"{said}; use {LEAST_SPS} to {MOST_SPS}")
    return ratio, rate


def _offset_and_centre(
    arguments: argparse.Namespace, stated: Optional[Recording]
) -> tuple[float, Optional[float]]:
    signal: Optional[float] = arguments.freq
    offset = arguments.offset
    if not signal:
        return offset or 0, stated.frequency if stated else None
    if offset is not None or not stated:
        return offset or 0, signal - (offset or 0)
    centres = [centre for _, centre in stated.tunings] or [stated.frequency or 0]
    if not any(centres):
        raise ValueError(f"{stated.path} states no centre frequency; use --offset, not --freq")
    _, nearest = min((abs(signal - centre), centre) for centre in centres)
    return signal - nearest, nearest


def placing_from(arguments: argparse.Namespace, stated: Optional[Recording] = None) -> Placing:
    sps, rate = _rates(arguments, stated)
    if arguments.iq_file is None:
        common.refuse_beside("a radio", arguments, FILE_SETTINGS)
        return Placing(sps, rate, 0, arguments.freq)
    common.refuse_beside("--iq-file", arguments, RADIO_SETTINGS)
    offset, centre = _offset_and_centre(arguments, stated)
    if offset and not rate:
        raise ValueError(f"{arguments.iq_file} states no sample rate, so --offset needs --rate")
    # A recording may cut a signal's edge off, but one that we write may not.
    most = (rate or 0) * (0.5 if stated else 0.5 - SIGNAL_EDGE / sps)
    if abs(offset) > most:
        raise ValueError(
            f"the signal is {offset:.10g} Hz from the centre; at this rate use at most {most:.10g}"
            + (f" ({stated.describe()})" if stated and stated.rate else "")
        )
    return Placing(sps, rate, offset, centre)


@contextmanager
def _killable() -> Iterator[None]:
    """Python cannot raise KeyboardInterrupt within a driver, which may search for a long time."""
    numbers = signal.SIGINT, signal.SIGTERM
    handlers = [signal.signal(number, signal.SIG_DFL) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers):
            signal.signal(number, handler)


def open_radio(arguments: argparse.Namespace, placing: Placing, sending: bool, **more: Any) -> Any:
    driver = "usrp" if arguments.usrp is not None else "soapy"
    if arguments.freq is None:
        raise ValueError(
            f"--{driver} needs --freq, a frequency that you may use, such as --freq 915e6"
        )
    with _killable():
        radio = (radio_sink if sending else radio_source)(
            driver,
            getattr(arguments, driver),
            arguments.freq,
            placing.rate or DEFAULT_RATE,
            samples_per_symbol=placing.sps,
            **common.given(arguments, RADIO_SETTINGS),
            **more,
        )
    radio._stream.keep_quiet()
    return radio


@contextmanager
def in_use(radio: Any) -> Iterator[None]:
    """Releases the radio afterwards. Its failure is the cause of whatever else went wrong."""
    try:
        yield
    finally:
        failure = radio.failure
        radio._stream.close()
        if failure:
            raise RuntimeError(failure)


def radio_facts(radio: Any) -> dict[str, str]:
    return {
        "radio": f"{radio.frequency:.12g} Hz, gain {radio.gain:g} {radio._radio.gain_unit}, "
        f"oscillator offset {radio.lo_offset:.0f} Hz"
    }
