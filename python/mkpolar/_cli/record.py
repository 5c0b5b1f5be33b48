# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulation's result file: what its rows say of the run, and carrying on from it."""
import argparse
import os
from typing import Any

import numpy as np

from .._code import Code, own_lists
from .._code_text import crc_text, kernels_text
from .._files import results
from .._files.table import cell_text
from .._files.text import check_writable, is_special, write_text
from .._rates import ErrorRates
from .._simulation import MODULATIONS

# The kind of redundancy, and the bits of each round after the first.
Round = tuple[str, tuple[int, ...]]
FIRST_ROUND: Round = "", ()


def _mask(positions: Any) -> str:
    """Hex has a prefix, lest a spreadsheet take it for a number."""
    bits = np.packbits(np.bincount(positions), bitorder="little")
    return hex(int.from_bytes(bits.tobytes(), "little"))


def describe(code: Code, settings: dict[str, Any], has_rounds: bool = False) -> dict[str, str]:
    """The DESCRIBING cells, and those of later versions where they have something to say."""
    constraints = code.constraints
    added: tuple[str, ...] = results.PRECODING * bool(constraints)
    settings = {**settings, "systematic": code.systematic}
    added += tuple(
        name
        for name in results.USUAL
        if cell_text(settings.get(name, results.USUAL[name])) != results.USUAL[name]
    )
    latest = results.LISTS * bool(own_lists(code)) + results.ROUNDS * has_rounds
    is_for_white_noise = (code.design_channel, code.design_modulation) == ("awgn", "bpsk")
    latest += results.DESIGN_CHANNEL * (not is_for_white_noise)
    version = results.PRECODED_VERSION if added else results.PLAIN_VERSION
    own = {
        **dict.fromkeys(results.ROUNDS),
        "own_positions": " ".join(name.removesuffix("_positions") for name in own_lists(code)),
        "kernels": kernels_text(code, "x"),
        "crc": crc_text(code),
        "version": results.VERSION if latest else version,
        "fingerprint": "0x" + code.fingerprint,
        "info_mask": None,
    }
    if code.design == "auto":  # explicit, so no design reproduces it
        own["design"] = "explicit"
    if code.design in ("auto", "precoded") or constraints:
        own["info_mask"] = _mask(code.info_set)
    masks = " ".join(f"{position}:{_mask(sources)}" for position, sources in constraints.items())
    own.update(
        constraint_count=len(constraints),
        constraints=masks if len(masks) <= results.LONGEST_CELL else None,
    )
    known = {**settings, **own}
    return {
        name: cell_text(known[name] if name in known else getattr(code, name))
        for name in results.DESCRIBING + added + latest
    }


class Record:
    """The rows so far, and where they go. Only the first rank writes."""

    def __init__(
        self, arguments: argparse.Namespace, description: dict[str, str], writes: bool
    ) -> None:
        self.rows: dict[tuple[Round, float], results.Row] = {}
        self._description = description
        self._path = arguments.output
        self._writes = writes
        self._streams = self._path is None or is_special(self._path)
        self._header_due = True
        if writes and not self._streams:
            check_writable(self._path)
            if (
                os.path.exists(self._path)
                and os.path.getsize(self._path)
                and not arguments.overwrite
            ):
                self._read_earlier(arguments.ebn0 is not None)

    def _read_earlier(self, by_ebn0: bool) -> None:
        advice = "choose another file, or pass --overwrite"
        try:
            rows = results.read(self._path)
        except ValueError as error:
            raise ValueError(f"cannot carry on from {error}; {advice}") from None
        for row in rows:
            for name in (*results.IDENTIFYING, "seed"):
                usual = results.USUAL.get(name)
                held, wanted = row.cells.get(name, usual), self._description.get(name, usual)
                if held != wanted:
                    raise ValueError(
                        f"{self._path} holds a run with {name} {held}, not {wanted}; {advice}"
                    )
            if ("redundancy" in row.cells) != ("redundancy" in self._description):
                kind = "with" if "redundancy" in row.cells else "without"
                raise ValueError(f"{self._path} holds a run {kind} --extend; {advice}")
            if (
                set(row.cells) - {results.ML_ERRORS} != {*results.MEASURED, *self._description}
                or (row.round, row.rates.level) in self.rows
                or by_ebn0 != (row.rates.ebn0 is not None)
            ):
                raise ValueError(f"{self._path} has rows or columns that would be lost; {advice}")
            self._add(row.round, row.rates)

    def _add(self, which: Round, rates: ErrorRates) -> results.Row:
        cells = dict(self._description)
        if "redundancy" in cells:
            cells.update(redundancy=which[0], further_bits="+".join(map(str, which[1])))
        row = self.rows[which, rates.level] = results.make_row(rates, cells)
        for (other, level), later in self.rows.items() if "throughput" in cells else ():
            if level == rates.level:
                later.cells["throughput"] = self._throughput(other, level)
        return row

    def _throughput(self, which: Round, level: float) -> str:
        """Payload bits delivered a symbol, if a frame is given up after this round."""
        (kind, further), cells = which, self._description
        has_check = cells["crc"] != "none" or "min_confidence" in cells
        sent = float(cells["n"])
        for count, bits in enumerate(further):
            if not (before := self.rows.get(((kind * bool(count), further[:count]), level))):
                return ""
            unnoticed = before.rates.undetected_errors * has_check
            sent += bits * (before.rates.block_errors - unnoticed) / before.rates.frames
        rates = self.rows[which, level].rates
        bits_a_symbol = MODULATIONS[cells.get("modulation", "bpsk")]
        return f"{bits_a_symbol * rates.k * (1 - rates.bler) / sent:.5f}"

    def keep(self, which: Round, rates: ErrorRates, final: bool) -> None:
        row = self._add(which, rates)
        if self._writes and not self._streams:
            write_text(self._path, results.to_text([row for _, row in sorted(self.rows.items())]))
        elif self._writes and final:
            text = results.to_text([row], self._header_due)
            self._header_due = False
            if self._path is None:
                print(text, end="", flush=True)
            else:
                write_text(self._path, text)
