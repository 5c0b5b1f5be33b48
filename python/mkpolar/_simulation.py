# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's and the tuner's Python face."""
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np

from . import _arguments as check
from . import _native
from ._channels import CHANNELS as CHANNELS
from ._channels import MODULATIONS as MODULATIONS
from ._channels import bits_per_symbol, channel_settings
from ._code import ESTIMATORS, Code, as_systematic, rebuild
from ._decoder import Decoder, checked_code, native_settings
from ._rates import ErrorRates

DEFAULT_LIMITS = {"errors": 100, "frames": 10**7}
MOST = 2**63

Counts = tuple[int, int, int, int, Optional[int]]


@dataclass(frozen=True)
class TuneResult:
    """The best code found, its errors on fresh noise, and how many codes were tried."""

    code: Code
    rates: ErrorRates
    tried: int


def _probability(channel: int, n: int, k: int, ebn0: float) -> Optional[float]:
    probability = float(_native.channel_probability(channel, n, k, ebn0))
    return None if np.isnan(probability) else probability


def _limit(name: str, value: Optional[int], high: int = MOST) -> int:
    return 0 if value is None else check.integer(name, value, 1, high)


def _seconds(value: float) -> float:
    if not check.real("seconds", value) > 0:
        raise check.reject("seconds", value, "use a positive time")
    return float(value)


def _checked_extensions(extensions: Any) -> list[Code]:
    advice = "use a list of codes, such as [code.extended(96)]"
    codes = check.items("extensions", extensions, advice)
    if not all(isinstance(longer, Code) for longer in codes):
        raise check.reject("extensions", extensions, advice)
    return codes


def _sum_over(comm: Any) -> Callable[[memoryview], None]:
    def add_up(values: memoryview) -> None:
        array = np.asarray(values)
        comm.Allreduce(array.copy(), array)

    return add_up


def simulate(
    code: Code,
    ebn0: Optional[float] = None,
    *,
    channel: str = "awgn",
    probability: Optional[float] = None,
    errors: Optional[int] = None,
    frames: Optional[int] = None,
    seconds: Optional[float] = None,
    seed: int = 0,
    threads: Optional[int] = None,
    list_size: int = 8,
    adaptive: bool = False,
    arithmetic: str = "fixed",
    isa: Optional[str] = None,
    approximate_t5: bool = False,
    resume: Optional[ErrorRates] = None,
    comm: Any = None,
    progress: Optional[Callable[[ErrorRates], None]] = None,
    modulation: str = "bpsk",
    algorithm: str = "list",
    soft_output: bool = False,
    min_confidence: float = 0,
    extensions: Sequence[Code] = (),
) -> ErrorRates:
    """Measures one point, with random payloads.

    channel      "awgn", "rayleigh", "bec" or "bsc"; the last two take a probability or an ebn0
    modulation   "bpsk", "qpsk", "16qam" or "64qam", mapped and interleaved as in a burst
    errors, frames, seconds
                 stop at the first reached; with none given, at 100 errors or 10 million frames
    seed         gives the same counts on any number of threads (None is all cores) and ranks
    resume       an earlier result of the same settings to carry on from
    comm         an mpi4py communicator whose ranks all make this call
    progress     gets the result so far about ten times a second
    min_confidence
                 turns soft_output on; a frame of less confidence is a block error, but detected
    extensions   codes that each extend the one before; a frame that fails gets the next one's
                 further bits at the same Es/N0, and the counts are those after the last

    The other arguments are Decoder's.
    """
    checked_code(code)
    link = channel_settings(channel, ebn0, probability, modulation)
    if errors is None and frames is None and seconds is None:
        errors, frames = DEFAULT_LIMITS["errors"], DEFAULT_LIMITS["frames"]
    level, given = link["ebn0"], link["probability"]
    shown = given if level is None else _probability(link["channel"], code.n, code.k, level)
    before = resume or ErrorRates(level, shown, code.k, 0, 0, 0, 0, 0.0, 0)
    same_level = before.ebn0 == level if level is not None else before.probability == given
    if before.k != code.k or not same_level or (before.probability is None) != (shown is None):
        raise ValueError(
            f"resume is a result for k = {before.k} at {before.level:g}, or of another channel; "
            "resume only a run of the same code and settings"
        )
    start = time.monotonic() - before.seconds
    if seconds is not None and before.seconds >= _seconds(seconds):
        return before

    def rates(counts: Counts) -> ErrorRates:
        return ErrorRates(level, shown, code.k, *counts[:4], time.monotonic() - start, counts[4])

    decoder = list_size, adaptive, arithmetic, isa, approximate_t5
    options = native_settings(*decoder, algorithm, soft_output)
    if code._settings["constraints"] or arithmetic == "fixed8":
        Decoder(code, *decoder, algorithm=algorithm)  # for its warning
    if arithmetic == "fixed8" and (channel == "rayleigh" or MODULATIONS[modulation] > 2):
        warnings.warn(
            "fading and QAM give soft values whose sizes may differ by more than arithmetic fixed8 "
            "can hold; compare it with fixed",
            stacklevel=2,
        )
    return rates(
        _native.simulate(
            code,
            options,
            {
                **link,
                "seed": check.integer("seed", seed, 0, 2**64 - 1),
                "errors": _limit("errors", errors),
                "frames": _limit("frames", frames),
                "seconds": 0 if seconds is None else seconds - before.seconds,
                "threads": _limit("threads", threads, 1024),
                "min_confidence": check.real("min_confidence", min_confidence),
                "extensions": _checked_extensions(extensions),
                "rank": comm.rank if comm else 0,
                "ranks": comm.size if comm else 1,
                "sum": _sum_over(comm),
                "progress": lambda counts: progress(rates(counts)) if progress else None,
                "counts": (
                    before.frames,
                    before.block_errors,
                    before.undetected_errors,
                    before.bit_errors,
                    before.ml_errors,
                ),
            },
        )
    )


