# SPDX-License-Identifier: GPL-3.0-or-later
"""What loopback, tx, rx, inspect and measure share."""
import argparse
import os
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, Optional

from .. import _native
from .._link.channels import KINDS
from .._link.flowgraphs import AMPLITUDE, LENGTH_TAG, MODES
from .._link.inbox import Inbox
from .._link.transfer import HEADER, LARGEST_PIECE, Collector, Transfer
from .._code import Code, rebuild
from .._code_text import kernels_text
from .._simulation import MODULATIONS
from .._files.text import check_writable
from . import common

DEFAULT_CODE = (1944, 972)


def add_code_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_code_arguments(parser, "-n {} -k {}".format(*DEFAULT_CODE))


def add_sending_arguments(parser: argparse.ArgumentParser, has_stations: bool = False) -> None:
    parser.add_argument("input", metavar="INPUT", help="the file to send; - is standard input")
    parser.add_argument(
        "--mode",
        choices=("auto", *MODES) if has_stations else MODES,
        type=str.lower,
        help="modulation and code rate, which the receiver detects; qpsk-1/2 is a good start"
        + "; auto uses two stations, which choose the mode and send again what is lost"
        * has_stations,
    )
    parser.add_argument(
        "--modulation",
        choices=MODULATIONS,
        default="qpsk",
        help="for your own code, without --mode; default: qpsk",
    )
    parser.add_argument(
        "--burst-version",
        type=int,
        choices=(1, 2),
        help="burst format for your own code, without --mode; version 2 interleaves the packet "
        "and allows QAM; default: 1",
    )
    parser.add_argument(
        "--packet-size",
        default=1024,
        metavar="BYTES",
        help="bytes of the file in each packet; default: 1024",
        type=common.number(1, LARGEST_PIECE, whole=True),
    )
    parser.add_argument(
        "--repeat",
        type=common.POSITIVE,
        default=1,
        metavar="N",
        help="send the file N times, to make up for lost packets; default: 1",
    )
    parser.add_argument(
        "--repair",
        type=common.number(0, 1000),
        default=0,
        metavar="PERCENT",
        help="add this percentage of repair packets, each of which can replace one lost packet; "
        "default: 0",
    )


def add_channel_argument(group: Any, default: str = "") -> None:
    group.add_argument(
        "--channel",
        type=common.several_of(KINDS),
        action="extend",
        metavar="KIND,...",
        help="; ".join(f"{kind}: {text}" for kind, text in KINDS.items()) + default,
    )


def check_target(target: str, *sources: Optional[str]) -> None:
    check_writable(target)
    for source in filter(None, sources):
        if os.path.isfile(source) and os.path.exists(target) and os.path.samefile(source, target):
            raise ValueError(f"{target} is an input too; choose another name to write to")


@contextmanager
def open_input(path: str) -> Iterator[IO[bytes]]:
    """The file is read more than once, so a pipe is first copied."""
    with open(sys.stdin.fileno() if path == "-" else path, "rb") as file:
        if file.seekable():
            yield file
        else:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(file, copy)
                yield copy


def check_modulation(modulation: str, burst_version: Optional[int]) -> None:
    if MODULATIONS[modulation] > 2 and burst_version != 2:
        raise ValueError(f"--modulation {modulation} needs --burst-version 2")


def sending_code(arguments: argparse.Namespace) -> Optional[Code]:
    """None for a mode."""
    if arguments.mode is None:
        check_modulation(arguments.modulation, arguments.burst_version)
        return common.code_from(arguments, DEFAULT_CODE)
    common.refuse_beside("--mode", arguments, ("n", "k", "code", *common.CODE_SETTINGS))
    if arguments.burst_version == 1 or arguments.modulation != "qpsk":
        raise ValueError("--mode sets --modulation and --burst-version; leave those out")
    return None


def sending_facts(
    arguments: argparse.Namespace, code: Optional[Code], transfer: Transfer
) -> dict[str, str]:
    if code is not None:
        return common.code_facts(code)
    size = HEADER.size + transfer.piece_length(0)
    settings, codewords = _native.mode_code(arguments.mode, size)
    code = rebuild(settings)
    return {
        "mode": arguments.mode,
        "code": f"precoded ({code.n},{code.k}), {codewords} to a packet of {size} bytes",
        "kernels": kernels_text(code),
    }


def transmitter_from(arguments: argparse.Namespace, code: Optional[Code], **settings: Any) -> Any:
    return _native.burst_transmitter(
        code,
        arguments.modulation,
        amplitude=AMPLITUDE,
        length_tag=LENGTH_TAG,
        mode=arguments.mode,
        version=arguments.burst_version,
        **settings,
    )


def add_receiver_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_decoder_arguments(parser).add_argument(
        "--threads",
        type=common.number(1, 256, whole=True),
        help="of the receiver, for high sample rates; the packets are the same; default: 1",
    )


def receiver_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    return common.given(arguments, (*common.DECODER_SETTINGS, "threads"))


def receiver_from(arguments: argparse.Namespace, code: Optional[Code], sps: float) -> Any:
    return _native.burst_receiver(code, samples_per_symbol=sps, **receiver_settings(arguments))


def show_sent(bar: Any, transmitter: Any) -> None:
    sent = transmitter.sent()
    common.advance(bar, sent, f"{sent} of {bar.total} packets")


def file_fact(collector: Collector, size: int) -> str:
    mended = f"; {collector.mended} packets mended from repair packets" * bool(collector.mended)
    return f"{size} bytes, {'intact' if collector.complete else 'incomplete'}{mended}"


def _counted(counter: Counter[str]) -> str:
    return "; ".join(f"{name}: {count}" for name, count in counter.most_common(7))


def reception_facts(inbox: Inbox) -> dict[str, str]:
    totals = inbox.totals
    facts = {"packets": f"{totals['packets']} good, {sum(inbox.faults.values())} damaged"}
    if set(inbox.modes) - {"custom"}:
        facts["modes"] = _counted(inbox.modes)
    if inbox.seen:
        facts["seen"] = _counted(inbox.seen)
    if inbox.faults:
        facts["damage"] = _counted(inbox.faults)
    if totals["packets"]:
        facts["measured"] = (
            f"Es/N0 {totals['snr_db'] / totals['packets']:.1f} dB, carrier offset "
            f"{totals['frequency_offset'] / totals['packets']:.2%} of the symbol rate"
        )
        if totals["delay_spread"] > 0.1 * totals["packets"]:
            facts["echoes"] = f"{totals['delay_spread'] / totals['packets']:.1f} symbols RMS"
        facts["raw errors"] = (
            f"{totals['corrected_bits']} of {totals['code_bits']} code bits "
            f"({totals['corrected_bits'] / totals['code_bits']:.2%}) in the good packets"
        )
    return facts
