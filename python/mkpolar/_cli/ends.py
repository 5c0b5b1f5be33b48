# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go to and come from, for tx, rx and inspect: radios, recordings and their rates."""
import argparse
import math
import shlex
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Optional

from gnuradio import gr

from .._link.flowgraphs import BUFFER_SAMPLES, LEAST_SPS, MOST_SPS, running, shifted
from .._link.inbox import Inbox
from .._link.radios import radio_sink, radio_source
from .._link.radios.request import SIGNAL_EDGE
from .._files.recordings import FORMATS, Recording, open_recording
from .._link.recording_blocks import Playback
from . import common

RADIO_SETTINGS = ("gain", "antenna", "lo_offset")
FILE_SETTINGS = ("format", "offset")
DEFAULT_RATE, DEFAULT_SPS = 1e6, 4
MOST_UNREAD = 256  # bursts
GAIN, OFFSET, RATE = common.number(-50, 120), common.number(-1e9, 1e9), common.number(1e3, 1e9)


def add_radio_choice(where: Any) -> None:
    where.add_argument("--usrp", metavar="ARGS", help="such as type=b200; '' is the first found")
    where.add_argument(
        "--soapy", metavar="ARGS", help="such as driver=rtlsdr, or hackrf, plutosdr or lime"
    )


def add_signal_arguments(parser: argparse.ArgumentParser, usual_rate: str) -> None:
    group = parser.add_argument_group("signal")
    group.add_argument(
        "--freq", type=common.number(1e3, 1e11), metavar="HZ", help="the signal's; a radio needs it"
    )
    group.add_argument(
        "--rate",
        type=RATE,
        metavar="HZ",
        help=f"samples a second; default: {usual_rate}",
    )
    group.add_argument(
        "--symbol-rate", type=common.number(1, 1e9), metavar="HZ", help="the same at both ends"
    )
    group.add_argument(
        "--sps",
        type=common.number(LEAST_SPS, MOST_SPS),
        default=DEFAULT_SPS,
        help="samples a symbol, whole or not, in place of --symbol-rate; default: 4",
    )


def add_radio_settings(group: Any) -> None:
    group.add_argument("--antenna", metavar="NAME", help="such as TX/RX; default: the radio's")
    group.add_argument(
        "--lo-offset",
        type=OFFSET,
        metavar="HZ",
        help="the oscillator's frequency less --freq; default: beside the signal, if there is room",
    )


def add_arguments(parser: argparse.ArgumentParser, gain: float, required: bool = True) -> None:
    where = parser.add_mutually_exclusive_group(required=required)
    where.add_argument("--iq-file", metavar="FILE", help="a recording of I and Q; see --format")
    add_radio_choice(where)
    add_signal_arguments(parser, "the recording's, or 1e6 for a radio and for tx")
    group = parser.add_argument_group("recording")
    group.add_argument(
        "--format",
        choices=FORMATS,
        type=str.lower,
        help="meta is GNU Radio's; default: the header's or the extension's, or else cf32",
    )
    group.add_argument(
        "--offset", type=OFFSET, metavar="HZ", help="the signal's frequency less the centre"
    )
    group = parser.add_argument_group("radio")
    group.add_argument("--gain", type=GAIN, metavar="DB", help=f"default: {gain:g}")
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
        if rate and not math.isclose(rate, stated.rate, rel_tol=1e-6):
            raise ValueError(
                f"--rate is {rate:.10g}, but {stated.files[-1]} states {stated.rate:.10g}; leave "
                "--rate out, and if the file is wrong, give --sps"
            )
        rate = stated.rate
        symbol_rate = symbol_rate or (None if sps else stated.symbol_rate)
    if not rate and symbol_rate and stated and not sps:
        raise ValueError(f"{stated.path} states no sample rate, so --symbol-rate needs --rate")
    if not rate and symbol_rate:
        rate = symbol_rate * (sps or DEFAULT_SPS)
    if not symbol_rate:
        return sps or DEFAULT_SPS, rate or (None if stated else DEFAULT_RATE)
    ratio = round(rate / symbol_rate, 10)
    said = f"{rate:.10g} samples and {symbol_rate:.10g} symbols a second are {ratio:g} a symbol"
    if sps and not math.isclose(sps, ratio, rel_tol=1e-6):
        raise ValueError(f"--sps is {sps:g}, but {said}; leave one out")
    if not LEAST_SPS <= ratio <= MOST_SPS:
        raise ValueError(f"{said}; use {LEAST_SPS} to {MOST_SPS}")
    return ratio, rate


