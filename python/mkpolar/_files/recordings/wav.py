# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-channel WAV files, through libsndfile."""
import os
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from .samples import CHUNK_BYTES, RAW_TYPES, Recording, present_part

MAGICS = (b"RIFF", b"RF64", b"RIFX")
TYPES = {"PCM_U8": "u1", "PCM_16": "i2", "PCM_32": "i4", "FLOAT": "f4", "DOUBLE": "f8"}
UNKNOWN_LENGTH = 0xFFFFFFFF
MOST_CHUNKS = 1000


def _soundfile() -> Any:
    try:
        import soundfile
    except ImportError:
        raise RuntimeError("WAV files need the package python3-soundfile; install it") from None
    return soundfile


def _check_format(fields: bytes, order: str) -> None:
    if len(fields) < 16:
        raise ValueError("its header is truncated, in the fmt chunk")
    _, channels, rate, _, frame, bits = struct.unpack_from(order + "HHIIHH", fields)
    if channels != 2:
        raise ValueError(f"its channels number {channels}, and I and Q take 2")
    if rate == 0:
        raise ValueError("its header gives a sample rate of 0")
    if frame != 2 * -(-bits // 8):
        raise ValueError(
            f"its header contradicts itself: two values of {bits} bits are not {frame} bytes"
        )


def _find_samples(file: BinaryIO, order: str) -> tuple[int, int]:
    """Their first byte and claimed length. libsndfile would pass over a header's faults."""
    long_length, has_format = UNKNOWN_LENGTH, False
    for _ in range(MOST_CHUNKS):
        if len(head := file.read(8)) < 8:
            break
        name, length = struct.unpack(order + "4sI", head)
        start, fields = file.tell(), file.read(min(length, 16))
        if name == b"data":
            if not has_format:
                raise ValueError("its header has no fmt chunk before the samples")
            return start, long_length if length == UNKNOWN_LENGTH else length
        if name == b"fmt ":
            _check_format(fields, order)
            has_format = True
        if name == b"ds64":
            long_length = int.from_bytes(fields[8:], "little")
        file.seek(start + length + length % 2)
    raise ValueError("its header is truncated or damaged: it leads to no data chunk")


def _is_more_chunks(rest: bytes) -> bool:
    return len(rest) < 8 or any(rest[pad : pad + 4].replace(b" ", b"").isalnum() for pad in (0, 1))


def read(path: str) -> Recording:
    with open(path, "rb") as file:
        head = file.read(12)
        if len(head) < 12 or head[:4] not in MAGICS or head[8:] != b"WAVE":
            raise ValueError(
                "its header is truncated"
                if len(head) < 12
                else "it has no WAV header; if it is bare samples, name their --format"
            )
        order = ">" if head[:4] == b"RIFX" else "<"
        start, claimed = _find_samples(file, order)
        is_unfinished = not _is_more_chunks(os.pread(file.fileno(), 8, start + claimed))
    soundfile = _soundfile()
    try:
        info = soundfile.info(path)
    except RuntimeError as error:
        raise ValueError(f"libsndfile cannot read it: {str(error).split(': ')[-1]}") from None
    kind = np.dtype(order + TYPES[info.subtype]) if info.subtype in TYPES else None
    rate = float(info.samplerate)
    if kind is not None and (is_unfinished or claimed == UNKNOWN_LENGTH):
        # A recorder that was stopped, or ran past 4 GB, leaves too short a length.
        return Recording(path, "WAV", kind, [(start, os.path.getsize(path) - start)], rate=rate)

    def chunks() -> Iterator[Any]:
        for frames in soundfile.blocks(path, CHUNK_BYTES // 8, dtype="float32"):
            yield frames.view(np.complex64).ravel()

    spans = [present_part(path, start, claimed)]
    return Recording(path, "WAV", kind, spans, info.frames, rate=rate, reader=chunks)


@contextmanager
def writer(file: BinaryIO, name: str, rate: float, samples: int) -> Iterator[Callable[[Any], Any]]:
    subtypes = {"cs16": "PCM_16", "cf32": "FLOAT", "cu8": "PCM_U8", "cf64": "DOUBLE"}
    if name not in subtypes:
        raise ValueError(f"a WAV file cannot hold {name}; use " + ", ".join(subtypes))
    if rate % 1 or not file.seekable():
        raise ValueError("a WAV file needs a whole --rate, and cannot be a pipe; use SigMF or raw")
    is_long = 2 * RAW_TYPES[name].itemsize * samples > UNKNOWN_LENGTH - 1000
    container, soundfile = "RF64" if is_long else "WAV", _soundfile()
    own = os.dup(file.fileno())  # libsndfile closes it when it fails, whatever it is told
    try:
        sound = soundfile.SoundFile(own, "w", int(rate), 2, subtypes[name], format=container)
    except RuntimeError:
        raise RuntimeError("could not write the WAV header; is the disk full?") from None
    with sound:
        yield lambda chunk: sound.write(chunk.view(np.float32).reshape(-1, 2))
