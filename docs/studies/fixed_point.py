# SPDX-License-Identifier: GPL-3.0-or-later
"""What the fixed-point decoder loses to float min-sum, in dB, on the same noise.

Run as: scripts/env python3 docs/studies/fixed_point.py (about five minutes)
"""
import math

from gnuradio.mkpolar import Code, simulate

BITS = 3e6  # a point; the float decoder sets the pace
STEP = 0.1


def loss(code: Code, list_size: int) -> float:
    """The ratio of error counts, over the curve's slope."""
    frames = max(160, int(BITS / code.k * (4 if list_size == 1 else 1)))
    ebn0 = code.design_ebn0 + 0.5
    while simulate(code, ebn0, list_size=list_size, frames=frames).block_errors < min(
        600, frames / 3
    ):
        ebn0 -= STEP / 2
    fixed, plain = (
        simulate(code, ebn0, list_size=list_size, frames=frames, arithmetic=name).bler
        for name in ("fixed", "float")
    )
    worse, better = (
        simulate(code, ebn0 + step, list_size=list_size, frames=5 * frames).bler
        for step in (-STEP / 2, STEP / 2)
    )
    return STEP * math.log(fixed / plain) / math.log(worse / better)


def main() -> None:
    for n in 48, 200, 1024, 1944, 32768:
        losses = [
            loss(Code(n, n * eighths // 8, design="reliability"), list_size)
            for list_size in (1, 8)
            for eighths in (1, 4, 7)
        ]
        print(
            f"N = {n}: SC, then L = 8, at rates 1/8, 1/2, 7/8:",
            *(f"{value:+.3f}" for value in losses),
            flush=True,
        )


if __name__ == "__main__":
    main()
