# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves, reliabilities and Tanner graphs, drawn without a display."""
import math
import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any, Optional

import numpy as np

from ._code import Code
from ._code_text import constraints_text, kernels_text
from ._rates import ErrorRates
from ._simulation import finite_length_limit, limit_method
from ._files.text import Path, check_writable, replacing

FORMATS = ("png", "svg", "pdf")
LONGEST_GRAPH = 64
CONSTRAINT_WIDTH = 0.1  # in stages
MARKERS = "os^vD<>ph*"


@dataclass
class Curve:
    label: str
    points: list[ErrorRates]
    style: Optional[dict[str, Any]] = None


@dataclass
class Line:
    """An error rate that is computed and not simulated."""

    label: str
    levels: list[float]
    rates: list[float]
    color: str


def check_path(path: Path) -> str:
    """The image format that the name asks for."""
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in FORMATS:
        raise ValueError(f"'{os.fspath(path)}' names no image format; end it in .png, .svg or .pdf")
    check_writable(path)
    return extension


def new_figure(width: float = 7, height: float = 5) -> Any:
    from matplotlib.figure import Figure  # takes half a second, so only when needed

    return Figure(figsize=(width, height), layout="constrained")


def save(figure: Any, path: Path) -> None:
    image_format = check_path(path)
    with replacing(path) as file:
        figure.savefig(file, format=image_format, dpi=110)


def literal(text: str) -> str:
    """Matplotlib reads $ as maths, and hides a label that starts with an underscore."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def place_legend(axes: Any, handles: list[Any], labels: list[str]) -> None:
    """Below the axes, where it covers nothing. The figure grows to make room."""
    from matplotlib.transforms import ScaledTranslation

    figure = axes.figure
    columns = round(15 * figure.get_figwidth() / axes.get_gridspec().ncols)
    wrapped = [textwrap.fill(label, columns) for label in labels]
    abreast = max(1, min(3, columns // (8 + max(map(len, labels)))))
    lines = math.ceil(sum(1 + label.count("\n") for label in wrapped) / abreast)
    figure.set_figheight(figure.get_figheight() + 0.17 * lines / axes.get_gridspec().ncols)
    below = axes.transAxes + ScaledTranslation(0, -0.5, figure.dpi_scale_trans)
    axes.legend(
        handles,
        wrapped,
        fontsize=8,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncol=abreast,
        frameon=False,
    )


def _draw_curve(axes: Any, curve: Curve, index: int, ber: bool) -> Any:
    """A point without errors is drawn as the top of its interval, with an arrow down."""
    style = {
        "color": f"C{index % 10}",
        "marker": MARKERS[index % 10],
        "markersize": 4,
        "linewidth": 1.2,
        "linestyle": "-" if index < 10 else "--",
        **(curve.style or {}),
    }
    points = sorted(
        (point for point in curve.points if point.block_errors), key=attrgetter("level")
    )
    levels = [point.level for point in points]
    (line,) = axes.plot(levels, [point.ber if ber else point.bler for point in points], **style)
    if not ber:
        axes.vlines(
            levels,
            [point.bler_interval[0] for point in points],
            [point.bler_interval[1] for point in points],
            style["color"],
            linewidth=1,
        )
        clean = [point for point in curve.points if not point.block_errors]
        axes.plot(
            [point.level for point in clean],
            [point.bler_interval[1] for point in clean],
            linestyle="none",
            marker=r"$\downarrow$",
            markersize=9,
            color=style["color"],
        )
    return line


def draw_curves(
    axes: Any,
    curves: list[Curve],
    sizes: list[tuple[int, int]],
    title: str = "",
    ber: bool = False,
    lines: Sequence[Line] = (),
) -> None:
    """Error rates with their 95% intervals, and the finite-length limit of each (n, k)."""
    axes.set_yscale("log")
    handles = [_draw_curve(axes, curve, index, ber) for index, curve in enumerate(curves)]
    labels = [literal(curve.label) for curve in curves]
    lowest = axes.get_ylim()[0]
    for line in lines:
        handles += axes.plot(line.levels, line.rates, ":", color=line.color, linewidth=1.5)
        labels.append(literal(line.label))
    bottom, top = axes.get_ylim()
    bottom = max(bottom, lowest / 1000)
    left, right = axes.get_xlim()
    grid = np.arange(max(left - 5, -50), right + 0.05, 0.05)
    for index, (n, k) in enumerate(sizes):
        limits = np.array([finite_length_limit(n, k, ebn0) for ebn0 in grid])
        handles += axes.plot(
            grid, limits, color="black", linewidth=1, linestyle=(0, (1 + 3 * index, 2))
        )
        # Reach left until the limit is at least halfway up.
        left = min(left, grid[np.argmax(limits < math.sqrt(bottom * min(top, 1)))] - 0.05)
        labels.append(f"({n},{k}) {limit_method(n, k, grid[np.argmax(limits < 1e-3)])}")
    axes.set(xlim=(left, right), ylim=(bottom, min(top, 1.2)))
    by_ebn0 = curves[0].points[0].ebn0 is not None
    axes.set_xlabel("Eb/N0 (dB)" if by_ebn0 else "channel probability")
    axes.set_ylabel("bit error rate" if ber else "block error rate")
    axes.set_title(literal(title))
    axes.grid(True, which="both", alpha=0.25)
    place_legend(axes, handles, labels)


def _title(code: Code) -> str:
    precoding = f", {constraints_text(code)}" if code.constraints else ""
    return f"({code.n},{code.k}), kernels {kernels_text(code)}{precoding}"


def reliabilities_figure(code: Code) -> Any:
    figure = new_figure(8, 4.5)
    axes = figure.subplots()
    means = code.reliabilities
    chosen = np.isin(np.arange(len(means)), code.info_set)
    size = 6 if len(means) <= 128 else 3 if len(means) <= 4096 else 1
    dynamic = np.isin(np.arange(len(means)), list(code.constraints))
    kinds = [(~chosen & ~dynamic, "frozen", "0.6"), (chosen, "information", "C3")]
    for mask, label, color in kinds + [(dynamic, "dynamic frozen", "C0")] * bool(dynamic.any()):
        shown = np.flatnonzero(mask & np.isfinite(means))
        axes.plot(
            shown,
            means[shown],
            "o",
            markersize=size,
            markeredgewidth=0,
            color=color,
            label=label,
            rasterized=len(means) > 4096,
        )
    axes.set_yscale("symlog", linthresh=0.1)
    axes.set_ylim(bottom=-0.01)
    axes.set(
        xlabel="input position",
        ylabel=f"mean LLR at Eb/N0 = {code.design_ebn0:.4g} dB",
        title=_title(code),
    )
    axes.grid(True, alpha=0.25)
    place_legend(axes, *axes.get_legend_handles_labels())
    return figure


def _draw_stage(axes: Any, left: float, size: int, stride: int, heights: list[int]) -> list[int]:
    """Draws one column of boxes and the wires into it; returns each position's new height."""
    boxes = [
        [block + offset + stride * pin for pin in range(size)]
        for block in range(0, len(heights), size * stride)
        for offset in range(stride)
    ]
    placed = list(heights)
    for index, positions in enumerate(boxes):
        top = index * size
        axes.fill_between(
            [left, left + 0.3],
            top - 0.35,
            top + size - 0.65,
            facecolor="#dbe9f6",
            edgecolor="black",
            linewidth=0.8,
        )
        axes.text(left + 0.15, top + (size - 1) / 2, f"$T_{size}$", ha="center", va="center")
        for pin, position in enumerate(positions):
            placed[position] = top + pin
    _draw_wires(axes, left, heights, placed)
    return placed


