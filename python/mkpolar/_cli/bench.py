# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure speed on this machine, beside GNU Radio's own polar blocks.

Speeds count payload bits, and include converting the input and writing the
output. Frames are noisy, and the error count stands beside each speed. The
cases take turns, and each slice of frames counts at its fastest. Run it on an
idle machine.
"""
import argparse
import platform
import re
from contextlib import suppress

from .._bench import codec, designs, family, flowgraphs, kernels, receiver
from .._code import Code
from .._decoder import Decoder
from . import common

EXAMPLES = """
mkpolar bench --seconds 1
mkpolar bench -n 200 -k 100 --list-size 4 --ebn0 3 --seconds 1
mkpolar bench --suite all"""

SUITES = {
    "codec": codec.cases,
    "lists": codec.lists,
    "lengths": codec.lengths,
    "kernels": kernels.speeds,
    "precoded": codec.precoded,
    "growth": codec.growth,
    "systematic": family.systematic,
    "soft": family.soft_output,
    "stack": family.stack,
    "flowgraph": flowgraphs.stream,
    "sim": flowgraphs.simulation,
    "receiver": receiver.speeds,
    "design": designs.times,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--suite",
        choices=(*SUITES, "all"),
        action="append",
        help="what to measure; may be repeated; default: codec, flowgraph and receiver",
    )
    parser.add_argument(
        "--ebn0", type=common.DECIBELS, default=2.5, metavar="DB", help="default: 2.5"
    )
    parser.add_argument("--list-size", type=int, default=8, metavar="L", help="default: 8")
    parser.add_argument("--isa", help="instruction set; default: the best")
    parser.add_argument(
        "--seconds",
        type=common.number(0.001, 3600),
        default=5,
        metavar="S",
        help="roughly, for each suite; default: 5",
    )
    common.add_code_arguments(parser, "-n 1024 -k 512 --design reliability --design-ebn0 2.5")


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as file:
        if name := re.search(r"model name\s*: (.*)", file.read()):
            return name[1]
    return platform.machine()


def _print_table(title: str, rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    print(f"\n{title}")
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row[1:], widths[1:])]
        print("  ".join([row[0].ljust(widths[0]), *cells]).rstrip(), flush=True)


def run(arguments: argparse.Namespace) -> int:
    named = common.given(arguments, ("n", "k", "code", *common.CODE_SETTINGS))
    code = (
        common.code_from(arguments, (1024, 512))
        if named
        else Code(1024, 512, design="reliability", design_ebn0=2.5)
    )
    setup = codec.Setup(code, arguments.ebn0, arguments.list_size, arguments.isa, arguments.seconds)
    common.print_facts(
        {
            **common.code_facts(code),
            "processor": _processor(),
            "instruction set": Decoder(code, setup.list_size, isa=setup.isa).isa,
            "channel": f"BPSK over AWGN at Eb/N0 = {setup.ebn0:g} dB",
            "speeds": "payload bits, with input conversion and output included",
        }
    )
    wanted = arguments.suite or ["codec", "flowgraph", "receiver"]
    for name, measure in SUITES.items():
        if name in wanted or "all" in wanted:
            _print_table(*measure(setup))
    return 0
