# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's speed on each kind of kernel."""
from dataclasses import replace
from typing import Any

from .._code import Code
from .codec import Setup, Table, decoder_case, take_turns


def _matrix(rows: str) -> list[list[int]]:
    return [[int(entry) for entry in row] for row in rows.split()]


KERNELS: dict[str, list[Any]] = {
    "ten T2": [2] * 10,
    "six T3": [3] * 6,
    "four T5": [5] * 4,
    "six 3x3": [_matrix("100 110 101")] * 6,
    "five 4x4": [_matrix("1000 1100 0110 1111")] * 5,
    "five 4x4, T2 x T2 reordered": [_matrix("1000 1010 1100 1111")] * 5,
    "four 6x6": [_matrix("100000 110000 101000 100100 111010 110101")] * 4,
    "three 7x7": [_matrix("1000000 1100000 1010000 1001000 1110100 1101010 1011001")] * 3,
    "three 8x8": [
        _matrix("10000000 11000000 10100000 10010000 11101000 11010100 10110010 11111111")
    ]
    * 3,
}


def speeds(setup: Setup) -> Table:
    cases = []
    for kernels in KERNELS.values():
        n = (kernels[0] if isinstance(kernels[0], int) else len(kernels[0])) ** len(kernels)
        code = Code(n, n // 2, kernels, "reliability", estimator="density-evolution")
        cases.append(decoder_case(replace(setup, code=code), setup.list_size, True))
    take_turns(cases, setup.seconds)
    rows = [["kernels", "Mb/s", "share of T2", "block errors"]]
    rows += [
        [
            name,
            f"{case.speed:.0f}",
            f"{case.speed / cases[0].speed:.0%}",
            f"{case.errors}/{case.frames}",
        ]
        for name, case in zip(KERNELS, cases)
    ]
    return f"Rate 1/2, designed by density evolution. {cases[0].name}.", rows
