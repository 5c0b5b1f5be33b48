# SPDX-License-Identifier: GPL-3.0-or-later
"""What the fixed-point decoders lose to float min-sum, in dB, on the same noise.

Run as: scripts/env python3 docs/studies/fixed_point.py [short] [long] [bytes] (minutes each)
"""
import math
import sys

import numpy as np
from gnuradio.mkpolar import Code, Decoder, simulate

STEP = 0.1


def loss(code: Code, list_size: int, bits: float, arithmetic: str = "fixed") -> float:
    """The ratio of error counts, over the curve's slope. The float decoder sets the pace."""
    frames = max(160, int(bits / code.k))
    ebn0, enough = code.design_ebn0 + 0.5, min(600, frames / 3)
    while simulate(code, ebn0, list_size=list_size, frames=frames).block_errors < enough:
        ebn0 -= STEP / 2 if list_size <= 8 else 2 * STEP
    random = np.random.default_rng(1)
    sent = random.integers(0, 2, (frames, code.k), dtype=np.uint8)
    symbols = code.encode(sent) * np.float32(2) - 1
    noise = random.standard_normal(symbols.shape, np.float32) * math.sqrt(code.n / (2 * code.k))
    scales = 2 ** random.random((frames, 1), np.float32)  # rounding depends on the scale

    def errors(level: float, name: str) -> int:
        soft = (symbols + noise * 10 ** (-level / 20)) * scales
        decoded = Decoder(code, list_size, arithmetic=name).decode(soft).bits
        return int((decoded != sent).any(axis=1).sum())

    slope = math.log(errors(ebn0 - STEP, "fixed") / errors(ebn0 + STEP, "fixed")) / (2 * STEP)
    return math.log(errors(ebn0, arithmetic) / errors(ebn0, "float")) / slope


def report(title: str, n: int, list_size: int, bits: float, arithmetic: str = "fixed") -> None:
    codes = (Code(n, n * eighths // 8, design="reliability") for eighths in (1, 4, 7))
    losses = (f"{loss(code, list_size, bits, arithmetic):+.3f}" for code in codes)
    print(f"N = {n}, {title}, at rates 1/8, 1/2, 7/8:", *losses, flush=True)


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["short", "long", "bytes"]
    for n in (48, 200, 1024, 1944, 32768) if "short" in wanted else ():
        report("SC", n, 1, 12e6)
        report("L = 8", n, 8, 3e6)
    for n, size in ((200, 64), (200, 1024), (1024, 256)) if "long" in wanted else ():
        report(f"L = {size}", n, size, 1e5)
    for n in (48, 200, 1024, 2048) if "bytes" in wanted else ():
        report("SC in 8 bits", n, 1, 3e6, "fixed8")
