# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that each carry a piece of a file as it is."""
import hashlib
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, NamedTuple, Optional

MAGIC = b"MKF\x01"
HEADER = struct.Struct(">4s16sQHI")  # magic, digest, file size, piece size, piece number
LARGEST_PIECE = 65535 - HEADER.size
MOST_PIECES = 2**32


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


class Piece(NamedTuple):
    transfer: Transfer
    number: int

    def packet(self, content: bytes) -> bytes:
        transfer = self.transfer
        fields = transfer.digest, transfer.size, transfer.piece_size, self.number
        return HEADER.pack(MAGIC, *fields) + content


def survey(file: IO[bytes], piece_size: int) -> Transfer:
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(1 << 20):
        digest.update(block)
    transfer = Transfer(digest.digest()[:16], file.tell(), piece_size)
    if transfer.pieces > MOST_PIECES:
        raise ValueError(f"the file needs {transfer.pieces} packets; use a larger --packet-size")
    return transfer


def read_piece(file: IO[bytes], transfer: Transfer, number: int) -> bytes:
    file.seek(number * transfer.piece_size)
    return file.read(transfer.piece_length(number))


def piece_packets(file: IO[bytes], transfer: Transfer) -> Iterator[bytes]:
    for number in range(transfer.pieces):
        yield Piece(transfer, number).packet(read_piece(file, transfer, number))


def parse_piece(packet: bytes) -> Optional[Piece]:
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
    return Piece(transfer, number) if fits else None