def tune(
    n: int,
    k: int,
    ebn0: float,
    *,
    seconds: float = 120,
    crcs: Any = (None,),
    exact_length: bool = False,
    channel: str = "awgn",
    seed: int = 0,
    threads: Optional[int] = None,
    list_size: int = 8,
    approximate_t5: bool = False,
    progress: Optional[Callable[[int, ErrorRates], Optional[bool]]] = None,
    precoded: bool = True,
    resume: Union[Code, TuneResult, None] = None,
    estimator: Optional[str] = None,
    modulation: str = "bpsk",
) -> TuneResult:
    """Searches kernels, information set, constraints, CRC and rate matching for the lowest BLER.

    crcs          the CRCs to choose from, where None is no CRC
    exact_length  try no punctured or shortened codes
    progress      gets the number of codes tried and the best one's rates; False ends the search
    precoded      try codes with constraints too
    resume        an earlier result, or any code of this size, to improve on; if that is
                  systematic so is the winner, whose bit errors are counted before it is made so
    estimator     "density-evolution" designs the candidates for the channel and modulation, and is
                  the default beyond BPSK; otherwise they are designed for white noise

    The clock decides how far the search gets, so keep the code rather than the seed.
    """
    channel_number = check.choice("channel", channel, CHANNELS)
    n = check.small_integer("n", n, 2, check.MAX_LENGTH)
    k = check.small_integer("k", k, 1, check.MAX_LENGTH)
    level = check.real("ebn0", ebn0)
    earlier = resume.code if isinstance(resume, TuneResult) else resume
    if earlier is not None and not isinstance(earlier, Code):
        raise check.reject("resume", resume, "pass a mkpolar.Code or what tune returned")
    start = time.monotonic()
    tried = 0

    def rates(counts: Counts) -> ErrorRates:
        probability = _probability(channel_number, n, k, level)
        return ErrorRates(level, probability, k, *counts[:4], time.monotonic() - start)

    def report(count: int, best: Counts) -> bool:
        nonlocal tried
        tried = count
        return progress is None or progress(count, rates(best)) is not False

    options = native_settings(list_size, approximate_t5=approximate_t5)
    settings, counts = _native.tune(
        options,
        {
            "n": n,
            "k": k,
            "ebn0": level,
            "seconds": _seconds(seconds),
            "channel": channel_number,
            "crcs": [
                check.crc(crc)
                for crc in check.items("crcs", crcs, "use a list such as [None, 'CRC8']")
            ],
            "exact_length": check.flag("exact_length", exact_length),
            "progress": report,
            "precoded": check.flag("precoded", precoded),
            "resume": earlier,
            "estimator": check.choice("estimator", estimator, ESTIMATORS),
            "bits_per_symbol": bits_per_symbol("modulation", modulation),
            "seed": check.integer("seed", seed, 0, 2**64 - 1),
            "threads": _limit("threads", threads, 1024),
        },
    )
    winner = rebuild(settings)
    if earlier is not None and earlier.systematic:
        winner = as_systematic(winner)
    return TuneResult(winner, rates(counts), tried)


def finite_length_limit(n: int, k: int, ebn0: float) -> float:
    """The least BLER of any (n, k) code, with BPSK over AWGN.

    It is the normal approximation where that holds, and elsewhere a bound that no code beats.
    """
    n = check.integer("n", n, 2, check.MAX_LENGTH)
    return float(
        _native.finite_length_limit(n, check.integer("k", k, 1, n), check.real("ebn0", ebn0))
    )


def limit_method(n: int, k: int, ebn0: float) -> str:
    """What finite_length_limit is at that level."""
    is_bound = finite_length_limit(n, k, ebn0) == _native.finite_length_bound(n, k, ebn0)
    return "converse bound" if is_bound else "normal approximation"
