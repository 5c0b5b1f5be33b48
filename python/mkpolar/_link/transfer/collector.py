# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets back into a verified file, by way of a partial file that outlasts a run."""
import hashlib
import struct
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import IO, Optional

from ..._files.text import replacing
from .index import Index
from .pieces import HEADER, Piece, Transfer, parse_piece
from .repair import Group, Repair, parse_repair

# A release that knows no repairs would cut the file off at the first, so they make it version 2.
FIRST_LINES = b"mkpolar partial file 1\n", b"mkpolar partial file 2\n"
RECORD = struct.Struct(">H8s")  # a packet's length and the start of its SHA-256
GAPS_NAMED = 8


def _parse(packet: bytes) -> Optional[Piece | Repair]:
    return parse_piece(packet) or parse_repair(packet)


def _seal(packet: bytes) -> bytes:
    return RECORD.pack(len(packet), hashlib.sha256(packet).digest()[:8])


class Collector:
    """Keeps pieces, and repairs that may yet help, in a journal, so that a later run can finish.

    It stores only what arrived or was mended, whatever size a packet claims, and never sees a
    file name.
    """

    def __init__(self, journal: IO[bytes]) -> None:
        self._journal, self._index = journal, Index()
        self._latest: Optional[Transfer] = None
        self.complete: Optional[Transfer] = None
        self.mended = 0
        self._end = len(FIRST_LINES[0])
        first_line = self._read(0, self._end)
        if not any(line.startswith(first_line) for line in FIRST_LINES):
            raise ValueError(
                f"{journal.name} is in the way and is not a partial file of this "
                "version of mkpolar; move it, or choose another output"
            )
        if first_line not in FIRST_LINES:
            self._write(0, FIRST_LINES[0])
        self._replay()

    def _replay(self) -> None:
        """Stops at a record that a crash cut short, and mends what the crash left unmended."""
        while len(seal := self._read(self._end, RECORD.size)) == RECORD.size:
            packet = self._read(self._end + RECORD.size, RECORD.unpack(seal)[0])
            item = _parse(packet)
            if seal != _seal(packet) or item is None:
                break
            self._note(item, len(packet))
        self._journal.truncate(self._end)
        latest = self._latest
        for group in self._index.groups():
            self._mend([group])
        self._latest = self.complete or latest

    def _read(self, position: int, length: int) -> bytes:
        self._journal.seek(position)
        return self._journal.read(length)

    def _write(self, position: int, content: bytes) -> None:
        self._journal.seek(position)
        self._journal.write(content)
        self._journal.flush()

    def _content(self, position: int) -> bytes:
        """What follows the header of the packet whose record is there."""
        length = RECORD.unpack(self._read(position, RECORD.size))[0]
        return self._journal.read(length)[HEADER.size :]

    def _store(self, item: Piece | Repair, packet: bytes) -> None:
        self._write(self._end, _seal(packet) + packet)
        self._note(item, len(packet))

    def _note(self, item: Piece | Repair, length: int) -> None:
        self._index.add(item, self._end)
        self._end += RECORD.size + length
        self._latest = transfer = item.transfer if isinstance(item, Piece) else item.group.transfer
        if self._index.piece_count(transfer) == transfer.pieces:
            digest = hashlib.sha256()
            for piece in self._pieces(transfer):
                digest.update(piece)
            if digest.digest()[:16] == transfer.digest:
                self.complete = transfer
            else:  # Which packet is wrong cannot be told, so all must come again.
                self._index.forget_file(transfer)

    def _pieces(self, transfer: Transfer) -> Iterator[bytes]:
        return (self._content(position) for _, position in self._index.all_pieces(transfer))

    def _groups_of(self, piece: Piece) -> list[Group]:
        depths = self._index.depths(piece.transfer)
        return [Group.of(piece.transfer, depth, piece.number) for depth in depths]

    def _mend(self, groups: Iterable[Group]) -> None:
        """A mended piece may in turn complete a group from a run with another --repair."""
        waiting = set(groups)
        while waiting and self.complete is None:
            group = waiting.pop()
            if not (repairs := self._index.repairs(group)):
                continue
            rows = group.members()
            held = self._index.pieces(group.transfer, rows)
            if len(held) + len(repairs) < len(rows):
                continue
            self._index.forget_repairs(group)
            if len(held) == len(rows):
                continue
            for number, content in group.mend(
                {rows[number]: self._content(position) for number, position in held.items()},
                {row: self._content(position) for row, position in repairs.items()},
            ).items():
                piece = Piece(group.transfer, number)
                self._store(piece, piece.packet(content))
                self.mended += 1
                waiting.update(self._groups_of(piece))

    def _can_help(self, repair: Repair) -> bool:
        group, members = repair.group, repair.group.members()
        is_whole = len(self._index.pieces(group.transfer, members)) == len(members)
        return not is_whole and repair.row not in self._index.repairs(group)

    def add(self, packet: bytes) -> None:
        item = None if self.complete else _parse(packet)
        if isinstance(item, Piece) and not self._index.pieces(item.transfer, [item.number]):
            self._store(item, packet)
            self._mend(self._groups_of(item))
        elif isinstance(item, Repair) and self._can_help(item):
            self._write(0, FIRST_LINES[1])
            self._store(item, packet)
            self._mend([item.group])

    @property
    def progress(self) -> tuple[int, int]:
        """Pieces held and wanted, of the file heard last."""
        if self._latest is None:
            return 0, 0
        return self._index.piece_count(self._latest), self._latest.pieces

    @property
    def files_heard(self) -> int:
        return self._index.file_count()

    def describe_missing(self) -> str:
        if self._latest is None:
            return "no piece of a file arrived"
        transfer = self._latest
        held, repairs = self._index.piece_count(transfer), self._index.repair_count(transfer)
        if not held and not repairs:
            return "every piece arrived, but the whole failed its SHA-256 check"
        numbers = (number for number, _ in self._index.all_pieces(transfer))
        gaps = (
            (before + 1, after)
            for before, after in pairwise(chain([-1], numbers, [transfer.pieces]))
            if after > before + 1
        )
        ranges = [
            f"{first * transfer.piece_size}-{min(end * transfer.piece_size, transfer.size) - 1}"
            for first, end in islice(gaps, GAPS_NAMED)
        ]
        more = sum(1 for _ in gaps)
        return (
            f"{transfer.pieces - held} of {transfer.pieces} packets are missing: "
            f"bytes {', '.join(ranges)}"
            + f" and {more} more gaps" * bool(more)
            + f"; {repairs} repair packets are too few to mend them" * bool(repairs)
        )

    def write_file(self, path: str) -> None:
        assert self.complete is not None
        with replacing(path) as file:
            file.writelines(self._pieces(self.complete))
