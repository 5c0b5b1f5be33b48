# SPDX-License-Identifier: GPL-3.0-or-later
"""A spectrogram with its bursts marked, and one burst's constellation and channel."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ... import _plots
from ..radios.request import SIGNAL_EDGE
from .bursts import Mark


@dataclass(frozen=True)
class Detail:
    number: int
    symbols: Any
    response: Any  # half a symbol apart, with the strongest path in the middle


def _decibels(power: Any) -> Any:
    return 10 * np.log10(power.astype(float) + 1e-30)


def _draw_spectrogram(
    axes: Any, survey: Any, marks: list[Mark], sps: float, rate: Optional[float]
) -> None:
    from matplotlib.collections import PolyCollection

    powers, row_samples = survey.spectrogram()
    time, frequency = (1 / rate, rate / 1e3) if rate else (1, 1)
    axes.set(
        xlabel="time (s)" if rate else "sample",
        ylabel="from the centre (kHz)" if rate else "cycles a sample",
        title="Good bursts in white, damaged ones in red",
    )
    if not len(powers):
        return
    levels = _decibels(powers.T)
    top = np.percentile(levels, 99.9)
    bottom = np.clip(np.percentile(levels, 20), top - 80, top - 10)
    extent = 0, len(powers) * row_samples * time, -frequency / 2, frequency / 2
    image = axes.imshow(levels, aspect="auto", origin="lower", extent=extent, vmin=bottom, vmax=top)
    axes.figure.colorbar(image, ax=axes, label="dB of full scale a bin", pad=0.01)
    corners = np.array([(0, -1), (1, -1), (1, 1), (0, 1)]) * (1, SIGNAL_EDGE)
    boxes = [
        (corners * (mark.duration, 1 / sps) + (mark.sample, mark.carrier)) * (time, frequency)
        for mark in marks
    ]
    colours = ["white" if mark.is_good else "red" for mark in marks]
    axes.add_collection(PolyCollection(boxes, facecolors="none", edgecolors=colours), False)


def _draw_detail(panels: Any, detail: Detail) -> None:
    symbols, response = detail.symbols, detail.response
    panels["symbols"].plot(symbols.real, symbols.imag, ".", markersize=2)
    panels["symbols"].set(
        title=f"Burst {detail.number}, equalised", xlim=(-2, 2), ylim=(-2, 2), aspect="equal"
    )
    levels = _decibels(abs(response) ** 2)
    delays = (np.arange(len(response)) - len(response) // 2) / 2
    panels["echoes"].stem(delays, levels - levels.max(), bottom=-40, markerfmt=".", basefmt=" ")
    panels["echoes"].set(title="Its echoes (dB)", xlabel="delay (symbols)", ylim=(-30, 2))
    frequencies = np.linspace(-0.7, 0.7, 281)
    levels = _decibels(abs(np.exp(-2j * np.pi * np.outer(frequencies, delays)) @ response) ** 2)
    panels["band"].plot(frequencies, levels - levels.max())
    panels["band"].set(
        title="Pulse and channel (dB)", xlabel="frequency (symbol rates)", ylim=(-30, 2)
    )


def draw(
    path: str,
    survey: Any,
    marks: list[Mark],
    detail: Optional[Detail],
    sps: float,
    rate: Optional[float],
) -> None:
    figure = _plots.new_figure(10, 7.5 if detail else 4.5)
    layout = [["all"] * 3, ["symbols", "echoes", "band"]][: 2 if detail else 1]
    panels = figure.subplot_mosaic(layout)
    _draw_spectrogram(panels["all"], survey, marks, sps, rate)
    if detail:
        _draw_detail(panels, detail)
    _plots.save(figure, path)
