# SPDX-License-Identifier: GPL-3.0-or-later
"""The library's encoder and decoders, and GNU Radio's, all timed by the same loop."""
import math
import time
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Optional

import numpy as np
from gnuradio import fec
from numpy.typing import NDArray

from .. import _native
from .._code import Code
from .._decoder import Decoder

Table = tuple[str, list[list[str]]]

# A pass decodes one slice, copied into the cache as a flowgraph's buffer would be. There are many,
# so that the processor cannot learn their branches.
SLICE_VALUES = 1 << 17
SLICES = 32
STOCK_LIST_FRAMES = 2  # of each slice
STOCK_SC_FRAMES = 8
LONGEST_STOCK = 4096


@dataclass(frozen=True)
class Setup:
    code: Code
    ebn0: float
    list_size: int
    isa: Optional[str]
    seconds: float


@lru_cache(maxsize=2)
def noisy_frames(code: Code, ebn0: float) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """Both have the shape (slice, frame, value)."""
    random = np.random.default_rng(1)
    frames = 32 * max(1, SLICE_VALUES // code.n // 32)
    slices = max(2, min(SLICES, SLICES * SLICE_VALUES // (frames * code.n)))
    bits = random.integers(0, 2, (slices, frames, code.k), dtype=np.uint8)
    sigma = math.sqrt(code.n / (2 * code.k * 10 ** (ebn0 / 10)))
    noise = random.standard_normal((slices, frames, code.n), dtype=np.float32)
    return bits, code.encode(bits) * np.float32(2) - 1 + sigma * noise


@dataclass(eq=False)
class Case:
    name: str
    subject: Any
    inputs: NDArray[Any]
    expected: NDArray[np.uint8]
    k: int
    many: bool = False
    baseline: Optional["Case"] = None
    rounds: list[NDArray[np.float64]] = field(default_factory=list)  # (slice, call) seconds
    errors: int = 0
    timer: Any = _native.time_calls

    def run_round(self) -> None:
        inputs, outputs = np.empty_like(self.inputs[0]), np.ones_like(self.expected[0])
        seconds = []
        self.errors = 0
        for given, expected in zip(self.inputs, self.expected):
            inputs[:] = given
            batch = len(inputs) if self.many else 1
            seconds.append(self.timer(self.subject, inputs, outputs, batch))
            self.errors += int((outputs != expected).any(axis=1).sum())
        self.rounds.append(np.array(seconds))

    @property
    def frames(self) -> int:
        return len(self.inputs) * len(self.inputs[0])

    @property
    def speed(self) -> float:
        """Mb/s over all slices, each at its fastest."""
        return float(1e-6 * self.k * self.frames / np.sum(self.rounds, axis=2).min(axis=0).sum())


def take_turns(cases: list[Case], seconds: float) -> None:
    """Short turns expose every case alike to whatever else the machine is doing."""
    end = time.monotonic() + seconds
    while not cases[-1].rounds or time.monotonic() < end:
        for case in cases:
            case.run_round()


def decoder_case(
    setup: Setup,
    list_size: int,
    many: bool,
    dtype: str = "float32",
    adaptive: bool = False,
    arithmetic: str = "fixed",
) -> Case:
    bits, soft = noisy_frames(setup.code, setup.ebn0)
    inputs = soft if dtype == "float32" else np.clip(np.rint(24 * soft), -127, 127).astype(dtype)
    if list_size > 32:  # fewer frames, for as long a turn
        bits, inputs = (
            array[:, : max(1, 32 * len(array[0]) // list_size)] for array in (bits, inputs)
        )
    kind = "SC" if list_size == 1 else f"L = {list_size}"
    name = (
        (f"adaptive to {kind}, CRC{(setup.code.crc or [0])[0]}" if adaptive else kind)
        + (", many frames" if many else ", a frame a call")
        + ("" if dtype == "float32" else f", {dtype}")
        + ("" if arithmetic == "fixed" else f", {arithmetic}")
    )
    decoder = Decoder(setup.code, list_size, adaptive, arithmetic, setup.isa)
    return Case(name, decoder._native, inputs, bits, setup.code.k, many)


def _own_cases(setup: Setup) -> list[Case]:
    code, size = setup.code, setup.list_size
    own = [
        decoder_case(setup, size, False),
        decoder_case(setup, size, True),
        decoder_case(setup, 32, False),
        decoder_case(setup, 1, False),
        decoder_case(setup, 1, True, "int16"),
        decoder_case(setup, 1, True, "int8"),
    ]
    if code.crc:
        own.append(decoder_case(setup, size, True, adaptive=True))
    elif code.n - code.k >= 32 and not code.rate_matching:
        checked = Code(
            code.n, code.k, code.kernels, code.design, code.design_ebn0, code.psi, "CRC16"
        )
        own.append(decoder_case(replace(setup, code=checked), size, True, adaptive=True))
    bits = own[0].expected
    return own + [Case("encoder, many frames", code, bits, code.encode(bits), code.k, many=True)]


def _stock_cases(setup: Setup) -> list[Case]:
    """List decoder, SC decoder and encoder on the same frames, if GNU Radio has this code."""
    code = setup.code
    if (
        set(map(str, code.kernels)) != {"2"}
        or code.rate_matching
        or code.crc
        or code.constraints
        or code.k == code.n
        or not 32 <= code.n <= LONGEST_STOCK
    ):
        return []
    twin = Code(code.n, code.k, code.kernels, "distance", info_set=code.info_set, bit_reversed=True)
    bits, soft = noisy_frames(code, setup.ebn0)
    soft = np.ascontiguousarray(soft if code.bit_reversed else soft[..., twin.sent_positions])
    frozen = np.setdiff1d(np.arange(code.n), code.info_set).tolist()
    shape = (code.n, code.k, frozen, [0] * len(frozen))
    size = max(2, setup.list_size)
    return [
        Case(
            f"GNU Radio L = {size}",
            fec.polar_decoder_sc_list.make(size, *shape),
            soft[:, :STOCK_LIST_FRAMES],
            bits[:, :STOCK_LIST_FRAMES],
            code.k,
        ),
        Case(
            "GNU Radio SC",
            fec.polar_decoder_sc.make(*shape),
            soft[:, :STOCK_SC_FRAMES],
            bits[:, :STOCK_SC_FRAMES],
            code.k,
        ),
        Case("GNU Radio encoder", fec.polar_encoder.make(*shape), bits, twin.encode(bits), code.k),
    ]


def cases(setup: Setup) -> Table:
    own, stock = _own_cases(setup), _stock_cases(setup)
    if stock:
        for index, baseline in (0, 0), (1, 0), (3, 1), (4, 1), (5, 1), (-1, 2):
            own[index].baseline = stock[baseline]
    take_turns(own + stock, setup.seconds)
    rows = [["case", "Mb/s", "x GNU Radio", "median us", "99th pct us", "block errors"]]
    for case in own + stock:
        median, late = 1e6 * np.percentile(case.rounds, [50, 99])
        rows.append(
            [
                case.name,
                f"{case.speed:.{2 if case.speed < 10 else 0}f}",
                f"{case.speed / case.baseline.speed:.{1 if case is own[-1] else 0}f}"
                if case.baseline
                else "",
                f"{median:.1f}",
                f"{late:.1f}",
                f"{case.errors}/{case.frames}",
            ]
        )
    return f"One core. Latency is a call's; many frames are {len(own[1].inputs[0])}.", rows


def exact_length(setup: Setup, n: int) -> Setup:
    """The paper's reliability design, with the smallest kernels first."""
    kernels = Code(n, 1, design="distance").kernels
    return replace(setup, code=Code(n, n // 2, kernels, "reliability", setup.ebn0))


def lists(setup: Setup) -> Table:
    columns = []
    for own in exact_length(setup, 1024), exact_length(setup, 768):
        columns.append(
            [
                decoder_case(own, 1, False),
                decoder_case(own, 1, False, arithmetic="fixed8"),
                decoder_case(own, 1, True, "int8"),
                decoder_case(own, 1, True, "int8", arithmetic="fixed8"),
                decoder_case(own, 8, False),
                decoder_case(own, 8, True),
                *(decoder_case(own, size, False) for size in (32, 64, 128, 256, 1024)),
            ]
        )
    short = replace(setup, code=Code(144, 72, design="precoded", crc="CRC8"), ebn0=3)
    adaptive = decoder_case(short, 256, True, adaptive=True)
    take_turns([*columns[0], *columns[1], adaptive], setup.seconds)
    rows = [["case", "(1024,512)", "(768,384)"]]
    rows += [[pair[0].name, *(f"{case.speed:.4g}" for case in pair)] for pair in zip(*columns)]
    return (
        "Mb/s for each decoder. A precoded (144,72) at 3 dB, "
        f"{adaptive.name}: {adaptive.speed:.0f}.",
        rows,
    )


def lengths(setup: Setup) -> Table:
    sizes = (1024, 192, 768, 1944, 90, 200)
    columns = [_own_cases(exact_length(setup, n)) for n in sizes]
    take_turns([case for column in columns for case in column], 3 * setup.seconds)
    rows = [["case", *(f"N = {n}" for n in sizes)]]
    for first, *others in zip(*columns):
        rows.append(
            [
                first.name,
                f"{first.speed:.0f}",
                *(f"{case.speed:.0f} ({case.speed / first.speed:.0%})" for case in others),
            ]
        )
    rows.append(
        [
            f"block errors, L = {setup.list_size}",
            *(f"{column[0].errors}/{column[0].frames}" for column in columns),
        ]
    )
    return "Mb/s at rate 1/2, and as a share of N = 1024.", rows


def precoded(setup: Setup) -> Table:
    """Each size at about where the precoded code loses one block in a thousand."""
    modes = [(size, many) for size in (setup.list_size, 32) for many in (False, True)][:3]
    groups = {}
    for n in 64, 128, 200, 256, 384, 1024, 2000:
        code = Code(n, n // 2, design="precoded")
        bare = Code(
            n,
            code.k,
            code.kernels,
            code.design,
            info_set=code.info_set,
            rate_matching=code.rate_matching,
            constraints={},
        )
        groups[n] = [
            [
                decoder_case(replace(setup, code=own, ebn0=code.design_ebn0), size, many)
                for size, many in modes
            ]
            for own in (code, bare, Code(n, code.k))
        ]
        take_turns([case for cases in groups[n] for case in cases], setup.seconds / 3)
    rows = [["n", *(case.name for case in groups[64][0])]]
    for n, group in groups.items():
        rows.append(
            [
                str(n),
                *(
                    f"{own.speed:.0f} ({own.speed / bare.speed:.0%}, {own.speed / auto.speed:.0%})"
                    for own, bare, auto in zip(*group)
                ),
            ]
        )
    return (
        "Precoded codes in Mb/s, and as a share of the same without constraints and of auto.",
        rows,
    )


def growth(setup: Setup) -> Table:
    short, long = 1944, 19440
    pairs = [
        [decoder_case(exact_length(setup, n), size, many) for n in (short, long)]
        for size in (setup.list_size, 1)
        for many in (False, True)
    ]
    take_turns([case for pair in pairs for case in pair], setup.seconds)
    rows = [["case", f"N = {short} Mb/s", f"N = {long} Mb/s", "time growth / N log N"]]
    for first, second in pairs:
        ratio = first.speed / second.speed * math.log(short) / math.log(long)
        rows.append([first.name, f"{first.speed:.0f}", f"{second.speed:.0f}", f"{ratio:.2f}"])
    return "Growth with length.", rows
