# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as packets, and packets back into a verified file. See docs/formats.md."""
import hashlib
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Optional

from .._files.text import replacing

MAGIC = b"MKF\x01"
HEADER = struct.Struct(">4s16sQHI")  # magic, digest, file size, piece size, piece number
LARGEST_PIECE = 65535 - HEADER.size
JOURNAL_MAGIC = b"mkpolar partial file 1\n"
RECORD = struct.Struct(">H8s")  # a packet's length and the start of its SHA-256


@dataclass(frozen=True)
class Transfer:
    digest: bytes
    size: int
    piece_size: int

    @property
    def pieces(self) -> int:
        return max(1, -(-self.size // self.piece_size))

    def piece_length(self, number: int) -> int:
        return min(self.piece_size, self.size - number * self.piece_size)


def survey(file: IO[bytes], piece_size: int) -> Transfer:
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(1 << 20):
        digest.update(block)
    transfer = Transfer(digest.digest()[:16], file.tell(), piece_size)
    if transfer.pieces > 2**32:
        raise ValueError(f"the file needs {transfer.pieces} packets; use a larger --packet-size")
    return transfer


def packets(file: IO[bytes], transfer: Transfer, repeat: int) -> Iterator[bytes]:
    for _ in range(repeat):
        file.seek(0)
        for number in range(transfer.pieces):
            yield (
                HEADER.pack(MAGIC, transfer.digest, transfer.size, transfer.piece_size, number)
                + file.read(transfer.piece_length(number))
            )


def _parse(packet: bytes) -> Optional[tuple[Transfer, int]]:
    """None for anything but a consistent piece of a file."""
    if len(packet) < HEADER.size:
        return None
    magic, digest, size, piece_size, number = HEADER.unpack_from(packet)
    transfer = Transfer(digest, size, piece_size)
    fits = (
        magic == MAGIC
        and piece_size > 0
        and number < transfer.pieces
        and len(packet) - HEADER.size == transfer.piece_length(number)
    )
    return (transfer, number) if fits else None


def _seal(packet: bytes) -> bytes:
    return RECORD.pack(len(packet), hashlib.sha256(packet).digest()[:8])


class Collector:
    """Keeps pieces in a journal, so that a later run can fill the gaps.

    It stores only what arrived, whatever size a packet claims, and never sees a file name.
    """

    def __init__(self, journal: IO[bytes]) -> None:
        self._journal = journal
        self._offsets: dict[Transfer, dict[int, int]] = {}
        self._latest: Optional[Transfer] = None
        self.complete: Optional[Transfer] = None
        journal.seek(0)
        if not JOURNAL_MAGIC.startswith(journal.read(len(JOURNAL_MAGIC))):
            raise ValueError(
                f"{journal.name} is in the way and is not a partial file of this "
                "version of mkpolar; move it, or choose another output"
            )
        journal.seek(0)
        journal.write(JOURNAL_MAGIC)
        self._end = journal.tell()
        self._replay()

    def _replay(self) -> None:
        """Stops at a record that a crash cut short."""
        while len(seal := self._read(self._end, RECORD.size)) == RECORD.size:
            packet = self._read(self._end + RECORD.size, RECORD.unpack(seal)[0])
            piece = _parse(packet)
            if seal != _seal(packet) or piece is None:
                break
            self._note(*piece, len(packet))
        self._journal.truncate(self._end)

    def _read(self, offset: int, length: int) -> bytes:
        self._journal.seek(offset)
        return self._journal.read(length)

    def _note(self, transfer: Transfer, number: int, length: int) -> None:
        offsets = self._offsets.setdefault(transfer, {})
        offsets[number] = self._end + RECORD.size + HEADER.size
        self._end += RECORD.size + length
        self._latest = transfer
        if len(offsets) == transfer.pieces:
            digest = hashlib.sha256()
            for piece in self._pieces(transfer):
                digest.update(piece)
            if digest.digest()[:16] == transfer.digest:
                self.complete = transfer
            else:  # which piece is wrong cannot be told, so all must come again
                offsets.clear()

    def _pieces(self, transfer: Transfer) -> Iterator[bytes]:
        for number in range(transfer.pieces):
            yield self._read(self._offsets[transfer][number], transfer.piece_length(number))

    def add(self, packet: bytes) -> None:
        piece = _parse(packet)
        if piece and self.complete is None and piece[1] not in self._offsets.get(piece[0], ()):
            self._journal.seek(self._end)
            self._journal.write(_seal(packet) + packet)
            self._journal.flush()
            self._note(*piece, len(packet))

    @property
    def progress(self) -> tuple[int, int]:
        """Pieces held and wanted, of the file heard last."""
        if self._latest is None:
            return 0, 0
        return len(self._offsets[self._latest]), self._latest.pieces

    @property
    def files_heard(self) -> int:
        return len(self._offsets)

    def describe_missing(self) -> str:
        if self._latest is None:
            return "no piece of a file arrived"
        transfer = self._latest
        held = sorted(self._offsets[transfer])
        if not held:
            return "every piece arrived, but the whole failed its SHA-256 check"
        gaps = [
            (before + 1, after)
            for before, after in zip([-1, *held], [*held, transfer.pieces])
            if after > before + 1
        ]
        ranges = [
            f"{first * transfer.piece_size}-{min(end * transfer.piece_size, transfer.size) - 1}"
            for first, end in gaps[:8]
        ]
        more = f" and {len(gaps) - 8} more gaps" if len(gaps) > 8 else ""
        return (
            f"{transfer.pieces - len(held)} of {transfer.pieces} packets are missing: "
            f"bytes {', '.join(ranges)}{more}"
        )

    def write_file(self, path: str) -> None:
        assert self.complete is not None
        with replacing(path) as file:
            file.writelines(self._pieces(self.complete))
