# SPDX-License-Identifier: GPL-3.0-or-later
"""How long making a code takes, since GRC does that on every edit."""
import time
from typing import Any

from .._code import Code
from .codec import Setup, Table

DESIGNS: dict[str, dict[str, Any]] = {
    "auto": {},
    "precoded": {"design": "precoded"},
    "reliability": {"design": "reliability"},
    "distance": {"design": "distance"},
    "hybrid": {"design": "hybrid"},
    "hybrid, shortened": {"design": "hybrid", "rate_matching": "shorten"},
    "Monte Carlo": {"design": "reliability", "estimator": "monte-carlo"},
    "density evolution": {"design": "reliability", "estimator": "density-evolution"},
}
# 1800 has the most kernel orders up to 2048, and 1799 is punctured from it.
SHORT = (1799, 1800, 1944, 1999, 2048)
LONG = (177147, 233280, 259199, 262144)


def _slowest(lengths: tuple[int, ...], settings: dict[str, Any]) -> str:
    seconds = {}
    for n in lengths:
        start = time.perf_counter()
        Code(n, n // 2, **settings)
        seconds[n] = time.perf_counter() - start
    worst = max(seconds, key=seconds.__getitem__)
    return f"{seconds[worst]:.3f} (n = {worst})"


def times(_: Setup) -> Table:
    rows = [["design", "up to 2048", "near the limit"]]
    rows += [
        [name, _slowest(SHORT, settings), _slowest(LONG, settings)]
        for name, settings in DESIGNS.items()
    ]
    return f"Seconds to design a code of rate 1/2: the slowest of n = {SHORT + LONG}.", rows
