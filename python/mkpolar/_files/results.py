# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files: CSV with one row a point, each of which carries the code and the settings."""
import re
from dataclasses import dataclass

from .._rates import ErrorRates
from . import table
from .table import cell_text
from .text import Path

PLAIN_VERSION = 1
PRECODED_VERSION = 2  # adds PRECODING and USUAL
VERSION = 3  # adds LISTS, ROUNDS and DESIGN_CHANNEL
LONGEST_CELL = 32767  # that spreadsheets keep
MEASURED = (
    "ebn0_db",
    "frames",
    "block_errors",
    "bler",
    "ber",
    "bler_low",
    "bler_high",
    "undetected_errors",
    "bit_errors",
    "probability",
    "seconds",
)
DESCRIBING = (
    "n",
    "k",
    "kernels",
    "crc",
    "rate_matching",
    "bit_reversed",
    "design",
    "design_ebn0",
    "psi",
    "estimator",
    "design_frames",
    "design_seed",
    "info_mask",
    "fingerprint",
    "channel",
    "list_size",
    "adaptive",
    "arithmetic",
    "approximate_t5",
    "seed",
    "version",
)
PRECODING = ("design_list_size", "constraint_count", "constraints")
# A file has these columns only where they hold something else.
USUAL = {"modulation": "bpsk", "systematic": "no", "algorithm": "list", "min_confidence": "0"}
LISTS = ("own_positions",)
ROUNDS = ("further_bits", "redundancy", "throughput")
EXTENSION, REPETITION = "extension", "repetition"
DESIGN_CHANNEL = ("design_channel", "design_probability", "design_modulation")
# Any version may have this, since earlier releases pass over it. It is last, so no column moves.
ML_ERRORS = "ml_errors"
COLUMNS = (*MEASURED, *DESCRIBING, *PRECODING, *USUAL, *LISTS, *ROUNDS, *DESIGN_CHANNEL, ML_ERRORS)
# Points that agree in these belong to one curve, and with the seed to one run.
IDENTIFYING = (
    "fingerprint",
    "channel",
    "list_size",
    "adaptive",
    "arithmetic",
    "approximate_t5",
    "modulation",
    "algorithm",
    "min_confidence",
)
LAYOUT = table.Layout(COLUMNS, ("ebn0_db", "frames", "block_errors"), "mkpolar sim")


@dataclass(frozen=True)
class Row:
    rates: ErrorRates
    cells: dict[str, str]

    @property
    def round(self) -> tuple[str, tuple[int, ...]]:
        """The kind of redundancy, and the bits of each round after the first."""
        further = filter(None, self.cells.get("further_bits", "").split("+"))
        bits = tuple(table.count("further_bits", text) for text in further)
        return self.cells.get("redundancy", "").lower() * bool(bits), bits


def make_row(rates: ErrorRates, description: dict[str, str]) -> Row:
    low, high = rates.bler_interval
    values = (
        rates.ebn0,
        rates.frames,
        rates.block_errors,
        f"{rates.bler:.6e}",
        f"{rates.ber:.6e}",
        f"{low:.3e}",
        f"{high:.3e}",
        rates.undetected_errors,
        rates.bit_errors,
        rates.probability,
        f"{rates.seconds:.3f}",
    )
    counted = {} if rates.ml_errors is None else {ML_ERRORS: str(rates.ml_errors)}
    return Row(rates, {**dict(zip(MEASURED, map(cell_text, values))), **counted, **description})


def to_text(rows: list[Row], header: bool = True) -> str:
    names = [name for name in COLUMNS if any(name in row.cells for row in rows)]
    return table.to_text(names, [row.cells for row in rows], header)


def parse_row(cells: dict[str, str]) -> Row:
    if cells.get("version") and table.count("version", cells["version"]) > VERSION:
        raise ValueError(f"its version is {cells['version']}; upgrade mkpolar to read it")
    counts = {
        name: table.count(name, cells.get(name) or "0")
        for name in ("k", "frames", "block_errors", "undetected_errors", "bit_errors")
    }
    for name in ("n", "k", "list_size", "constraint_count"):
        if cells.get(name):
            cells[name] = str(table.count(name, cells[name]))
    if not cells.get(ML_ERRORS):  # The point is from a release that did not count them.
        cells.pop(ML_ERRORS, None)
    seconds = re.sub(r"[.,\s'](?=\d{3}[.,])", "", cells.get("seconds", ""))
    rates = ErrorRates(
        ebn0=table.number("ebn0_db", cells["ebn0_db"]),
        probability=table.number("probability", cells.get("probability", "")),
        seconds=table.number("seconds", seconds) or 0.0,
        ml_errors=table.count(ML_ERRORS, cells[ML_ERRORS]) if cells.get(ML_ERRORS) else None,
        **counts,
    )
    if rates.ebn0 is None and rates.probability is None:
        raise ValueError("ebn0_db is empty")
    if rates.ebn0 is not None and abs(rates.ebn0) > 50:
        raise ValueError(
            f"ebn0_db is {cells['ebn0_db']}, outside -50 to 50; a spreadsheet may "
            "have misread its decimal point"
        )
    if not cells["block_errors"]:
        raise ValueError("block_errors is empty")
    counted = f"{rates.block_errors} block_errors in {rates.frames} frames"
    if rates.block_errors > rates.frames or rates.frames == 0:
        raise ValueError(f"{counted} cannot be")
    if (rates.ml_errors or 0) > rates.block_errors:
        raise ValueError(f"{rates.ml_errors} ml_errors among {counted} cannot be")
    table.check_share(cells, "bler", rates.bler, counted)
    row = Row(rates, cells)
    if row.round[1] and row.round[0] not in (EXTENSION, REPETITION):
        raise ValueError(f"redundancy is '{row.round[0]}'; it must be {EXTENSION} or {REPETITION}")
    table.number("throughput", cells.get("throughput", ""))
    return row


def read(path: Path) -> list[Row]:
    return table.read(path, {LAYOUT: parse_row})
