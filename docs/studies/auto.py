# SPDX-License-Identifier: GPL-3.0-or-later
"""The auto design beside the paper's reliability design, on sizes drawn at random.

Run as: scripts/env python3 docs/studies/auto.py (about a minute)
"""
import math

import numpy as np
from gnuradio.mkpolar import Code, simulate

CODES = 36
RATES = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 5 / 6)


def working_point(code: Code) -> float:
    """The first tenth of a decibel with a block error rate under 8e-3."""
    tenths = 0
    while simulate(code, tenths / 10, errors=60).bler > 8e-3:
        tenths += 1
    return tenths / 10


def main() -> None:
    random = np.random.default_rng(5)
    ratios = []
    print("n k crc ebn0 auto auto/paper")
    for index, size in enumerate(np.geomspace(48, 2000, CODES)):
        n = round(size)
        if index % 3 == 0:  # a length that needs no rate matching
            n = math.prod(map(len, Code(n, 1, design="distance").kernel_matrices))
        k = round(n * RATES[random.integers(len(RATES))])
        crc = (
            random.choice(["CRC6", "CRC8", "CRC11", "CRC16"][: 1 + n // 100]) if index % 2 else None
        )
        auto = Code(n, k, crc=crc)
        ebn0 = working_point(auto)
        ours, paper = (
            simulate(code, ebn0, errors=600, seed=1).bler
            for code in (auto, Code(n, k, design="reliability", design_ebn0=ebn0, crc=crc))
        )
        ratios.append(ours / paper)
        print(f"{n} {k} {crc} {ebn0} {ours:.1e} {ours / paper:.2f}", flush=True)
    print(f"auto/paper: median {np.median(ratios):.2f}, worst {max(ratios):.2f}")


if __name__ == "__main__":
    main()
