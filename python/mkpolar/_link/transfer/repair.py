# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets, and which pieces each of them covers. The code itself is in lib/repair."""
import math
import struct
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from typing import IO, NamedTuple, Optional

from ... import _native
from .pieces import MOST_PIECES, Transfer, read_piece

MAGIC = b"MKR\x01"
# magic, digest, rows of pieces, row, file size, piece size, group. It is as long as a piece's, so
# whatever carries a piece carries a repair.
HEADER = struct.Struct(">4s16sBB6sHI")
ROWS = 256
DRAWS = list(accumulate(range(ROWS), lambda s, _: (1664525 * s + 1013904223) % 2**32, initial=1))


def _width(transfer: Transfer, depth: int) -> int:
    return -(-transfer.pieces // depth)


def _turn(row: int, width: int) -> int:
    """Rows are turned at random, or losses that come at intervals could all hit one group."""
    return DRAWS[row + 1] * width >> 32


class Group(NamedTuple):
    """Pieces that mend each other. The file is laid out in `depth` rows, and each gives one."""

    transfer: Transfer
    depth: int
    number: int

    @classmethod
    def of(cls, transfer: Transfer, depth: int, place: int) -> "Group":
        """Places count along the rows, so a piece's place is its number."""
        width = _width(transfer, depth)
        row, column = divmod(place, width)
        return cls(transfer, depth, (column + _turn(row, width)) % width)

    def members(self) -> dict[int, int]:
        """The row of each of its pieces, by their numbers."""
        width, pieces = _width(self.transfer, self.depth), self.transfer.pieces
        rows = range(self.depth)
        places = (row * width + (self.number - _turn(row, width)) % width for row in rows)
        return {place: row for row, place in enumerate(places) if place < pieces}

    def _filled(self, pieces: Mapping[int, bytes]) -> bytes:
        length = self.transfer.piece_length(0)
        return b"".join(pieces.get(row, b"").ljust(length, b"\0") for row in range(self.depth))

    def repair_packet(self, row: int, pieces: Mapping[int, bytes]) -> bytes:
        """The pieces are by row."""
        transfer = self.transfer
        size = transfer.size.to_bytes(6, "big")
        return HEADER.pack(
            MAGIC, transfer.digest, self.depth, row, size, transfer.piece_size, self.number
        ) + _native.encode_repair(self._filled(pieces), self.depth, row)

    def mend(self, pieces: Mapping[int, bytes], repairs: Mapping[int, bytes]) -> dict[int, bytes]:
        """The lost pieces by number, from the others and at least as many repairs, both by row."""
        lost = {number: row for number, row in self.members().items() if row not in pieces}
        length, rows = self.transfer.piece_length(0), sorted(repairs)[: len(lost)]
        mended = _native.mend_pieces(
            self._filled(pieces),
            self.depth,
            [*lost.values()],
            rows,
            b"".join(repairs[row] for row in rows),
        )
        return {
            number: mended[i * length : i * length + self.transfer.piece_length(number)]
            for i, number in enumerate(lost)
        }


class Repair(NamedTuple):
    group: Group
    row: int


def repair_count(transfer: Transfer, percent: float) -> int:
    return math.ceil(transfer.pieces * Fraction(str(percent)) / 100)


def depth_for(transfer: Transfer, repairs: int) -> int:
    """The greatest that leaves rows for the repairs, since large groups even out chance."""
    widths = (_width(transfer, depth) for depth in range(ROWS - 1, 0, -1))
    depths = ((-(-transfer.pieces // width), -(-repairs // width)) for width in widths)
    return next(depth for depth, further in depths if depth + further <= ROWS)


def always_mended(transfer: Transfer, repairs: int) -> int:
    """How many packets may be lost even if all are of one group."""
    return repairs // _width(transfer, depth_for(transfer, repairs))


def repair_packets(file: IO[bytes], transfer: Transfer, repairs: int) -> Iterator[bytes]:
    """Each is made from the file afresh, so that nothing has to be kept."""
    depth = depth_for(transfer, repairs)
    width = _width(transfer, depth)
    for place in range(depth * width, depth * width + repairs):
        group = Group.of(transfer, depth, place)
        pieces = {row: read_piece(file, transfer, n) for n, row in group.members().items()}
        yield group.repair_packet(place // width, pieces)


def parse_repair(packet: bytes) -> Optional[Repair]:
    """None for anything but a consistent repair packet."""
    if len(packet) < HEADER.size:
        return None
    magic, digest, depth, row, size, piece_size, number = HEADER.unpack_from(packet)
    transfer = Transfer(digest, int.from_bytes(size, "big"), piece_size)
    fits = (
        magic == MAGIC
        and piece_size > 0
        and transfer.pieces <= MOST_PIECES
        and 0 < depth <= row
        and number < _width(transfer, depth)
        and len(packet) - HEADER.size == transfer.piece_length(0)
    )
    return Repair(Group(transfer, depth, number), row) if fits else None
