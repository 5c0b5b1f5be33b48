# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: headers among the samples, or in NAME.hdr."""
import os
import re
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO, Optional

import numpy as np
import pmt

from .samples import Recording, checked_frequency, checked_rate, present_part

HEADER_BYTES = 149
KEYS = {"version", "rx_rate", "rx_time", "size", "type", "cplx", "strt", "bytes"}
TYPES = {0: "i1", 1: "<i2", 2: "<i4", 4: "<i8", 5: "<f4", 6: "<f8"}
BEGINNING = re.compile(rb"[\x07\x09]\x07\x02\0.(?:%s)" % "|".join(KEYS).encode(), re.DOTALL)
# PMT allocates whatever a damaged length asks for, so it sees only dictionaries of plain numbers.
SAFE_HEADER = re.compile(
    rb"(?:[\x07\x09]\x07\x02\0(?:\x04[a-z]{4}|\x05[a-z]{5}|\x07[a-z_]{7})"
    rb"(?:[\0\1]|\x03.{4}|[\x04\x0b\x0d].{8}|\x0c\0\0\0\x02\x0b.{8}\x04.{8}))+\x06",
    re.DOTALL,
)
FREQUENCY = re.compile(rb"\x02\0\x07rx_freq\x04(.{8})", re.DOTALL)
LONGEST_EXTRAS = 1 << 24


def _headers(file: BinaryIO, is_inline: bool) -> Iterator[dict[str, Any]]:
    """Each also has "start", the place after it, and "frequency"."""
    size = os.fstat(file.fileno()).st_size
    while (place := file.tell()) < size:
        data = file.read(HEADER_BYTES)
        if len(data) < HEADER_BYTES:
            raise ValueError(f"its header at byte {place} is truncated")
        fields = pmt.to_python(pmt.deserialize_str(data)) if SAFE_HEADER.fullmatch(data) else {}
        if set(fields) != KEYS or any(
            type(fields[key]) is not int or fields[key] < 0
            for key in ("version", "size", "type", "strt", "bytes")
        ):
            raise ValueError(f"it has no sound header of GNU Radio's at byte {place}")
        if fields["version"] != 0:
            raise ValueError(f"its header is of version {fields['version']}, and only 0 is known")
        if not HEADER_BYTES <= fields["strt"] <= min(size - place, LONGEST_EXTRAS):
            raise ValueError(
                f"its header at byte {place} is truncated, or wrongly claims {fields['strt']} bytes"
            )
        found = FREQUENCY.search(file.read(fields["strt"] - HEADER_BYTES))
        fields.update(start=file.tell(), frequency=found and struct.unpack(">d", found[1])[0])
        yield fields
        if is_inline and not fields["bytes"] and not BEGINNING.match(file.read(12)):
            return
        file.seek(min(size, fields["start"] + is_inline * fields["bytes"]))


def _type_of(header: dict[str, Any]) -> np.dtype[Any]:
    if header["type"] not in TYPES or header["cplx"] is not True:
        raise ValueError("its header says that the samples are not complex, and I and Q are needed")
    kind = np.dtype(TYPES[header["type"]])
    if not header["size"] or header["size"] % kind.itemsize:
        raise ValueError(
            f"its header contradicts itself: an item of {header['size']} bytes is no {kind.name}"
        )
    return kind


def read(path: str) -> Recording:
    """From the name of either file."""
    if path.lower().endswith(".hdr"):
        return _read(path[:-4], path)
    return _read(path, path + ".hdr" if os.path.isfile(path + ".hdr") else path)


def _read(path: str, header_path: str) -> Recording:
    is_inline = path == header_path
    spans: list[tuple[int, int]] = []
    kinds: set[Any] = set()
    rates: set[Any] = set()
    tunings: list[tuple[int, Optional[float]]] = []
    end = samples = 0
    with open(header_path, "rb") as file:
        headers = _headers(file, is_inline)
        following = next(headers, None)
        if following is None:
            raise ValueError("its header is truncated: the file is empty")
        while header := following:
            following = next(headers, None)
            start = header["start"] if is_inline else end
            length = header["bytes"]
            if not following and not length:  # the sink was not closed
                length = max(0, os.path.getsize(path) - start)
            end = start + length
            if length or not (following or spans):
                spans.append((start, length))
                kinds.add(kind := _type_of(header))
                rates.add(checked_rate("rx_rate", header["rx_rate"]))
                tunings.append((samples, checked_frequency("rx_freq", header["frequency"])))
                samples += length // (2 * kind.itemsize)
    if not is_inline:  # A sink that died may have written samples and not yet their header.
        spans = [(0, max(end, os.path.getsize(path)))]
    spans[-1] = present_part(path, *spans[-1])
    for name, values in ("sample type", kinds), ("sample rate", rates):
        if len(values) > 1:
            listed = " and ".join(sorted(map(str, values))[:2])
            raise ValueError(f"its headers contradict each other on the {name}: {listed}")
    recording = Recording(
        path,
        "GNU Radio metadata",
        kinds.pop(),
        spans,
        header_path=None if is_inline else header_path,
        rate=rates.pop(),
    )
    recording.tune(tunings)
    return recording
