# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw result files as curves, with 95% intervals and the finite-length limit.

An arrow marks the most that the error rate of a point without errors can be.
"""
import argparse
import os
from typing import Optional

from .. import _plots
from .._files import results
from .._plots import Curve

EXAMPLES = """
mkpolar plot curve.csv -o curve.png
mkpolar plot curve.csv curve.csv --label before --label after --title 'L = 8' -o both.pdf"""

SWITCHES = ("systematic", "adaptive", "approximate_t5")
UNSAID = ("", "none", "awgn", "fixed", "list", "bpsk")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="results of mkpolar sim")
    parser.add_argument(
        "-o", "--output", required=True, metavar="IMAGE", help="ends in .png, .svg or .pdf"
    )
    parser.add_argument(
        "--label", action="append", default=[], help="a curve's name; repeat it for each, in order"
    )
    parser.add_argument("--title", default="", help="above the plot")
    parser.add_argument("--ber", action="store_true", help="bit errors in place of block errors")
    parser.add_argument(
        "--no-limit", action="store_true", help="leave out the normal approximation"
    )


def _label(path: str, cells: dict[str, str], with_fingerprint: bool) -> str:
    name = os.path.splitext(os.path.basename(path))[0]
    if not all(cells.get(key) for key in ("n", "k", "list_size")):
        return name
    is_precoded = cells.get("constraint_count", "") not in ("", "0")
    least = cells.get("min_confidence", "")
    parts = [
        f"({cells['n']},{cells['k']})",
        cells.get("kernels", ""),
        cells.get("rate_matching", ""),
        "precoded" if is_precoded else cells.get("design", ""),
        cells.get("crc", ""),
        "SC" if cells["list_size"] == "1" else f"L = {cells['list_size']}",
        *(cells.get(key, "") for key in ("algorithm", "modulation", "channel", "arithmetic")),
        *(key.replace("_", " ") for key in SWITCHES if cells.get(key, "").lower() == "yes"),
        f"confidence {least}" * (least not in ("", "0")),
        cells.get("fingerprint", "").removeprefix("0x") * with_fingerprint,
    ]
    return f"{name}: " + ", ".join(part for part in parts if part.lower() not in UNSAID)


def _labels(groups: list[tuple[str, dict[str, str]]]) -> list[str]:
    """Where words do not tell codes apart, fingerprints do, and then paths."""
    codes: dict[str, set[Optional[str]]] = {}
    for _, cells in groups:
        codes.setdefault(_label("", cells, False), set()).add(cells.get("fingerprint"))
    labels = [
        _label(path, cells, len(codes[_label("", cells, False)]) > 1) for path, cells in groups
    ]
    return [
        f"{label} ({path})" if labels.count(label) > 1 else label
        for label, (path, _) in zip(labels, groups)
    ]


def _read_curves(path: str) -> list[list[results.Row]]:
    curves: dict[tuple[str, ...], list[results.Row]] = {}
    for row in results.read(path):
        key = tuple(row.cells.get(name, "").lower() for name in results.IDENTIFYING)
        curves.setdefault(key, []).append(row)
    if not curves:
        raise ValueError(f"{path}: it has a header and no points")
    return list(curves.values())


def run(arguments: argparse.Namespace) -> int:
    _plots.check_path(arguments.output)
    groups = [(path, rows) for path in arguments.files for rows in _read_curves(path)]
    described = [(path, rows[0].cells) for path, rows in groups]
    sizes = set()
    for path, cells in described:
        if arguments.ber and not (cells.get("bit_errors") and cells.get("k")):
            raise ValueError(f"{path}: --ber needs the columns bit_errors and k")
        is_awgn = cells.get("channel", "awgn").lower() == "awgn"
        has_limit = is_awgn and "qam" not in cells.get("modulation", "").lower()
        if cells.get("n") and cells.get("k") and has_limit:
            sizes.add((int(cells["n"]), int(cells["k"])))
    curves = [
        Curve(label, [row.rates for row in rows])
        for label, (_, rows) in zip(_labels(described), groups)
    ]
    if len({point.ebn0 is None for curve in curves for point in curve.points}) > 1:
        raise ValueError("some points go by Eb/N0 and some by probability; plot them apart")
    if len(arguments.label) > len(curves):
        raise ValueError(f"there are {len(arguments.label)} labels for {len(curves)} curves")
    for curve, label in zip(curves, arguments.label):
        curve.label = label
    figure = _plots.new_figure()
    limits = [] if arguments.no_limit or arguments.ber else sorted(sizes)
    _plots.draw_curves(figure.subplots(), curves, limits, arguments.title, arguments.ber)
    _plots.save(figure, arguments.output)
    for curve in curves:
        points = sorted(curve.points, key=lambda point: point.level)
        print(
            f"{curve.label}: {len(points)} points "
            f"from {points[0].level:g} to {points[-1].level:g}, "
            f"{sum(point.block_errors for point in points)} block errors in "
            f"{sum(point.frames for point in points)} frames"
        )
    return 0
