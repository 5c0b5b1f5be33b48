# SPDX-License-Identifier: GPL-3.0-or-later
"""What maximum likelihood would do, beside a simulated curve: its count, and the union bound."""
from dataclasses import replace
from typing import Any, Optional

import numpy as np

from .._code import Code
from .._files import results, table
from .._plots import Curve, Line
from .._weights import WeightSpectrum
from . import common

POINTS = 60
SETTINGS = ("rate_matching", "design", "estimator", "design_channel", "design_modulation")
WHOLE_NUMBERS = ("psi", "design_frames", "design_seed", "design_list_size")


def ml_curve(path: str, curve: Curve, color: str) -> Curve:
    """Points without any are left out, since a lower bound of 0 says nothing."""
    counted = [point for point in curve.points if point.ml_errors is not None]
    if not counted:
        raise ValueError(f"{path}: --ml needs the column ml_errors; simulate the points again")
    return Curve(
        f"{curve.label}: lost by maximum likelihood too",
        [replace(point, block_errors=point.ml_errors) for point in counted if point.ml_errors],
        {"color": color, "linestyle": "--", "markerfacecolor": "none"},
    )


def _positions(mask: str) -> list[int]:
    return [index for index, bit in enumerate(reversed(f"{int(mask, 16):b}")) if bit == "1"]


def _code_of(cells: dict[str, str]) -> Code:
    """A systematic code has the same codewords, but another fingerprint."""
    given = {name: text.lower() for name, text in cells.items() if text}
    settings: dict[str, Any] = {
        "kernels": common.parse_kernels(given["kernels"]),
        "crc": common.parse_crc(cells.get("crc") or "none"),
        **{name: given.get(name) == "yes" for name in ("bit_reversed", "systematic")},
        **{name: given[name] for name in SETTINGS if name in given},
        **{name: table.count(name, given[name]) for name in WHOLE_NUMBERS if name in given},
    }
    level = "design_probability" if "design_probability" in given else "design_ebn0"
    settings[level] = table.number(level, given.get(level, ""))
    if "info_mask" in given:  # A named design keeps the set from being questioned.
        pairs = (item.split(":") for item in given.get("constraints", "").split())
        settings.update(
            design="reliability",
            psi=None,
            design_list_size=32,
            info_set=_positions(given["info_mask"]),
            constraints={int(position): _positions(mask) for position, mask in pairs},
        )
    return Code(int(given["n"]), int(given["k"]), **settings)


class Spectra:
    """Finds each curve's code, among those that the user names or from its own columns."""

    def __init__(self, named: list[str]) -> None:
        self._codes = {code.fingerprint: code for code in map(Code.load, named)}
        self._spectra: dict[str, WeightSpectrum] = {}
        self._drawn: set[tuple[str, str]] = set()

    def _spectrum(self, path: str, cells: dict[str, str], fingerprint: str) -> WeightSpectrum:
        if fingerprint not in self._spectra:
            try:
                code = self._codes.get(fingerprint) or _code_of(cells)
            except (KeyError, ValueError):
                code = None
            if code is None or code.fingerprint != fingerprint:
                raise ValueError(
                    f"{path}: its columns do not spell out the code with fingerprint "
                    f"{fingerprint or '(none)'}; for --union-bound, name that code with --code"
                )
            self._spectra[fingerprint] = code.weight_spectrum()
        return self._spectra[fingerprint]

    def union_line(self, path: str, rows: list[results.Row], color: str) -> Optional[Line]:
        """None where another curve of the same code and channel has brought it already."""
        cells = rows[0].cells
        fingerprint = cells.get("fingerprint", "").lower().removeprefix("0x")
        channel = cells.get("channel", "").lower() or "awgn"
        modulation = cells.get("modulation", "").lower() or "bpsk"
        if modulation != "bpsk" and (modulation, channel) != ("qpsk", "awgn"):
            raise ValueError(
                f"{path}: weights alone give no union bound for {modulation} over {channel}; "
                "leave --union-bound out"
            )
        if (fingerprint, channel) in self._drawn:
            return None
        self._drawn.add((fingerprint, channel))
        spectrum = self._spectrum(path, cells, fingerprint)
        ends = [row.rates.level for row in rows]
        by_ebn0 = rows[0].rates.ebn0 is not None
        low, high = min(ends), max(ends)
        if low == high:
            low, high = (
                (max(low - 0.25, -50), min(high + 0.25, 50)) if by_ebn0 else (0.9 * low, high)
            )
        levels = np.linspace(low, high, POINTS).tolist()
        name = "ebn0" if by_ebn0 else "probability"
        found = "" if spectrum.exact else "the words found of "
        return Line(
            f"({cells['n']},{cells['k']}) {fingerprint}: union bound from {found}"
            f"weight{'s' * (len(spectrum) > 1)} {', '.join(map(str, spectrum))}",
            levels,
            [spectrum.union_bound(channel=channel, **{name: level}) for level in levels],
            color,
        )
