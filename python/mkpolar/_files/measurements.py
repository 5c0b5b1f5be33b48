# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurement files: CSV with one row a point, measured over a link or simulated beside it."""
import math
from dataclasses import dataclass, field
from typing import Optional

from .._rates import ErrorRates
from . import table
from .text import Path

VERSION = 1
MEASURED, SIMULATED = "measured", "simulated"
# Every row of a file has the same in these.
SETUP = ("packet_size", "decoder", "seed", "link")
COLUMNS = (
    "burst",
    "kind",
    "esn0_db",
    "sent",
    "lost",
    "per",
    "per_low",
    "per_high",
    "codewords",
    "heard",
    "aimed_esn0_db",
    "gain_db",
    "attenuation_db",
    *SETUP,
    "version",
)
LAYOUT = table.Layout(COLUMNS, ("burst", "kind", "esn0_db", "sent", "lost"), "mkpolar measure")


@dataclass(frozen=True)
class PacketRates(ErrorRates):
    """Its level is Es/N0. A packet is lost if any of its `codewords` frames is."""

    codewords: int = 1

    def _of_packets(self, share: float) -> float:
        return 1 - (1 - share) ** self.codewords

    @property
    def bler(self) -> float:
        return self._of_packets(super().bler)

    @property
    def bler_interval(self) -> tuple[float, float]:
        low, high = map(self._of_packets, super().bler_interval)
        return low, high


@dataclass
class Point:
    """A measured one counts packets, and a simulated one counts their codewords."""

    burst: str
    kind: str
    aimed_esn0: float
    sent: int = 0
    lost: int = 0
    codewords: int = 1
    esn0: Optional[float] = None  # the mean over the bursts that were heard
    heard: int = 0
    gain: Optional[float] = None
    attenuation: Optional[float] = None
    cells: dict[str, str] = field(default_factory=dict)  # as they were read

    def add_heard(self, esn0s: list[float]) -> None:
        """The mean is of powers, as a fading channel's is."""
        total = sum(10 ** (esn0 / 10) for esn0 in esn0s)
        total += self.heard * 10 ** ((self.esn0 or 0) / 10)
        self.heard += len(esn0s)
        if self.heard:
            self.esn0 = round(10 * math.log10(total / self.heard), 4)

    @property
    def rates(self) -> PacketRates:
        level = self.aimed_esn0 if self.esn0 is None else self.esn0
        return PacketRates(level, None, 0, self.sent, self.lost, 0, 0, 0, codewords=self.codewords)


def _cells(point: Point, setup: dict[str, str]) -> dict[str, str]:
    rates = point.rates
    values = (
        *(point.burst, point.kind, point.esn0, point.sent, point.lost),
        *(f"{share:.3e}" for share in (rates.bler, *rates.bler_interval)),
        *(point.codewords, point.heard, point.aimed_esn0, point.gain, point.attenuation),
        *(setup[name] for name in SETUP),
        VERSION,
    )
    return dict(zip(COLUMNS, map(table.cell_text, values)))


def to_text(points: list[Point], setup: dict[str, str]) -> str:
    return table.to_text(COLUMNS, (_cells(point, setup) for point in points))


def _decibels(name: str, cells: dict[str, str]) -> Optional[float]:
    value = table.number(name, cells.get(name, ""))
    if value is not None and abs(value) > 150:
        raise ValueError(
            f"{name} is {cells[name]}, outside -150 to 150; a spreadsheet may have misread its "
            "decimal point"
        )
    return value


def parse_point(cells: dict[str, str]) -> Point:
    if cells.get("version") and table.count("version", cells["version"]) > VERSION:
        raise ValueError(f"its version is {cells['version']}; upgrade mkpolar to read it")
    if (kind := cells["kind"].lower()) not in (MEASURED, SIMULATED):
        raise ValueError(f"kind is '{cells['kind']}'; it must be {MEASURED} or {SIMULATED}")
    sent, lost = (table.count(name, cells[name]) for name in ("sent", "lost"))
    if lost > sent or sent == 0:
        raise ValueError(f"{lost} lost of {sent} sent cannot be")
    esn0, aimed, gain, attenuation = (
        _decibels(name, cells) for name in ("esn0_db", "aimed_esn0_db", "gain_db", "attenuation_db")
    )
    if (level := esn0 if aimed is None else aimed) is None:
        raise ValueError("esn0_db is empty")
    codewords = table.count("codewords", cells.get("codewords", "1" * (kind == MEASURED)))
    if codewords == 0:
        raise ValueError("codewords is 0; it must be at least 1")
    heard = table.count("heard", cells.get("heard") or "0")
    point = Point(
        cells["burst"], kind, level, sent, lost, codewords, esn0, heard, gain, attenuation, cells
    )
    table.check_share(cells, "per", point.rates.bler, f"{lost} lost of {sent} sent")
    return point


def read(path: Path) -> list[Point]:
    return table.read(path, {LAYOUT: parse_point})
