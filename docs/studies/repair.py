# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of docs/files.md: how many repair packets a file needs when packets are lost at random.

It then sends 1 MB with --repair 12 through the real collector, and counts the arrivals.
"""
import io
import itertools
import math

import numpy as np
from gnuradio.mkpolar._link.transfer import Collector, Transfer, packets, repair_count, survey
from gnuradio.mkpolar._link.transfer.repair import depth_for

PIECE_SIZE = 1024
SIZES = {"10 kB": 10**4, "100 kB": 10**5, "1 MB": 10**6, "100 MB": 10**8}
LOSSES = 0.01, 0.05, 0.1, 0.2
RUNS = 1000


def chance_of_arrival(transfer: Transfer, percent: float, loss: float) -> float:
    """Groups differ by a piece or a repair packet, and those two are taken as independent."""

    def mended(pieces: int, repairs: int) -> float:
        n = pieces + repairs
        return sum(math.comb(n, i) * loss**i * (1 - loss) ** (n - i) for i in range(repairs + 1))

    def shares(total: int) -> list[tuple[int, float]]:
        least, more = divmod(total, width)
        return [(least, 1 - more / width), (least + 1, more / width)]

    repairs = repair_count(transfer, percent)
    width = -(-transfer.pieces // depth_for(transfer, repairs))
    kinds = itertools.product(shares(transfer.pieces), shares(repairs))
    return float(math.prod(mended(k, r) ** (width * a * b) for (k, a), (r, b) in kinds))


def print_table() -> None:
    print("| packets lost |", " | ".join(SIZES), "|\n|---|" + "---|" * len(SIZES))
    for loss in LOSSES:
        transfers = [Transfer(b"", size, PIECE_SIZE) for size in SIZES.values()]
        least = [
            next(p for p in itertools.count(1) if chance_of_arrival(transfer, p, loss) >= 0.99)
            for transfer in transfers
        ]
        print(f"| {loss:.0%} |", " | ".join(map(str, least)), "|")


def count_arrivals(percent: float, loss: float, is_one_gap: bool) -> None:
    random = np.random.default_rng(1)
    file = io.BytesIO(random.bytes(SIZES["1 MB"]))
    transfer = survey(file, PIECE_SIZE)
    sent, arrivals = list(packets(file, transfer, 1, repair_count(transfer, percent))), 0
    for _ in range(RUNS):
        collector, kept = Collector(io.BytesIO()), random.random(len(sent)) >= loss
        if is_one_gap:
            gap = math.ceil(loss * len(sent))
            before = random.integers(len(sent) - gap + 1)
            kept = np.repeat([True, False, True], [before, gap, len(sent) - gap - before])
        for packet in itertools.compress(sent, kept):
            collector.add(packet)
        arrivals += bool(collector.complete)
    forecast = f"at random (forecast {RUNS * chance_of_arrival(transfer, percent, loss):.1f})"
    how = "in one gap" if is_one_gap else forecast
    print(f"--repair {percent}, {loss:.0%} lost {how}: {arrivals} of {RUNS}")


if __name__ == "__main__":
    print_table()
    count_arrivals(12, 0.05, is_one_gap=False)
    count_arrivals(12, 0.05, is_one_gap=True)
