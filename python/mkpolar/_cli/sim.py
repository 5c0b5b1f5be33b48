# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure a code's error rates, and write them as CSV.

With -o, the file is saved as the run goes, and the same command carries on
from it: more points or higher limits add to what is there. The command also
runs under mpirun, with the same counts.
"""
import argparse
import os
import sys
import time
import warnings
from decimal import Decimal
from typing import Any, Optional

from .._code import Code, repeated
from .._decoder import ALGORITHMS, Decoder
from .._files import results
from .._rates import ErrorRates
from .._simulation import DEFAULT_LIMITS, MODULATIONS, simulate
from . import common
from .record import FIRST_ROUND, Record, Round, describe

EXAMPLES = """
mkpolar sim --code tuned:144,72 --list-size 8 --ebn0 1:0.5:3.5 --errors 200 --seed 1 -o curve.csv
mkpolar sim -n 200 -k 100 --design precoded --exact-length --channel bec --probability 0.3,0.35,0.4
mkpolar sim --code tuned:384,192 --modulation 16qam --ebn0 3:0.5:5
mkpolar sim --code tuned:192,96 --extend 96,96 --ebn0 -2:1:2 --frames 2000 -o rounds.csv"""

MOST_POINTS = 1000
LEAST_LIST_FOR_EXTENSIONS = 4
SECONDS_BETWEEN_SAVES = 5
# Where the first round is worth drawing, the last seldom fails.
ROUND_LIMITS = {"errors": 100, "frames": 10**5}


def _range(first: Decimal, step: Decimal, last: Decimal) -> list[float]:
    count = (last - first) / step
    if last > 0 and step > first and (step - first) % last == 0 and (count == 0 or count % 1):
        meant = f"the order is START:STEP:END, so {first} to {step} is {first}:{last}:{step}"
        if count < 1:
            raise argparse.ArgumentTypeError(f"'{first}:{step}:{last}' will not do; {meant}")
        warnings.warn(f"{first}:{step}:{last} stops short of {last}; {meant}")
    if not (count == 0 or 1 <= count < MOST_POINTS):
        raise ValueError
    return [float(first + index * step) for index in range(int(count) + 1)]


def _levels(text: str) -> list[float]:
    levels = []
    for item in text.split(","):
        first, *rest = map(Decimal, item.split(":"))
        if not first.is_finite():
            raise ValueError
        step, last = rest or (first, first)
        levels += _range(first, step, last) if rest else [float(first)]
    return list(dict.fromkeys(levels))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    levels = common.parsed_by(
        _levels, f"values such as 1,2,3 or START:STEP:END such as 1:0.5:4, up to {MOST_POINTS}"
    )
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--ebn0", type=levels, metavar="DB", help="such as 1,2,3 or 1:0.5:4")
    where.add_argument("--probability", type=levels, metavar="P", help="for bec and bsc")
    common.add_simulation_arguments(parser)
    parser.add_argument("--modulation", choices=MODULATIONS, default="bpsk", help="default: bpsk")
    common.add_extension_argument(
        parser,
        "incremental redundancy: the further bits of each round, such as 96,96. Plain repetition "
        "is simulated too. Eb/N0 is the first round's, and the default limit is 1e5 frames",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    parser.add_argument("--overwrite", action="store_true", help="start the file afresh")
    limits = parser.add_argument_group(
        "limits", "A point ends at the first reached. Without any: 100 errors or 1e7 frames."
    )
    limits.add_argument("--errors", type=common.POSITIVE, metavar="N", help="block errors")
    limits.add_argument("--frames", type=common.POSITIVE, metavar="N", help="frames")
    limits.add_argument("--seconds", type=common.SECONDS, metavar="S", help="time")
    common.add_code_arguments(parser)
    decoder = common.add_decoder_arguments(parser)
    decoder.add_argument("--algorithm", choices=ALGORITHMS, default="list", help="default: list")
    decoder.add_argument(
        "--min-confidence",
        type=common.number(0, 0.999999999),
        default=0,
        metavar="P",
        help="use soft output, and give up frames that are less likely than this to be right",
    )


def _communicator() -> Any:
    """None unless a launcher started several of us."""
    if all(os.environ.get(name, "1") == "1" for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE")):
        return None
    try:
        from mpi4py import MPI
    except ImportError:
        raise RuntimeError("running under mpirun needs mpi4py; install python3-mpi4py") from None
    return MPI.COMM_WORLD


def _run_point(
    code: Code,
    which: Round,
    level: dict[str, Any],
    settings: dict[str, Any],
    record: Record,
    shown: bool,
) -> None:
    ((name, value),) = level.items()
    title = f"{value:g} dB" if name == "ebn0" else f"p = {value:g}"
    if which != FIRST_ROUND:
        title += f", round {len(which[1]) + 1} by {which[0]}"
    latest: Optional[ErrorRates] = None
    saved = time.monotonic()

    def progress(rates: ErrorRates) -> None:
        nonlocal latest, saved
        latest = rates
        reached = {"errors": rates.block_errors, "frames": rates.frames, "seconds": rates.seconds}
        share = max(reached[limit] / settings[limit] for limit in reached if limit in settings)
        common.advance(bar, share, f"{rates.block_errors} errors in {rates.frames} frames")
        if time.monotonic() > saved + SECONDS_BETWEEN_SAVES:
            record.keep(which, rates, final=False)
            saved = time.monotonic()

    earlier = record.rows.get((which, value))
    try:
        with common.progress_bar(title, 1, shown) as bar:
            latest = simulate(
                code,
                resume=earlier.rates if earlier else None,
                progress=progress,
                **{**level, **settings},
            )
    finally:
        if latest is not None:
            record.keep(which, latest, final=True)
    if shown:
        throughput = record.rows[which, value].cells.get("throughput")
        print(
            f"{title}: BLER {latest.bler:.2e}, {latest.block_errors} errors in {latest.frames} "
            "frames"
            + f", {throughput} bits a symbol" * bool(throughput)
            + f"; ML loses {latest.ml_errors} of them too" * bool(latest.ml_errors),
            file=sys.stderr,
        )


def _check_levels(arguments: argparse.Namespace) -> None:
    flag, low, high = (
        ("--ebn0", -50, 50)
        if arguments.ebn0
        else ("--probability", 0, 0.5 if arguments.channel == "bsc" else 1)
    )
    for level in arguments.ebn0 or arguments.probability:
        if not low <= level <= high:
            raise ValueError(f"{flag} has {level:g}; use {low} to {high}")


def _rounds(code: Code, further: list[int]) -> dict[Round, list[Code]]:
    """Each round with the codes that lead up to it, and its own."""
    rounds: dict[Round, list[Code]] = {FIRST_ROUND: []}
    for kind in results.EXTENSION, results.REPETITION:
        codes = [code]
        for count, bits in enumerate(further, 1):
            if kind == results.EXTENSION:
                codes.append(codes[-1].extended(bits))
            else:
                codes.append(repeated(code, sum(further[:count])))
            rounds[kind, tuple(further[:count])] = codes[1:]
    return rounds


def _run(arguments: argparse.Namespace, comm: Any) -> None:
    _check_levels(arguments)
    code = common.code_from(arguments)
    decoder = common.given(arguments, (*common.DECODER_SETTINGS, "algorithm"))
    rounds = _rounds(code, common.extension_of(code, arguments))
    if arguments.extend and arguments.list_size < LEAST_LIST_FOR_EXTENSIONS:
        warnings.warn(
            f"with --list-size {arguments.list_size}, an extension may lose more blocks than "
            f"repetition; use {LEAST_LIST_FOR_EXTENSIONS} or more"
        )
    usual_limits = ROUND_LIMITS if arguments.extend else DEFAULT_LIMITS
    # Its errors must come before the file is touched.
    Decoder(code, **decoder, soft_output=arguments.min_confidence > 0)
    settings = {
        **decoder,
        **common.given(arguments, ("channel", "modulation", "seed", "threads", "min_confidence")),
        "comm": comm,
        **(common.given(arguments, ("errors", "frames", "seconds")) or usual_limits),
    }
    first = comm is None or comm.rank == 0
    record = Record(arguments, describe(code, settings, bool(arguments.extend)), first)
    if comm is not None:
        record.rows = comm.bcast(record.rows)
    name = "ebn0" if arguments.ebn0 else "probability"
    try:
        for level in getattr(arguments, name):
            for which, codes in rounds.items():
                own = {**settings, "extensions": codes}
                _run_point(code, which, {name: level}, own, record, first)
    except KeyboardInterrupt:
        saved = f"; the same command carries on from {arguments.output}" if arguments.output else ""
        raise KeyboardInterrupt("interrupted" + saved) from None


def run(arguments: argparse.Namespace) -> int:
    comm = _communicator()
    try:
        _run(arguments, comm)
    except (ValueError, OSError, MemoryError, KeyboardInterrupt) as error:
        if comm is not None:  # the other ranks would wait for this one for ever
            print(f"mkpolar sim: {str(error) or 'interrupted'}", file=sys.stderr, flush=True)
            comm.Abort(2 if isinstance(error, ValueError) else 1)
        raise
    return 0
