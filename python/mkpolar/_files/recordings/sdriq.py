# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq, as its sdrbase/dsp/filerecord.h lays it out."""
import os
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from .raw import excerpt_of
from .samples import Packing, Recording, checked_frequency, checked_rate, decode, encode

FIELDS = struct.Struct("<IQQI4x")  # rate, centre, time, bits; their CRC-32 follows
HEADER_BYTES = FIELDS.size + 4
TYPES: dict[int, np.dtype[Any]] = {16: np.dtype("<i2"), 24: np.dtype("<i4")}
WIDE = Packing("24 bits in cs32", 4, lambda data: 256 * decode(data, TYPES[24]))


def _sealed(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(4, "little")


def has_header(head: bytes) -> bool:
    return head[:HEADER_BYTES] == _sealed(head[: FIELDS.size]) and len(head) >= HEADER_BYTES


def _belies(bits: int, excerpt: bytes) -> bool:
    """A value of 24 bits leaves the top byte of its word to the sign, and fills the low half."""
    words = np.frombuffer(excerpt[HEADER_BYTES : len(excerpt) // 4 * 4], "<i4")
    words = words[words != 0]
    if len(words) < 1000:
        return False
    fitting = np.mean(abs(words >> 16) <= 128)
    return bool(fitting < 0.9 if bits == 24 else fitting == 1 and words.astype("i2").std() > 8000)


def read(path: str) -> Recording:
    with open(path, "rb") as file:
        head = file.read(HEADER_BYTES)
    if len(head) < HEADER_BYTES:
        raise ValueError(f"its header is truncated, at {len(head)} of {HEADER_BYTES} bytes")
    if not has_header(head):
        raise ValueError(
            "its SDRangel header fails its CRC, so it is damaged or of an early version; mend it "
            "with SDRangel's rescuesdriq, or if it holds raw samples, give their --format"
        )
    rate, centre, _, bits = FIELDS.unpack_from(head)
    if bits not in TYPES:
        raise ValueError(f"its header gives samples of {bits} bits, and SDRangel's have 16 or 24")
    length = os.path.getsize(path) - HEADER_BYTES
    recording = Recording(
        path,
        "SDRangel",
        TYPES[bits],
        [(HEADER_BYTES, length)],
        rate=checked_rate("sample rate", rate),
        frequency=checked_frequency("centre frequency", centre),
        packing=WIDE if bits == 24 else None,
    )
    if length % recording.sample_bytes:
        warnings.warn(f"{path} is truncated: it ends within a sample; reading what is there")
    if _belies(bits, excerpt_of(path)):
        recording.doubt = f"{path} contradicts itself: its samples do not look like {bits} bits"
        warnings.warn(recording.doubt)
    return recording


@contextmanager
def writer(file: BinaryIO, planned: Recording) -> Iterator[Callable[[Any], Any]]:
    rate, centre = planned.rate or 0, round(planned.frequency or 0)
    if rate % 1 or rate >= 2**32 or centre < 0:
        raise ValueError("an .sdriq file needs a whole --rate and a centre above 0; use SigMF")
    file.write(_sealed(FIELDS.pack(int(rate), centre, 0, 16)))
    yield lambda chunk: file.write(encode(chunk, TYPES[16]).data)
