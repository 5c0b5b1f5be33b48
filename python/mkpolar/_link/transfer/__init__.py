# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as packets, and packets back into a verified file. See docs/formats.md."""
from collections.abc import Iterator
from typing import IO

from .collector import Collector
from .pieces import HEADER, LARGEST_PIECE, MAGIC, Transfer, piece_packets, survey
from .repair import always_mended, repair_count, repair_packets

__all__ = [
    "HEADER",
    "LARGEST_PIECE",
    "MAGIC",
    "Collector",
    "Transfer",
    "always_mended",
    "packets",
    "repair_count",
    "survey",
]


def packets(file: IO[bytes], transfer: Transfer, repeat: int, repairs: int = 0) -> Iterator[bytes]:
    for _ in range(repeat):
        yield from piece_packets(file, transfer)
        yield from repair_packets(file, transfer, repairs)