def placing_from(arguments: argparse.Namespace, stated: Optional[Recording] = None) -> Placing:
    sps, rate = _rates(arguments, stated)
    if arguments.iq_file is None:
        common.refuse_beside("a radio", arguments, FILE_SETTINGS)
        return Placing(sps, rate, 0, arguments.freq)
    common.refuse_beside("--iq-file", arguments, RADIO_SETTINGS)
    offset, centre = arguments.offset or 0, stated.frequency if stated else None
    if arguments.freq and centre:
        common.refuse_beside("--freq", arguments, ("offset",))
        offset = arguments.freq - centre
    elif arguments.freq and stated and arguments.offset is None:
        raise ValueError(f"{stated.path} states no centre frequency; use --offset, not --freq")
    elif arguments.freq:
        centre = arguments.freq - offset
    if offset and not rate:
        raise ValueError(f"{arguments.iq_file} states no sample rate, so --offset needs --rate")
    # A recording may cut a signal's edge off, but one that we write may not.
    most = (rate or 0) * (0.5 if stated else 0.5 - SIGNAL_EDGE / sps)
    if abs(offset) > most:
        raise ValueError(
            f"the signal is {offset:.10g} Hz from the centre; at this rate use at most {most:.10g}"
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


class Listener:
    """A recording or a radio, and a receiver behind it."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        path = arguments.iq_file
        self.recording = None if path is None else open_recording(path, arguments.format)
        self.files = self.recording.files if self.recording else []
        self.placing = placing_from(arguments, self.recording)
        self.graph, self.inbox = gr.top_block(), Inbox()
        self._playback: Optional[Playback] = None
        self._radio: Any = None
        self.failure: Optional[str] = None  # of the radio

    def connect(self, receiver: Any) -> Any:
        """Opens the source, and returns it."""
        if self.recording:
            self._playback = Playback(self.recording, lambda: self.inbox.unread() > MOST_UNREAD)
            source, self.facts = self._playback.block, {"recording": self.recording.describe()}
        else:
            source = self._radio = open_radio(self._arguments, self.placing, sending=False)
            self.facts = radio_facts(source)
        self._chain = [source, *shifted(-self.placing.cycles)]
        for block in self._chain if self.recording else []:
            block.set_min_output_buffer(0, BUFFER_SAMPLES)
        self.graph.connect(*self._chain, receiver)
        self.inbox.listen(self.graph, receiver)
        return source

    def share_read(self) -> Optional[float]:
        if self._playback and self.recording and self.recording.samples:
            return self._playback.samples / self.recording.samples
        return None

    def listen(self, seconds: float, collect: Callable[[], bool]) -> None:
        """Until the samples or the time run out, Ctrl-C, a failure, or `collect` has enough."""
        deadline, has_enough = time.monotonic() + seconds, False
        with suppress(KeyboardInterrupt), running(self.graph) as ended:
            try:
                while not (has_enough or ended.wait(0.01) or time.monotonic() > deadline):
                    has_enough = collect()
            finally:
                if self._playback:
                    self._playback.end()
        if self._radio:
            self.failure = self._radio.failure
            self.facts["overflows"] = str(self._radio.overflows)
            self._radio._stream.close()
        if not has_enough:  # otherwise the rest is only what stopping cut short
            self.inbox.sweep()
            collect()

    def inspect_command(self) -> str:
        names: tuple[str, ...] = "usrp", "soapy", "freq", "rate", "symbol_rate", "sps"
        names += FILE_SETTINGS + RADIO_SETTINGS
        words = ["mkpolar", "inspect", *filter(None, [self._arguments.iq_file])]
        return f"{shlex.join(words)} {flags_text(self._arguments, names)}".rstrip()
