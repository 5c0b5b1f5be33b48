# SPDX-License-Identifier: GPL-3.0-or-later
"""Search for the code with the lowest error rate at your list size and Eb/N0.

It tries kernels, their order, information sets, constraints, rate matching and
any CRCs that you allow, then measures the winner again on fresh noise. Ctrl-C
ends the search early and keeps the best code so far; --resume carries on.
"""
import argparse
import os
import signal
import sys
from typing import Any, Optional

from .._channels import MODULATIONS
from .._code import ESTIMATORS, Code
from .._code_text import CRC_NAMES
from .._rates import ErrorRates
from .._simulation import tune
from .._files.text import check_writable
from . import common

EXAMPLES = """
mkpolar tune -n 144 -k 72 --list-size 8 --ebn0 3 --seconds 5 -o code.json
mkpolar tune -n 144 -k 72 --list-size 8 --ebn0 3 --seconds 5 -o code.json --resume
mkpolar tune -n 200 -k 100 --ebn0 2.5 --crc none --crc CRC6 --crc CRC8 --seconds 5"""

FEW_ERRORS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-n", type=int, required=True, help="bits sent")
    parser.add_argument("-k", type=int, required=True, help="payload bits")
    parser.add_argument(
        "--ebn0",
        type=common.DECIBELS,
        required=True,
        metavar="DB",
        help="best where the error rate is 1e-4 to 1e-2",
    )
    parser.add_argument("--list-size", type=int, default=8, metavar="L", help="default: 8")
    parser.add_argument(
        "--seconds",
        type=common.SECONDS,
        default=120,
        metavar="S",
        help="the time budget; default: 120",
    )
    parser.add_argument(
        "--crc",
        type=common.CRC,
        action="append",
        help="a CRC to choose from, 'none', or 'any' for all; may be repeated",
    )
    parser.add_argument(
        "--exact-length", action="store_true", help="try no punctured or shortened codes"
    )
    parser.add_argument(
        "--plain", action="store_true", help="try no constraints, as for AFF3CT's files"
    )
    parser.add_argument(
        "--resume",
        nargs="?",
        const=True,
        metavar="FILE",
        help="improve on the code in this file; default: the one that -o names, if it exists",
    )
    common.add_simulation_arguments(parser)
    parser.add_argument("--modulation", choices=MODULATIONS, default="bpsk", help="default: bpsk")
    parser.add_argument(
        "--estimator",
        choices=ESTIMATORS[1:],
        help="density-evolution designs the candidates for the channel and modulation, and is the "
        "default beyond BPSK; otherwise they are designed for white noise",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write the winner as a code file")


def _earlier_code(arguments: argparse.Namespace) -> Optional[Code]:
    if arguments.resume is not True:
        return None if arguments.resume is None else Code.load(arguments.resume)
    if arguments.output is None:
        raise ValueError("--resume needs a file; name it there, or with -o")
    return Code.load(arguments.output) if os.path.isfile(arguments.output) else None


def _crcs(arguments: argparse.Namespace, earlier: Optional[Code]) -> list[Any]:
    crcs = arguments.crc or [earlier and earlier.crc]
    if "any" not in crcs:
        return crcs
    fitting = [name for name in CRC_NAMES if int(name.strip("CR")) <= arguments.n - arguments.k]
    return [None, *fitting, *(crc for crc in crcs if crc != "any")]


def run(arguments: argparse.Namespace) -> int:
    if arguments.output is not None:
        check_writable(arguments.output)
    earlier = _earlier_code(arguments)
    interruptions = []
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda number, _: interruptions.append(number))

    def progress(tried: int, best: ErrorRates) -> bool:
        common.advance(bar, best.seconds, f"{tried} codes, best BLER {best.bler:.2e}")
        return not interruptions

    with common.progress_bar("tuning", arguments.seconds) as bar:
        result = tune(
            arguments.n,
            arguments.k,
            arguments.ebn0,
            crcs=_crcs(arguments, earlier),
            precoded=not arguments.plain,
            resume=earlier,
            estimator=arguments.estimator,
            modulation=arguments.modulation,
            progress=progress,
            **common.given(
                arguments, ("seconds", "exact_length", "channel", "seed", "threads", "list_size")
            ),
        )
    if arguments.output is not None:
        result.code.save(arguments.output)
    rates = result.rates
    low, high = rates.bler_interval
    common.print_facts(
        {
            **common.code_facts(result.code),
            "codes tried": str(result.tried),
            "BLER": f"{rates.bler:.2e} ({low:.2e} to {high:.2e}) at {arguments.ebn0:g} dB, "
            f"L = {arguments.list_size}: {rates.block_errors} errors in {rates.frames} "
            "fresh frames",
        }
    )
    if interruptions:
        print("mkpolar tune: ended early; measure this code with mkpolar sim", file=sys.stderr)
    elif rates.block_errors < FEW_ERRORS:
        print(
            "mkpolar tune: too few errors to tell good codes apart; lower --ebn0 or raise "
            "--seconds",
            file=sys.stderr,
        )
    return 0
