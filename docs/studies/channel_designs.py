# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes designed for a channel by density evolution, beside those designed for white noise.

Run as: scripts/env python3 docs/studies/channel_designs.py [channels|estimates]
The first takes about five minutes on one core, and the second a few seconds.
"""
import math
import sys
from typing import Any

import numpy as np
from gnuradio.mkpolar import Code, describe_kernel, simulate

ERRORS = 200
MOST_FRAMES = 30000
TARGET = 0.03
LINKS = [
    ("awgn", "16qam"),
    ("awgn", "64qam"),
    ("rayleigh", "bpsk"),
    ("rayleigh", "qpsk"),
    ("rayleigh", "16qam"),
    ("rayleigh", "64qam"),
    ("bsc", "bpsk"),
    ("bec", "bpsk"),
]
SIZES = [(192, 64), (432, 324), (1024, 512)]
DESIGNS = [("reliability", 1), ("reliability", 8), ("auto", 8), ("precoded", 8)]


def working_point(code: Code, list_size: int, link: dict[str, Any]) -> float:
    """The Eb/N0 at which about TARGET of the blocks are lost."""
    low, high = -2.0, 22.0
    while high - low > 0.1:
        middle = (low + high) / 2
        rates = simulate(
            code, middle, list_size=list_size, errors=30, frames=1000, threads=1, **link
        )
        low, high = (middle, high) if rates.bler > TARGET else (low, middle)
    return high


def ratio(n: int, k: int, design: str, list_size: int, link: dict[str, Any]) -> float:
    """Both codes choose their own design Eb/N0."""
    settings: dict[str, Any] = {"design_list_size": 8} if design == "precoded" else {}
    white = Code(n, k, design=design, **settings)
    settings.update(design_channel=link["channel"], design_modulation=link["modulation"])
    ebn0 = working_point(white, list_size, link)
    limits: dict[str, Any] = {"errors": ERRORS, "frames": MOST_FRAMES, "seed": 1, "threads": 1}
    ours, theirs = (
        simulate(code, ebn0, list_size=list_size, **limits, **link).bler
        for code in (Code(n, k, design=design, **settings), white)
    )
    return float(ours / theirs)


def channels() -> None:
    print(f"Blocks lost, over those of the design for white noise, at {SIZES}")
    print("| channel |", " | ".join(f"{name}, L = {size}" for name, size in DESIGNS), "|")
    for channel, modulation in LINKS:
        link = {"channel": channel, "modulation": modulation}
        cells = (
            ", ".join(f"{ratio(n, k, *design, link):.2f}" for n, k in SIZES) for design in DESIGNS
        )
        print(f"| {channel}, {modulation} |", " | ".join(cells), "|", flush=True)


def random_kernel(size: int, random: np.random.Generator) -> Any:
    while True:
        matrix = random.integers(0, 2, (size, size))
        try:
            describe_kernel(matrix)
        except ValueError:
            continue
        return matrix


def estimates() -> None:
    """The estimate for SC over the simulated rate, on random kernels, where it is about 1e-2."""
    random = np.random.default_rng(24)
    ratios = []
    for _ in range(20):
        sizes: list[int] = []
        while math.prod(sizes) < 150:
            sizes.append(int(random.integers(2, 9)))
        n = math.prod(sizes)
        kernels = [random_kernel(size, random) for size in sizes]
        code = Code(
            n, round(n * random.uniform(0.25, 0.75)), kernels, estimator="density-evolution"
        )
        ebn0 = next(level for level in np.arange(1, 30, 0.5) if code.estimate_sc_bler(level) < 0.02)
        measured = simulate(code, ebn0, list_size=1, errors=400, threads=1).bler
        ratios.append(code.estimate_sc_bler(ebn0) / measured)
        print(sizes, code.k, f"{ebn0} dB: {measured:.1e}, {ratios[-1]:.2f}", flush=True)
    print(f"estimate over simulation: {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["estimates", "channels"]:
        {"channels": channels, "estimates": estimates}[part]()
