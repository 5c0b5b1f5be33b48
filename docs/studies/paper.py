# SPDX-License-Identifier: GPL-3.0-or-later
"""Redraws every figure of the paper into docs/figures, and prints where each curve crosses 1e-3.

Run as: scripts/env python3 docs/studies/paper.py (about five minutes)
"""
import csv
import math
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.mkpolar import Code, ErrorRates, _plots, simulate
from gnuradio.mkpolar._plots import Curve

HERE = Path(__file__).resolve().parent
FIGURES = HERE.parent / "figures"
ERRORS = 300
LOWEST_BLER = 7e-4


def measure(
    label: str,
    first: float,
    step: float,
    settings: dict[str, Any],
    approximate_t5: bool = False,
    **style: Any,
) -> Curve:
    """Unless `settings` name a design Eb/N0, the code is designed anew at each point."""
    points: list[ErrorRates] = []
    while not points or (points[-1].bler > LOWEST_BLER and points[-1].level < first + 8 * step):
        ebn0 = first + step * len(points)
        own = {"design_ebn0": ebn0} if "design" in settings else {}
        points.append(
            simulate(
                Code(**{**own, **settings}),
                ebn0,
                errors=ERRORS,
                frames=600000,
                seed=1,
                approximate_t5=approximate_t5,
            )
        )
    return Curve(label, points, style)


def reference(label: str, k: int, source: str, decoder: str, **style: Any) -> Curve:
    """The frames are made to fit the listed rate, which for 5G is that of two blocks."""
    with open(HERE / "reference-bler.csv") as file:
        rows = [
            row
            for row in csv.DictReader(line for line in file if not line.startswith("#"))
            if (row["source"], row["decoder"], int(row["k"])) == (source, decoder, k)
        ]
    return Curve(
        label,
        [
            ErrorRates(
                float(row["ebn0_db"]),
                None,
                k,
                round(int(row["errors"]) / float(row["bler"])),
                int(row["errors"]),
                0,
                0,
                0,
            )
            for row in rows
        ],
        style,
    )


def crossing(curve: Curve, bler: float) -> str:
    points = [point for point in curve.points if point.block_errors][::-1]
    level = np.interp(
        math.log(bler),
        [math.log(point.bler) for point in points],
        [point.level for point in points],
        left=math.nan,
        right=math.nan,
    )
    return "-" if math.isnan(level) else f"{level:.2f}"


def draw(axes: Any, title: str, n: int, k: int, curves: list[Curve]) -> None:
    _plots.draw_curves(axes, curves, [(n, k)], title)
    print(f"\n{title}: Eb/N0 for 1e-2 and 1e-3")
    for curve in curves:
        print(
            f"  {curve.label:<44}{crossing(curve, 1e-2):>6}{crossing(curve, 1e-3):>6}", flush=True
        )


def single_figure(name: str, title: str, n: int, curves: list[Curve]) -> None:
    figure = _plots.new_figure()
    draw(figure.subplots(), title, n, n // 2, curves)
    _plots.save(figure, FIGURES / name)


def kernel_order() -> None:
    single_figure(
        "order.png",
        "(192,96), reliability design, by the place of T3",
        192,
        [
            measure(
                f"p{place + 1} = 3",
                1.5,
                0.5,
                dict(
                    n=192, k=96, kernels=[2] * place + [3] + [2] * (6 - place), design="reliability"
                ),
            )
            for place in range(7)
        ],
    )


def psi() -> None:
    names = {0: " (distance)", 4: " (rule of thumb)", 8: " (reliability)"}
    single_figure(
        "psi.png",
        "(384,192), T3 last, hybrid design",
        384,
        [
            measure(
                f"psi = {psi}{names.get(psi, '')}",
                1,
                0.5,
                dict(n=384, k=192, kernels=[2] * 7 + [3], design="hybrid", psi=psi),
            )
            for psi in range(9)
        ],
    )


def rate_matching(kernels: list[int]) -> None:
    n = math.prod(kernels)
    size: dict[str, Any] = dict(n=n, k=n // 2)
    plain = dict(size, kernels=[2] * n.bit_length(), design="reliability")
    curves = [
        measure(design, 1.5, 0.5, dict(size, kernels=kernels, design=design))
        for design in ("reliability", "distance", "hybrid")
    ]
    curves += [
        measure(label, 1.5, 0.5, dict(plain, rate_matching=kind), linestyle="--")
        for label, kind in (("punctured", "puncture"), ("shortened", "shorten"))
    ]
    curves += [
        measure("these kernels, auto design", 1.5, 0.5, dict(size, kernels=kernels)),
        measure(
            "shortened, auto design",
            1.5,
            0.5,
            dict(size, kernels=plain["kernels"], rate_matching="shorten"),
            linestyle="--",
        ),
    ]
    if 5 in kernels:
        curves += [
            measure(
                f"{design}, the paper's T5 equation",
                1.5,
                0.5,
                dict(size, kernels=kernels, design=design),
                True,
                linestyle=":",
            )
            for design in ("reliability", "distance")
        ]
    single_figure(f"n{n}.png", f"({n},{n // 2}), kernels {','.join(map(str, kernels))}", n, curves)


def standards() -> None:
    figure = _plots.new_figure(11, 9)
    for axes, (k, first) in zip(
        figure.subplots(2, 2).flat, [(972, 1.25), (1296, 2), (1458, 2.5), (1620, 3.25)]
    ):
        size = dict(n=1944, k=k, crc="CRC10")
        draw(
            axes,
            f"(1944,{k})",
            1944,
            k,
            [
                measure(
                    "multi-kernel, reliability, CRC10",
                    first,
                    0.25,
                    dict(size, kernels=[2] * 3 + [3] * 5, design="reliability"),
                ),
                measure("auto design, CRC10", first, 0.25, size),
                reference("5G polar (independent model)", k, "model-5g", "L=8", linestyle="--"),
                reference(
                    "802.11n LDPC, flooding (AFF3CT)", k, "aff3ct-run", "flooding", linestyle="--"
                ),
                reference(
                    "802.11n LDPC, layered (AFF3CT)", k, "aff3ct-run", "layered", linestyle="--"
                ),
            ],
        )
    _plots.save(figure, FIGURES / "n1944.png")


def main() -> None:
    _plots.save(_plots.tanner_figure(Code(12, 4, [2, 2, 3], "distance")), FIGURES / "tanner.png")
    kernel_order()
    psi()
    for kernels in [2, 2, 2, 2, 3, 3], [2, 2, 2, 5, 5], [2, 3, 3, 5]:
        rate_matching(kernels)
    standards()


if __name__ == "__main__":
    main()
