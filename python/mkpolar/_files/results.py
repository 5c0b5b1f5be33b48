# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files: CSV with one row a point, each of which carries the code and the settings."""
import csv
import io
import math
import re
from dataclasses import dataclass
from typing import Any, Optional

from .._rates import ErrorRates
from .text import Path, blame, read_text

PLAIN_VERSION = 1
VERSION = 2  # adds PRECODING and USUAL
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
COLUMNS = MEASURED + DESCRIBING + PRECODING + tuple(USUAL)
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


@dataclass(frozen=True)
class Row:
    rates: ErrorRates
    cells: dict[str, str]


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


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
    return Row(rates, {**dict(zip(MEASURED, map(cell_text, values))), **description})


def to_text(rows: list[Row], header: bool = True) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(
        text, [name for name in COLUMNS if name in rows[0].cells], lineterminator="\n"
    )
    if header:
        writer.writeheader()
    writer.writerows(row.cells for row in rows)
    return text.getvalue()


def _number(name: str, text: str) -> Optional[float]:
    """A decimal point or comma. These columns never reach a thousand, so neither groups digits."""
    plain = text.replace("\u2212", "-").replace(",", ".").replace(" ", "").lstrip("'")
    try:
        value = float(plain.rstrip("%")) / (100 if plain.endswith("%") else 1) if plain else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise ValueError(
            f"{name} is '{text}', which is not a number; a spreadsheet may have "
            "turned it into a date or text"
        )
    return value


def _count(name: str, text: str) -> int:
    """A whole number, perhaps with its digits in groups."""
    plain = re.sub(r"[\s'\u2019_]", "", text)
    if grouped := re.fullmatch(
        r"([1-9]\d{0,2}([.,])\d{2,3}(?:\2\d{2,3})*(?<=\d{3}))([.,]0+)?", plain
    ):
        plain = re.sub("[.,]", "", grouped[1])
    value = _number(name, plain)
    if value is None or value < 0 or value % 1 or value >= 2**63:
        raise ValueError(f"{name} is '{text}'; it must be a whole number")
    return int(plain) if plain.isdecimal() else int(value)


def _check_against_bler(rates: ErrorRates, text: str) -> None:
    """Catches a count that was misread or edited, allowing for the digits that bler has left."""
    if rates.block_errors > rates.frames or rates.frames == 0:
        raise ValueError(f"{rates.block_errors} block_errors in {rates.frames} frames cannot be")
    bler = _number("bler", text)
    digits = re.search(r"[.,](\d*)", text)
    rounding = 0.0 if "e" in text.lower() else 10.0 ** -len(digits[1] if digits else "")
    if bler is not None and abs(bler - rates.bler) > rounding + 0.1 * rates.bler:
        raise ValueError(
            f"bler is {text}, but {rates.block_errors} block_errors in {rates.frames} "
            "frames disagree; save the counts as plain whole numbers"
        )


def _parse_row(cells: dict[str, str]) -> Row:
    if cells.get("version") and _count("version", cells["version"]) > VERSION:
        raise ValueError(f"its version is {cells['version']}; upgrade mkpolar to read it")
    counts = {
        name: _count(name, cells.get(name) or "0")
        for name in ("k", "frames", "block_errors", "undetected_errors", "bit_errors")
    }
    for name in ("n", "k", "list_size", "constraint_count"):
        if cells.get(name):
            cells[name] = str(_count(name, cells[name]))
    seconds = re.sub(r"[.,\s'](?=\d{3}[.,])", "", cells.get("seconds", ""))
    rates = ErrorRates(
        ebn0=_number("ebn0_db", cells["ebn0_db"]),
        probability=_number("probability", cells.get("probability", "")),
        seconds=_number("seconds", seconds) or 0.0,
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
    _check_against_bler(rates, cells.get("bler", ""))
    return Row(rates, cells)


def _tidy(cell: str) -> str:
    return cell.strip().strip('"').strip()


def _name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", _tidy(cell).lower())


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """Its line, its delimiter and its names. A title may stand above it."""
    needed = {"ebn0_db", "frames", "block_errors"}
    for number, line in enumerate(lines[:100]):
        for delimiter in ",;\t|":
            names = [_name(cell) for cell in line.split(delimiter)]
            if needed <= set(names):
                if repeated := [name for name in COLUMNS if names.count(name) > 1]:
                    raise ValueError(f"it has two columns named {repeated[0]}; keep one")
                return number, delimiter, names
    raise ValueError(
        "it has no header with the columns ebn0_db, frames and block_errors; "
        "use a file from mkpolar sim"
    )


def _read_rows(lines: list[str]) -> list[Row]:
    first, delimiter, names = _find_header(lines)
    width = max(index for index, name in enumerate(names) if name) + 1
    reader = csv.reader(lines[first + 1 :], delimiter=delimiter, skipinitialspace=delimiter != "\t")
    rows = []
    try:
        for record in reader:
            cells = [_tidy(cell) for cell in record]
            # A spreadsheet's error, such as #DIV/0!, is no comment.
            if not any(cells) or re.match("#( |$)", cells[0]) or list(map(_name, cells)) == names:
                continue
            if len(cells) < width or any(cells[len(names) :]):
                raise ValueError(
                    f"it has {len(cells)} cells and the header {width}; the file is "
                    "truncated, or has a note or an unquoted decimal comma there"
                )
            rows.append(_parse_row(dict(zip(names, cells))))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {first + 1 + reader.line_num}: {error}") from None
    return rows


def read(path: Path) -> list[Row]:
    with blame(path):
        return _read_rows(read_text(path).split("\n"))
