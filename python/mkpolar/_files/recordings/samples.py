# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as files store them, and what every reader makes of a recording."""
import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any, BinaryIO, NamedTuple, Optional

import numpy as np

from ..._arguments import is_real

# The type of I, and of Q.
RAW_TYPES: dict[str, np.dtype[Any]] = {
    name: np.dtype(code)
    for name, code in dict(cf32="<f4", cs16="<i2", cs8="i1", cu8="u1", cf64="<f8").items()
}
CHUNK_BYTES = 1 << 19
HEAD_BYTES = 4096  # enough to tell a header by


def type_name(kind: np.dtype[Any]) -> str:
    name = f"c{kind.kind.replace('i', 's')}{8 * kind.itemsize}"
    return name + " (big-endian)" * (kind.byteorder == ">")


def _scale_and_middle(kind: np.dtype[Any]) -> tuple[float, float]:
    scale = 2.0 ** (8 * kind.itemsize - 1)
    return scale, scale - 0.5 if kind.kind == "u" else 0


def decode(data: bytes, kind: Any) -> Any:
    """Floats, with an integer's full scale at 1."""
    with np.errstate(all="ignore"):
        values = np.frombuffer(data, kind).astype(np.float32, copy=False)
    if kind.kind != "f":
        scale, middle = _scale_and_middle(kind)
        values -= middle
        values *= 1 / scale
    return values


def encode(samples: Any, kind: np.dtype[Any]) -> Any:
    values = samples.view(np.float32)
    if kind.kind != "f":
        scale, middle = _scale_and_middle(kind)
        values = np.clip(np.rint(values * scale + middle), np.iinfo(kind).min, np.iinfo(kind).max)
    return values.astype(kind)


def checked_rate(name: str, rate: Any) -> float:
    if not is_real(rate) or not 0 < rate <= 1e12:
        raise ValueError(f"its {name} is {rate!r:.40}, and must be a number above 0")
    return float(rate)


def checked_frequency(name: str, frequency: Any) -> Optional[float]:
    """GNU Radio's sinks write 0 or NaN for none."""
    if frequency is None or isinstance(frequency, float) and math.isnan(frequency):
        return None
    if not is_real(frequency) or abs(frequency) > 1e15:
        raise ValueError(f"its {name} is {frequency!r:.40}, and must be a number of hertz")
    return float(frequency) or None


def present_part(path: str, start: int, claimed: int) -> tuple[int, int]:
    """The span that a header claims, less what the file has lost of it."""
    present = max(0, os.path.getsize(path) - start)
    if present < claimed:
        warnings.warn(
            f"{path} is truncated: its header promises {claimed} bytes of samples, and only "
            f"{present} are there; reading those"
        )
    return start, min(claimed, present)


class Packing(NamedTuple):
    """Values that are not simply of a NumPy type."""

    name: str
    value_bytes: int
    unpack: Callable[[bytes], Any]  # to floats, with full scale at 1


@dataclass
class Recording:
    path: str  # of the samples
    container: str
    kind: Optional[np.dtype[Any]]  # None where NumPy has no such type
    spans: Optional[Iterable[tuple[int, int]]] = None  # first byte and length; None is all there is
    samples: Optional[int] = None
    header_path: Optional[str] = None
    notes_path: Optional[str] = None  # of a text file that gave the rate or the centre
    rate: Optional[float] = None
    frequency: Optional[float] = None
    tunings: Sequence[tuple[int, float]] = ()  # first sample and centre, if there are several
    symbol_rate: Optional[float] = None
    rate_origin: str = ""
    frequency_origin: str = ""
    has_rate_in_header: bool = False
    is_real: bool = False  # one value a sample, as in a receiver's audio
    packing: Optional[Packing] = None
    doubt: Optional[str] = None  # about the format
    # A pipe cannot be looked at sooner. This returns what is left of the bytes without a header.
    on_first_bytes: Optional[Callable[[bytes], bytes]] = None

    def __post_init__(self) -> None:
        self.count_samples()

    def count_samples(self) -> None:
        if self.spans is not None:
            self.samples = sum(length for _, length in self.spans) // self.sample_bytes

    @property
    def sample_bytes(self) -> int:
        value_bytes = self.packing.value_bytes if self.packing else np.dtype(self.kind).itemsize
        return value_bytes * (1 if self.is_real else 2)

    @property
    def files(self) -> list[str]:
        return list(filter(None, (self.path, self.header_path, self.notes_path)))

    def tune(self, tunings: Iterable[tuple[int, Optional[float]]]) -> None:
        """A stretch that states no centre is taken to keep the one before it."""
        changes: list[tuple[int, float]] = []
        for sample, centre in tunings:
            if centre and not (changes and changes[-1][1] == centre):
                changes.append((sample if changes else 0, centre))
        self.frequency = changes[0][1] if len(changes) == 1 else None
        self.tunings = changes if len(changes) > 1 else ()

    def describe(self) -> str:
        def sourced(text: str, origin: str) -> str:
            return f"{text} (from {origin})" if origin else text

        words = [self.container]
        if self.packing:
            words.append(self.packing.name)
        elif self.kind is not None:
            words.append(type_name(self.kind)[self.is_real :])
        if self.is_real:
            words.append("one channel")
        if self.rate:
            words.append(sourced(f"{self.rate:.10g} samples a second", self.rate_origin))
        if self.frequency:
            words.append(sourced(f"centred on {self.frequency:.12g} Hz", self.frequency_origin))
        elif centres := {centre for _, centre in self.tunings}:
            text = f"{len(centres)} centres, {min(centres):.12g} to {max(centres):.12g} Hz"
            words.append(sourced(text, self.frequency_origin))
        return ", ".join(words)

    def _bytes(self) -> Iterator[bytes]:
        with open(self.path, "rb", buffering=0) as file:
            if self.spans is None:
                if self.on_first_bytes:
                    yield self.on_first_bytes(_first_bytes(file))
                yield from iter(lambda: file.read(CHUNK_BYTES), b"")
                return
            gathered = bytearray()  # Spans may be short, and each chunk has its cost.
            for start, length in self.spans:
                for first in range(start, start + length, CHUNK_BYTES):
                    count = min(CHUNK_BYTES, start + length - first)
                    gathered += os.pread(file.fileno(), count, first)
                    if len(gathered) >= CHUNK_BYTES:
                        yield bytes(gathered)
                        gathered.clear()
            yield bytes(gathered)

    def chunks(self) -> Iterator[Any]:
        """Arrays of complex floats, as soon as their bytes are there."""
        rest = b""
        for data in self._bytes():
            data = rest + data
            whole = len(data) - len(data) % self.sample_bytes
            data, rest = data[:whole], data[whole:]
            if data:
                values = self.packing.unpack(data) if self.packing else decode(data, self.kind)
                yield values.astype(np.complex64) if self.is_real else values.view(np.complex64)


@contextmanager
def raw_writer(file: BinaryIO, planned: Recording) -> Iterator[Callable[[Any], Any]]:
    yield lambda chunk: file.write(encode(chunk, np.dtype(planned.kind)).data)


def _first_bytes(pipe: IO[bytes]) -> bytes:
    data = b""
    while len(data) < HEAD_BYTES and (more := pipe.read(CHUNK_BYTES)):
        data += more
    return data
