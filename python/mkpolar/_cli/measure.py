# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure packet errors against Es/N0 over radios, and the loss against simulation.

It sends from one radio to itself, or to a second radio on this computer. It starts
at the lowest transmit gain, and finds the level at which packets begin to be lost.
It then measures the packet error rate in steps around that level. The output is
saved during the run, and the same command resumes from it. Draw it with mkpolar plot.

Join the ports with a cable and at least 30 dB of attenuation.
No radio hardware has been tested.
"""
import argparse
import math
import os
import sys
from contextlib import ExitStack
from typing import Any, Optional

from gnuradio import gr

from .. import _native
from .._files import measurements
from .._files.measurements import MEASURED, SIMULATED, Point
from .._files.text import is_special, write_text
from .._link.flowgraphs import MODES
from .._link.measuring.bursts import Burst
from .._link.measuring.sweep import Link, Plan, Sweep, crossing
from .._simulation import MODULATIONS
from . import common, link, measured_links

EXAMPLES = """
mkpolar measure --usrp type=b200 --freq 915e6 --mode qpsk-1/2,16qam-1/2 -o air.csv
mkpolar measure --soapy hackrf --rx-soapy rtlsdr --freq 915e6 --rate 8e6 --rx-rate 2e6 \\
    --symbol-rate 250e3 --code tuned:384,192 -o pair.csv
