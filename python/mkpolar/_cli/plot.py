# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw result files as curves, with 95% intervals and the finite-length limit.

A file from mkpolar measure is drawn against Es/N0, beside its simulated curves.
A file from mkpolar sim --extend gets a second panel, with throughput and capacity.
An arrow marks the most that the error rate of a point without errors can be.
"""
import argparse
import math
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Optional, Union

from .. import _plots
from .._files import measurements, results, table
from .._plots import Curve
from .._rates import ErrorRates
from .._simulation import MODULATIONS
from . import ml_plot, rounds_plot
from .rounds_plot import Group

EXAMPLES = """
mkpolar plot curve.csv -o curve.png
mkpolar plot list.csv --ml --union-bound -o list.png
mkpolar plot curve.csv curve.csv --label before --label after --title 'L = 8' -o both.pdf"""

SWITCHES = ("systematic", "adaptive", "approximate_t5")
UNSAID = ("", "none", "awgn", "fixed", "list", "bpsk")
ERRORS_IN = {"frames": "block errors", "packets": "lost"}
PARSERS: dict[table.Layout, Callable[[dict[str, str]], Any]] = {
    results.LAYOUT: results.parse_row,
    measurements.LAYOUT: measurements.parse_point,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="from mkpolar sim or measure")
    parser.add_argument(
        "-o", "--output", required=True, metavar="IMAGE", help="ends in .png, .svg or .pdf"
    )
    parser.add_argument(
        "--label", action="append", default=[], help="a curve's name; repeat it for each, in order"
    )
    parser.add_argument("--title", default="", help="above the plot")
    parser.add_argument("--ber", action="store_true", help="bit errors in place of block errors")
    parser.add_argument("--no-limit", action="store_true", help="leave out the finite-length limit")
    parser.add_argument(
        "--ml",
        action="store_true",
        help="draw the frames that maximum likelihood would have lost too; a longer list helps "
        "only where the curve is above them",
    )
    parser.add_argument(
        "--union-bound",
        action="store_true",
        help="draw the union bound from each code's lightest codewords",
    )
    parser.add_argument(
        "--code",
        action="append",
        default=[],
        metavar="FILE",
        help="for --union-bound: a code that its result file does not spell out; may be repeated",
    )


def _stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def _round_text(cells: dict[str, str]) -> str:
    further = cells.get("further_bits", "")
    return f"{further} more by {cells.get('redundancy')}" * bool(further)


def _label(path: str, cells: dict[str, str], with_fingerprint: bool) -> str:
    name = _stem(path)
    if cells.get("further_bits"):  # The first round's label describes the code.
        return f"{name}: {_round_text(cells)}"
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


def _read(paths: list[str]) -> tuple[list[Group], list[Curve]]:
    """The simulator's rows, a curve at a time, and the curves of measurements."""
    groups: dict[tuple[Any, ...], Group] = {}
    measured: dict[tuple[int, str], dict[str, Curve]] = {}
    for index, path in enumerate(paths):
        rows: list[Union[results.Row, measurements.Point]] = table.read(path, PARSERS)
        if not rows:
            raise ValueError(f"{path}: it has a header and no points")
        for row in rows:
            if isinstance(row, results.Row):
                key = (
                    index,
                    row.round,
                    *(row.cells.get(name, "").lower() for name in results.IDENTIFYING),
                )
                groups.setdefault(key, (path, []))[1].append(row)
                continue
            pair = measured.setdefault((index, row.burst), {})
            style = {"color": f"C{list(measured).index((index, row.burst)) % 10}", "marker": "o"}
            label = f"{_stem(path)}: " * (len(paths) > 1) + f"{row.burst}, {row.kind}"
            if row.kind == measurements.SIMULATED:
                style.update(marker="", linestyle=":")
            pair.setdefault(row.kind, Curve(label, [], style)).points.append(row.rates)
    return list(groups.values()), [curve for pair in measured.values() for curve in pair.values()]


def _against_esn0(path: str, row: results.Row) -> ErrorRates:
    bits = MODULATIONS.get(row.cells.get("modulation", "").lower() or "bpsk")
    n, k = (int(row.cells.get(name) or 0) for name in ("n", "k"))
    if row.rates.ebn0 is None or not (bits and n and k):
        raise ValueError(f"{path}: beside a measurement, it needs the columns ebn0_db, n and k")
    return replace(row.rates, ebn0=row.rates.ebn0 + 10 * math.log10(bits * k / n))


