# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples as files store them, and what every reader makes of a recording."""
import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ..._arguments import is_real

# The type of I, and of Q.
RAW_TYPES: dict[str, np.dtype[Any]] = {
    name: np.dtype(code)
    for name, code in dict(cf32="<f4", cs16="<i2", cs8="i1", cu8="u1", cf64="<f8").items()
}
CHUNK_BYTES = 1 << 19


def type_name(kind: np.dtype[Any]) -> str:
    name = f"c{kind.kind.replace('i', 's')}{8 * kind.itemsize}"
    return name + " (big-endian)" * (kind.byteorder == ">")


def _scale_and_middle(kind: np.dtype[Any]) -> tuple[float, float]:
    scale = 2.0 ** (8 * kind.itemsize - 1)
    return scale, scale - 0.5 if kind.kind == "u" else 0


def decode(data: bytes, kind: np.dtype[Any]) -> Any:
    """Complex floats, with an integer's full scale at 1."""
    with np.errstate(all="ignore"):
        values = np.frombuffer(data, kind).astype(np.float32, copy=False)
    if kind.kind != "f":
        scale, middle = _scale_and_middle(kind)
        values -= middle
        values *= 1 / scale
    return values.view(np.complex64)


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


@dataclass
class Recording:
    path: str  # of the samples
    container: str
    kind: Optional[np.dtype[Any]]  # None where NumPy has no such type
    spans: Optional[list[tuple[int, int]]] = None  # first byte and length; None is all there is
    samples: Optional[int] = None
    header_path: Optional[str] = None
    rate: Optional[float] = None
    frequency: Optional[float] = None
    symbol_rate: Optional[float] = None
    doubt: Optional[str] = None  # about the format
    reader: Optional[Callable[[], Iterator[Any]]] = None  # in place of reading the spans
    on_first_bytes: Optional[Callable[[bytes], None]] = None  # a pipe cannot be looked at sooner

    def __post_init__(self) -> None:
        if self.samples is None and self.spans is not None and self.kind is not None:
            self.samples = sum(length for _, length in self.spans) // (2 * self.kind.itemsize)

    @property
    def files(self) -> list[str]:
        return list(filter(None, (self.path, self.header_path)))

    def describe(self) -> str:
        kind = "" if self.kind is None else type_name(self.kind)
        rate = f"{self.rate:.10g} samples a second" if self.rate else ""
        centre = f"centred on {self.frequency:.12g} Hz" if self.frequency else ""
        return ", ".join(filter(None, (self.container, kind, rate, centre)))

    def _bytes(self) -> Iterator[bytes]:
        with open(self.path, "rb", buffering=0) as file:
            if self.spans is None:
                yield from iter(lambda: file.read(CHUNK_BYTES), b"")
            for start, length in self.spans or []:
                for first in range(start, start + length, CHUNK_BYTES):
                    yield os.pread(file.fileno(), min(CHUNK_BYTES, start + length - first), first)

    def chunks(self) -> Iterator[Any]:
        """Arrays of complex floats, as soon as their bytes are there."""
        if self.reader:
            yield from self.reader()
            return
        assert self.kind is not None
        rest = b""
        for data in self._bytes():
            if self.on_first_bytes:
                self.on_first_bytes(data)
                self.on_first_bytes = None
            data = rest + data
            whole = len(data) - len(data) % (2 * self.kind.itemsize)
            rest = data[whole:]
            yield decode(data[:whole], self.kind)