def _draw_wires(axes: Any, right: float, before: list[int], after: list[int]) -> None:
    for start, end in zip(before, after):
        axes.plot(
            [right - 0.7, right - 0.6, right - 0.1, right],
            [start, start, end, end],
            color="0.3",
            linewidth=0.7,
        )


def _draw_constraints(axes: Any, constraints: dict[int, list[int]]) -> float:
    """A column for each, with dots on its sources. Returns how far left they reach."""
    left = -1.1
    for position, sources in reversed(constraints.items()):
        left -= CONSTRAINT_WIDTH
        axes.plot([left, left], [sources[0], position], color="C0", linewidth=0.7)
        axes.plot([left] * len(sources), sources, "o", color="C0", markersize=3)
        axes.plot(left, position, "o", color="C0", markerfacecolor="white", markersize=7)
        axes.plot(left, position, "+", color="C0", markersize=7)
    for position in {*constraints, *chain(*constraints.values())}:
        axes.plot([left, -1.05], [position, position], color="0.85", linewidth=0.5, zorder=0)
    return left - CONSTRAINT_WIDTH * bool(constraints)


def tanner_figure(code: Code) -> Any:
    sizes = [len(matrix) for matrix in code.kernel_matrices]
    length = math.prod(sizes)
    if length > LONGEST_GRAPH:
        raise ValueError(
            f"a Tanner graph of length {length} is unreadable; draw a code whose "
            f"kernels' product is at most {LONGEST_GRAPH}"
        )
    constraints = code.constraints
    width = len(sizes) + CONSTRAINT_WIDTH * len(constraints)
    figure = new_figure(2.5 + 1.5 * width, 1.2 + 0.28 * length)
    axes = figure.subplots()
    heights, copies = list(range(length)), np.bincount(code.sent_positions, minlength=length)
    for column, size in enumerate(reversed(sizes)):
        heights = _draw_stage(axes, column, size, math.prod(sizes[len(sizes) - column :]), heights)
    _draw_wires(axes, len(sizes), heights, list(range(length)))
    for position in range(length):
        axes.text(
            -0.75,
            position,
            f"$u_{{{position}}}$",
            ha="right",
            va="center",
            color="C3"
            if position in code.info_set
            else "C0"
            if position in constraints
            else "0.55",
        )
        axes.text(
            len(sizes) + 0.05,
            position,
            f"$x_{{{position}}}$" + rf" $\times${copies[position]}" * int(copies[position] > 1),
            va="center",
            color="black" if copies[position] else "0.55",
        )
    axes.set(
        xlim=(_draw_constraints(axes, constraints), len(sizes) + 0.4), ylim=(length - 0.3, -0.7)
    )
    key = "red: information; " + "blue: parity of the dots; " * bool(constraints)
    axes.set_title(f"{_title(code)}\n{key}grey: frozen or not sent", fontsize=10)
    axes.axis("off")
    return figure