def _sizes_with_limit(groups: list[Group]) -> list[tuple[int, int]]:
    sizes = set()
    for cells in (rows[0].cells for _, rows in groups):
        is_awgn = cells.get("channel", "awgn").lower() == "awgn"
        has_limit = is_awgn and "qam" not in cells.get("modulation", "").lower()
        if cells.get("n") and cells.get("k") and has_limit:
            sizes.add((int(cells["n"]), int(cells["k"])))
    return sorted(sizes)


def _ml_curves(
    arguments: argparse.Namespace, groups: list[Group], curves: list[Curve]
) -> tuple[list[Curve], list[_plots.Line]]:
    spectra = ml_plot.Spectra(arguments.code)
    counts, bounds = [], []
    for index, ((path, rows), curve) in enumerate(zip(groups, curves)):
        color = (curve.style or {}).get("color", f"C{index % 10}")
        if arguments.ml:
            counts.append(ml_plot.ml_curve(path, curve, color))
        if arguments.union_bound and not rows[0].round[1]:
            bounds.append(spectra.union_line(path, rows, color))
    return counts, [line for line in bounds if line]


def run(arguments: argparse.Namespace) -> int:
    _plots.check_path(arguments.output)
    groups, measured = _read(arguments.files)
    if arguments.ber and measured:
        raise ValueError("a measurement counts packets and not bits; leave --ber out")
    if (arguments.ml or arguments.union_bound) and (arguments.ber or measured):
        raise ValueError(
            "--ml and --union-bound are for simulated block errors; leave out "
            + ("--ber" if arguments.ber else "the measurement")
        )
    if arguments.code and not arguments.union_bound:
        raise ValueError("--code is for --union-bound; add that, or leave it out")
    curves = list(measured)
    labels = _labels([(path, rows[0].cells) for path, rows in groups])
    for label, (path, rows) in zip(labels, groups):
        if arguments.ber and not (rows[0].cells.get("bit_errors") and rows[0].cells.get("k")):
            raise ValueError(f"{path}: --ber needs the columns bit_errors and k")
        if measured:
            curves.append(Curve(f"{label}, codewords", [_against_esn0(path, row) for row in rows]))
        else:
            curves.append(Curve(label, [row.rates for row in rows]))
    if len({point.ebn0 is None for curve in curves for point in curve.points}) > 1:
        raise ValueError("some points go by Eb/N0 and some by probability; plot them apart")
    if len(arguments.label) > len(curves):
        raise ValueError(f"there are {len(arguments.label)} labels for {len(curves)} curves")
    for curve, label in zip(curves, arguments.label):
        curve.label = label
    has_rounds = not measured and any(rows[0].round[1] for _, rows in groups)
    figure = _plots.new_figure(11 if has_rounds else 7)
    axes, *beside = figure.subplots(1, 1 + has_rounds, squeeze=False)[0]
    if has_rounds:
        for curve, style in zip(curves, rounds_plot.styles_of(groups)):
            curve.style = style
        rounds_plot.draw_throughputs(beside[0], groups, curves)
    limits = (
        []
        if arguments.no_limit or arguments.ber or measured or has_rounds
        else _sizes_with_limit(groups)
    )
    counts, bounds = _ml_curves(arguments, groups, curves)
    _plots.draw_curves(axes, curves + counts, limits, arguments.title, arguments.ber, bounds)
    if has_rounds:
        axes.set_xlabel(beside[0].get_xlabel())
    if measured:
        axes.set(xlabel="Es/N0 (dB)", ylabel="packet error rate")
    _plots.save(figure, arguments.output)
    for curve in curves:
        points = sorted(curve.points, key=lambda point: point.level)
        is_measured = any(curve is one for one in measured) and (curve.style or {})["marker"]
        unit = "packets" if is_measured else "frames"
        print(
            f"{curve.label}: {len(points)} points "
            f"from {points[0].level:g} to {points[-1].level:g}, "
            f"{sum(point.block_errors for point in points)} {ERRORS_IN[unit]} in "
            f"{sum(point.frames for point in points)} {unit}"
        )
    for curve in counts:
        print(f"{curve.label}: {sum(point.block_errors for point in curve.points)}")
    for line in bounds:
        print(line.label)
    return 0
