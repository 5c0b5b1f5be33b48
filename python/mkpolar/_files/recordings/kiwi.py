# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of a KiwiSDR's WAV file, as kiwiclient's kiwirecorder.py writes them.

They come in many short data chunks, each after a chunk with a time stamp.
"""
import os
import warnings
from collections.abc import Iterator
from typing import BinaryIO

from .samples import CHUNK_BYTES

STAMP = b"kiwi\x0a\0\0\0"
PREFIX_BYTES = 26  # the stamp's chunk, and the data chunk's name and length


def _next_stamp(file: BinaryIO, place: int, size: int) -> int:
    for first in range(place, size, CHUNK_BYTES):
        found = os.pread(file.fileno(), CHUNK_BYTES + len(STAMP), first).find(STAMP)
        if found >= 0:
            return first + found
    return size


class Spans:
    """They are found afresh for each pass, since a long recording has millions."""

    def __init__(self, path: str, first_stamp: int, sample_bytes: int) -> None:
        self._path, self._first_stamp, self._sample_bytes = path, first_stamp, sample_bytes
        self._has_warned = False

    def _warn(self, fault: str) -> None:
        if not self._has_warned:
            warnings.warn(f"{self._path} {fault}; reading what is there")
        self._has_warned = True

    def __iter__(self) -> Iterator[tuple[int, int]]:
        with open(self._path, "rb") as file:
            size, place = os.fstat(file.fileno()).st_size, self._first_stamp
            prefix = os.pread(file.fileno(), PREFIX_BYTES, place)
            while len(prefix) == PREFIX_BYTES:
                start = place + PREFIX_BYTES
                claimed = int.from_bytes(prefix[-4:], "little")
                place = start + claimed
                prefix = os.pread(file.fileno(), PREFIX_BYTES, place)
                if place > size or not STAMP.startswith(prefix[: len(STAMP)]):
                    place = _next_stamp(file, start, size)
                    prefix = os.pread(file.fileno(), PREFIX_BYTES, place)
                if place != start + claimed or claimed % self._sample_bytes:
                    state = "is truncated" if size == place < start + claimed else "is damaged"
                    self._warn(
                        f"{state}: its chunk at byte {start - 8} claims {claimed} bytes of "
                        f"{self._sample_bytes}-byte samples, and has {place - start}"
                    )
                yield start, (place - start) // self._sample_bytes * self._sample_bytes
            if prefix:
                self._warn("is truncated: it ends within a time stamp")