mkpolar measure --channel urban --mode qpsk-1/2 -o urban.csv"""

# From here up, no burst repeats its payload to fill the header's time, which would flatter it.
LEAST_PACKET = 150
ERRORS_AT_LOWEST = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the points as CSV; default: only print the report",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace the output, and do not resume from it"
    )
    measured_links.add_arguments(parser)
    group = parser.add_argument_group("packets", "Give modes, your own codes, or both.")
    group.add_argument(
        "--mode",
        type=common.several_of(MODES),
        action="extend",
        metavar="MODE,...",
        help=", ".join(MODES),
    )
    group.add_argument(
        "--modulation", choices=MODULATIONS, help="for your own codes; default: qpsk"
    )
    group.add_argument(
        "--burst-version",
        type=int,
        choices=(1, 2),
        help="burst format for your own codes; default: 2",
    )
    group.add_argument(
        "--packet-size",
        type=common.number(LEAST_PACKET, 65535, whole=True),
        default=200,
        metavar="BYTES",
        help=f"at least {LEAST_PACKET}, since a shorter burst repeats its bits; default: 200",
    )
    group.add_argument(
        "--seed",
        type=common.number(0, 1e9, whole=True),
        default=0,
        metavar="N",
        help="random seed; default: 0",
    )
    group = parser.add_argument_group("limits", "A point ends at --errors or at --packets.")
    for flag, kind, usual, unit, text in (
        ("--step", common.number(0.05, 3), 0.25, "DB", "Es/N0 step between points"),
        (
            "--lowest-per",
            common.number(1e-6, 0.2),
            0.01,
            "P",
            "the packet error rate that ends a curve",
        ),
        ("--errors", common.POSITIVE, 50, "N", "the lost packets that end a point"),
    ):
        group.add_argument(
            flag, type=kind, default=usual, metavar=unit, help=f"{text}; default: {usual}"
        )
    group.add_argument(
        "--packets",
        type=common.POSITIVE,
        metavar="N",
        help=f"the most packets in a point; default: {ERRORS_AT_LOWEST} divided by --lowest-per",
    )
    common.add_code_arguments(parser, several=True)
    link.add_receiver_arguments(parser)


def _bursts(arguments: argparse.Namespace) -> list[Burst]:
    size = arguments.packet_size
    bursts = [Burst.of_mode(mode, size) for mode in arguments.mode or []]
    has_own_code = common.given(arguments, ("n", "k", "code", *common.CODE_SETTINGS))
    if not has_own_code:
        if not bursts:
            raise ValueError("name what to measure, such as --mode qpsk-1/2 or --code FILE")
        common.refuse_beside("--mode", arguments, ("modulation", "burst_version"))
    modulation, version = arguments.modulation or "qpsk", arguments.burst_version or 2
    link.check_modulation(modulation, version)
    for name in (arguments.code or [None]) if has_own_code else []:
        code = common.code_from(argparse.Namespace(**{**vars(arguments), "code": name}))
        bursts.append(Burst.of_code(code, modulation, version, size))
    for burst in bursts:  # Their errors must come before anything is sent.
        burst.transmitter().burst_samples(size)
        burst.receiver(**common.given(arguments, common.DECODER_SETTINGS))
    return list({burst.name: burst for burst in bursts}.values())


def _plan(arguments: argparse.Namespace) -> Plan:
    packets = arguments.packets or math.ceil(ERRORS_AT_LOWEST / arguments.lowest_per)
    # The receiver gives a failed packet a second try with this list.
    list_size = _native.second_list_size(arguments.list_size)
    limits = arguments.step, arguments.errors, packets, arguments.lowest_per
    return Plan(*limits, list_size, arguments.seed)


def _earlier_points(arguments: argparse.Namespace, setup: dict[str, str]) -> list[Point]:
    path, advice = arguments.output, "choose another file, or pass --overwrite"
    if path is None:
        return []
    link.check_target(path, *(arguments.code or []))
    if arguments.overwrite or not os.path.isfile(path) or not os.path.getsize(path):
        return []
    try:
        points = measurements.read(path)
    except ValueError as error:
        raise ValueError(f"cannot carry on from {error}. To measure afresh, {advice}") from None
    for point in points:
        if set(point.cells) != set(measurements.COLUMNS):
            raise ValueError(f"{path} has other columns than measure writes; {advice}")
        for name, wanted in setup.items():
            if (held := point.cells[name]) != wanted:
                raise ValueError(
                    f"{path} holds a run with {name} '{held}', not '{wanted}'; {advice}"
                )
    return points


def _loss_lines(sweep: Sweep, lowest_per: float) -> list[str]:
    lines = []
    for per in sorted({0.1, max(0.01, lowest_per), lowest_per}, reverse=True):
        measured, ideal = (crossing(sweep.curve(kind), per) for kind in (MEASURED, SIMULATED))
        if measured is not None and ideal is not None:
            lines.append(
                f"at {100 * per:g}% lost: Es/N0 {measured:.2f} dB measured, {ideal:.2f} dB "
                f"simulated, loss {measured - ideal:.2f} dB"
            )
        elif per >= lowest_per:
            lines.append(f"at {100 * per:g}% lost: not measured; it takes more packets or levels")
    points = sweep.curve(MEASURED)
    if 2 * sum(one.sent - one.heard for one in points) > sum(one.lost for one in points):
        lines.append("most lost packets were not heard at all, so the code is not what limits this")
    return lines


class _Run:
    def __init__(self, arguments: argparse.Namespace, setup: dict[str, str]) -> None:
        self._path: Optional[str] = arguments.output
        self._setup, self.plan = setup, _plan(arguments)
        self._points = _earlier_points(arguments, setup)
        self.sweeps: dict[str, Sweep] = {}

    def save(self, is_last: bool = False) -> None:
        """A pipe takes the table only once."""
        is_stream = self._path == "/dev/stdout" or is_special(self._path or "")
        if self._path and self._points and is_stream == is_last:
            names = [point.burst for point in self._points]
            ordered = sorted(
                self._points, key=lambda one: (names.index(one.burst), one.kind, one.aimed_esn0)
            )
            write_text(self._path, measurements.to_text(ordered, self._setup))

    def measure(self, burst: Burst, carrier: Link) -> None:
        bars = ExitStack()
        current: dict[str, Any] = {}

        def show(stage: str, share: float, note: str) -> None:
            if stage not in current:
                bars.close()
                bars.callback(current.clear)
                current[stage] = bars.enter_context(common.progress_bar(f"{burst.name} {stage}", 1))
            common.advance(current[stage], share, note)

        def keep(point: Point, is_final: bool) -> None:
            self.save()
            if is_final:
                bars.close()
                level = "unknown" if point.esn0 is None else f"{point.esn0:.2f} dB"
                print(
                    f"{burst.name}: Es/N0 {level}, {point.lost} of {point.sent} packets lost",
                    file=sys.stderr,
                )

        with bars:
            sweep = self.sweeps[burst.name] = Sweep(burst, self.plan, self._points, show, keep)
            sweep.simulate()
            sweep.measure(carrier)


def _report(arguments: argparse.Namespace, run: _Run, link_facts: dict[str, str]) -> None:
    common.print_facts(
        {
            "versions": f"mkpolar {_native.version}, GNU Radio {gr.version()}",
            **link_facts,
            "packets": f"{arguments.packet_size} bytes, seed {arguments.seed}",
            "decoder": f"list of {arguments.list_size}, {arguments.arithmetic} arithmetic",
            "simulation": f"white noise, perfect synchronisation, list of {run.plan.list_size}",
        }
    )
    for name, sweep in run.sweeps.items():
        print(f"{name}:", *_loss_lines(sweep, run.plan.lowest_per), sep="\n  ")


def run(arguments: argparse.Namespace) -> int:
    bursts = _bursts(arguments)
    decoder = common.given(arguments, common.DECODER_SETTINGS)
    setup = {
        "packet_size": str(arguments.packet_size),
        "decoder": " ".join(f"{name}={value}" for name, value in decoder.items() if value),
        "seed": str(arguments.seed),
        "link": measured_links.describe(arguments),
    }
    progress = _Run(arguments, setup)
    try:
        with ExitStack() as stack:
            carrier, facts = measured_links.open_link(arguments, stack)
            try:
                for burst in bursts:
                    progress.measure(burst, carrier)
            finally:
                progress.save(is_last=True)
                _report(arguments, progress, facts())
    except KeyboardInterrupt:
        saved = f"; the same command carries on from {arguments.output}" if arguments.output else ""
        raise KeyboardInterrupt("interrupted" + saved) from None
    shortfalls = {name: one.shortfall for name, one in progress.sweeps.items() if one.shortfall}
    for name, shortfall in shortfalls.items():
        print(f"mkpolar measure: {name}: {shortfall}", file=sys.stderr)
    return int(bool(shortfalls))
