# SPDX-License-Identifier: GPL-3.0-or-later
"""What two stations carry, beside each fixed mode.

Run as: scripts/env python3 docs/studies/stations.py [noise] [channels] (ten minutes each)
"""
import sys
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.mkpolar import _plots
from gnuradio.mkpolar._link.flowgraphs import MODES

from station_air import Air, Link

FIGURES = Path(__file__).resolve().parents[1] / "figures"
SIZES = 250, 250  # bytes
LEVELS = np.arange(-6, 17.1, 0.5)
PLAIN: dict[str, Any] = {"incremental_redundancy": False}

CHANNELS: dict[str, tuple[Air, dict[str, Any], float]] = {
    "white noise at 9 dB": (Air(9), {}, 5e5),
    "the same in half duplex": (Air(9), {"duplex": "half"}, 1e6),
    "the same with a round trip of 250000": (Air(9, delay=122), {"duplex": "half"}, 5e6),
    "Rayleigh fading at 2e-6, 12 dB": (Air(12, doppler=2e-6), {}, 1e7),
    "the same with a round trip of 120000": (Air(12, doppler=2e-6, delay=59), {}, 1e7),
    "Rayleigh fading at 2e-5, 12 dB": (Air(12, doppler=2e-5), {}, 3e6),
    "Rayleigh fading at 1e-3, 12 dB": (Air(12, doppler=1e-3), {}, 1e6),
    "two equal paths 2 symbols apart, 20 dB": (Air(20, echo=(1, 0, 0, 0, 1j)), {}, 5e5),
}


def throughput(air: Air, symbols: float, **settings: Any) -> float:
    link = Link(air, SIZES, **settings)
    link.run(1e5 + 5000 * air.delay)
    return link.run(symbols)


def curve(**settings: Any) -> list[float]:
    """A fixed mode is run from where it has stopped failing down to where it carries little."""
    values: list[float] = []
    is_fixed = "mode" in settings
    top = 0
    while is_fixed and top < len(LEVELS) - 1 and not works(LEVELS[top], settings["mode"]):
        top += 1
    top = min(top + 1, len(LEVELS) - 1) if is_fixed else len(LEVELS) - 1
    for esn0 in LEVELS[top::-1]:
        values.append(throughput(Air(esn0), 4e5, **settings))
        if is_fixed and values[-1] <= values[0] / 3:
            break
    values += [np.nan] * (top + 1 - len(values))
    return values[::-1] + values[:1] * (len(LEVELS) - 1 - top)


def works(esn0: float, mode: str) -> bool:
    link = Link(Air(esn0), SIZES, mode=mode, **PLAIN)
    return link.run(6e4) > 0 and not link.stations[0].statistics()["resends"]


def white_noise() -> None:
    figure = _plots.new_figure(9, 5)
    axes = figure.subplots()
    axes.plot(LEVELS, curve(), "k", linewidth=2.5, label="auto")
    axes.plot(LEVELS, curve(**PLAIN), "k:", linewidth=2.5)
    for mode in MODES[::-1]:
        (line,) = axes.plot(LEVELS, curve(mode=mode), linewidth=1, label=mode)
        axes.plot(LEVELS, curve(mode=mode, **PLAIN), ":", color=line.get_color())
    axes.set(xlabel="Es/N0 (dB)", ylabel="payload bits a symbol", ylim=0)
    axes.set_title("White noise; solid: with incremental redundancy, dotted: without")
    axes.grid(True, alpha=0.25)
    axes.legend(fontsize=9)
    _plots.save(figure, FIGURES / "stations.png")


def channels() -> None:
    print("| channel | auto | without incremental redundancy | best fixed mode without it |")
    for name, (air, settings, symbols) in CHANNELS.items():
        both = throughput(air, symbols, **settings), throughput(air, symbols, **settings, **PLAIN)
        best = 0.0, ""
        for mode in MODES[2:]:
            if (tried := (throughput(air, symbols, mode=mode, **settings, **PLAIN), mode)) < best:
                break
            best = tried
        print("| {} | {:.2f} | {:.2f} | {:.2f}, {} |".format(name, *both, *best), flush=True)


if __name__ == "__main__":
    for task in sys.argv[1:] or ["noise", "channels"]:
        {"noise": white_noise, "channels": channels}[task]()
