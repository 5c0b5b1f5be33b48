#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes a product of two multi-kernel codes by iterating on soft output, and plots each round."""
import argparse

import numpy as np
from gnuradio import mkpolar
from matplotlib.figure import Figure
from numpy.typing import NDArray

ROWS = mkpolar.Code(48, 36, design="precoded", exact_length=True, systematic=True)
COLUMNS = mkpolar.Code(30, 20, design="precoded", exact_length=True, systematic=True)
RATE = ROWS.k * COLUMNS.k / (ROWS.n * COLUMNS.n)
ROUNDS = 5
DAMPING = 0.6  # the two decoders' opinions are not independent
EBN0 = (1.0, 1.5, 2.0, 2.5, 3.0)
FEWEST_ERRORS = 20  # for a point to be drawn


def encode(bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """From (frame, COLUMNS.k, ROWS.k) to (frame, COLUMNS.n, ROWS.n)."""
    by_column: NDArray[np.uint8] = COLUMNS.encode(ROWS.encode(bits).swapaxes(1, 2))
    return by_column.swapaxes(1, 2)


def decode(channel: NDArray[np.float64]) -> list[NDArray[np.bool_]]:
    """The payload after each round, from the channel's LLRs."""
    rows, columns = (
        mkpolar.Decoder(code, list_size=4, soft_output=True, llr_scale=1)
        for code in (ROWS, COLUMNS)
    )
    learned = np.zeros_like(channel)
    guesses = []
    for _ in range(ROUNDS):
        # Each passes on only what it adds to its input.
        given = channel + DAMPING * learned
        learned = rows.decode(given).soft - given
        given = channel + DAMPING * learned
        soft = columns.decode(given.swapaxes(1, 2)).soft.swapaxes(1, 2)
        learned = soft - given
        guesses.append(soft[:, COLUMNS.systematic_positions][..., ROWS.systematic_positions] > 0)
    return guesses


def bit_error_rates(ebn0: float, frames: int) -> list[float]:
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (frames, COLUMNS.k, ROWS.k), np.uint8)
    variance = 1 / (2 * RATE * 10 ** (ebn0 / 10))
    heard = random.normal(2.0 * encode(bits) - 1, variance**0.5)
    return [float((guess != bits).mean()) for guess in decode(2 * heard / variance)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=2000, help="a point; default: 2000")
    parser.add_argument("-o", "--output", default="product-code.png", metavar="IMAGE")
    arguments = parser.parse_args()
    if arguments.frames < 1:
        parser.error(f"--frames is {arguments.frames}; use at least 1")
    rates = []
    for ebn0 in EBN0:
        rates.append(bit_error_rates(ebn0, arguments.frames))
        print(f"{ebn0} dB, BER by round:", *(f"{rate:.1e}" for rate in rates[-1]))
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    is_sure = np.array(rates) * arguments.frames * ROWS.k * COLUMNS.k >= FEWEST_ERRORS
    for number, curve in enumerate(np.where(is_sure, rates, np.nan).T, 1):
        axes.semilogy(EBN0, curve, "o-", label=f"round {number}")
    title = f"({ROWS.n},{ROWS.k}) x ({COLUMNS.n},{COLUMNS.k}) product code"
    axes.set(title=title, xlabel="Eb/N0 (dB)", ylabel="bit error rate")
    axes.grid(True, which="both", alpha=0.25)
    axes.legend()
    figure.savefig(arguments.output, dpi=110)
    print("wrote", arguments.output)


if __name__ == "__main__":
    main()
