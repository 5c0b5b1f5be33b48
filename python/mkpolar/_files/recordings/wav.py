# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64 files of I and Q, or of one channel of audio.

libsndfile writes them and unpacks odd samples. The chunks are walked here, since it would pass over
a header's faults and believe a length that was never filled in.
"""
import io
import os
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, BinaryIO, NamedTuple, Optional

import numpy as np

from . import kiwi
from .samples import Packing, Recording, checked_frequency, present_part, type_name

MAGICS = (b"RIFF", b"RF64", b"RIFX", b"BW64")
PCM, FLOAT, A_LAW, MU_LAW, EXTENSIBLE = 1, 3, 6, 7, 0xFFFE
# Both are by format tag and bytes a value.
TYPES = {(PCM, 1): "u1", (PCM, 2): "i2", (PCM, 4): "i4", (FLOAT, 4): "f4", (FLOAT, 8): "f8"}
PACKINGS = {(PCM, 3): "PCM_24", (A_LAW, 1): "ALAW", (MU_LAW, 1): "ULAW"}
SUBTYPES = {"cs16": "PCM_16", "cf32": "FLOAT", "cu8": "PCM_U8", "cf64": "DOUBLE"}
UNKNOWN_LENGTH = 0xFFFFFFFF
MOST_CHUNKS = 1000
LONGEST_FIELDS = 1 << 16
# Where the centre stands in the chunk of SpectraVue, HDSDR, SDRuno and SDRangel, and in Perseus's.
CENTRE_PLACES = {b"auxi": 32, b"rcvr": 0}


class Chunk(NamedTuple):
    name: bytes
    start: int
    length: int

    def fields(self, file: BinaryIO) -> bytes:
        return os.pread(file.fileno(), min(self.length, LONGEST_FIELDS), self.start)


def _soundfile() -> Any:
    try:
        import soundfile
    except ImportError:
        raise RuntimeError("WAV files need the package python3-soundfile; install it") from None
    return soundfile


def _chunks(file: BinaryIO, order: str, place: int) -> Iterator[Chunk]:
    while len(head := os.pread(file.fileno(), 8, place)) == 8:
        name, length = struct.unpack(order + "4sI", head)
        yield Chunk(name, place + 8, length)
        place += 8 + length + length % 2


def _header_chunks(file: BinaryIO, order: str) -> dict[bytes, Chunk]:
    found = {}
    for chunk in islice(_chunks(file, order, 12), MOST_CHUNKS):
        found[chunk.name] = chunk
        if chunk.name == b"data":
            if b"fmt " not in found:
                raise ValueError("its header has no fmt chunk before the samples")
            return found
    raise ValueError("its header is truncated or damaged: it leads to no data chunk")


def _closing_chunks(file: BinaryIO, order: str, end: int) -> Optional[list[Chunk]]:
    """None unless they lead just to the file's end, since samples can look like a chunk's name."""
    size = os.fstat(file.fileno()).st_size
    for place in dict.fromkeys((end + end % 2, end)):  # Not all writers pad.
        found: list[Chunk] = []
        for chunk in islice(_chunks(file, order, place), MOST_CHUNKS):
            if not re.fullmatch(rb"[ -~]{4}", chunk.name):
                break
            found.append(chunk)
            place = chunk.start + chunk.length
        if size in (place, place + place % 2):
            return found
    return None


def _packing(subtype: str, value_bytes: int, order: str) -> Packing:
    soundfile, endian = _soundfile(), "BIG" if order == ">" else "LITTLE"
    settings = dict(format="RAW", subtype=subtype, endian=endian, channels=1, samplerate=1)
    return Packing(
        {"PCM_24": "24 bits", "ALAW": "A-law", "ULAW": "mu-law"}[subtype],
        value_bytes,
        lambda data: soundfile.read(io.BytesIO(data), dtype="float32", **settings)[0],
    )


def _recording_of(path: str, fields: bytes, order: str) -> Recording:
    """From the fmt chunk, and so without its samples."""
    if len(fields) < 16:
        raise ValueError("its header is truncated, in the fmt chunk")
    tag, channels, rate, _, frame, bits = struct.unpack_from(order + "HHIIHH", fields)
    if tag == EXTENSIBLE and len(fields) >= 28:
        (tag,) = struct.unpack_from(order + "I", fields, 24)
    if channels not in (1, 2):
        raise ValueError(f"its channels number {channels}; I and Q take 2, and audio takes 1")
    if rate == 0:
        raise ValueError("its header gives a sample rate of 0")
    form = tag, -(-bits // 8)
    if form not in TYPES and form not in PACKINGS:
        raise ValueError(
            f"its samples are of format {tag:#x} with {bits} bits; convert it to PCM or floats"
        )
    if frame != channels * form[1]:
        values = "two values" if channels == 2 else "one channel's values"
        raise ValueError(
            f"its header contradicts itself: {values} of {bits} bits are not {frame} bytes"
        )
    kind = np.dtype(order + TYPES[form]) if form in TYPES else None
    packing = _packing(PACKINGS[form], form[1], order) if form in PACKINGS else None
    return Recording(path, "WAV", kind, rate=float(rate), is_real=channels == 1, packing=packing)


def _centre(path: str, name: bytes, fields: bytes) -> Optional[float]:
    text = fields.replace(b"\0", b"")  # SDR Console writes XML, mostly in UTF-16.
    if b"<?xml" in text[:16] or b"<SDR-XML-Root" in text:
        if found := re.search(rb'RadioCenterFreq="(\d{1,15}(?:\.\d*)?)"', text):
            return float(found[1])
        warnings.warn(
            f"{path}: the XML in its {name.decode()} chunk is truncated, or has no centre"
        )
    elif len(fields) >= CENTRE_PLACES[name] + 4:
        return float(struct.unpack_from("<I", fields, CENTRE_PLACES[name])[0])
    return None


def read(path: str) -> Recording:
    with open(path, "rb") as file:
        head = file.read(12)
        if len(head) < 12 or head[:4] not in MAGICS or head[8:] != b"WAVE":
            raise ValueError(
                "its header is truncated"
                if len(head) < 12
                else "it has no WAV header; if it holds raw samples, give their --format"
            )
        order = ">" if head[:4] == b"RIFX" else "<"
        chunks = _header_chunks(file, order)
        recording = _recording_of(path, chunks[b"fmt "].fields(file), order)
        _, start, claimed = chunks[b"data"]
        if claimed == UNKNOWN_LENGTH and b"ds64" in chunks:
            claimed = int.from_bytes(chunks[b"ds64"].fields(file)[8:16], "little")
        present = os.path.getsize(path) - start
        if b"kiwi" in chunks:
            recording.container = "KiwiSDR WAV"
            recording.spans = kiwi.Spans(path, start - kiwi.PREFIX_BYTES, recording.sample_bytes)
        elif present < claimed != UNKNOWN_LENGTH:
            recording.spans = [present_part(path, start, claimed)]
        elif (closing := _closing_chunks(file, order, start + claimed)) is None:
            # A recorder that died, or ran past 4 GB, leaves too short a length.
            recording.spans = [(start, present)]
        else:
            further = [(one.start, one.length) for one in closing if one.name == b"data"]
            recording.spans = [(start, claimed), *further]
            chunks.update((one.name, one) for one in closing)
        for name in sorted(CENTRE_PLACES.keys() & chunks.keys())[:1]:
            centre = _centre(path, name, chunks[name].fields(file))
            recording.frequency = checked_frequency("centre frequency", centre)
            recording.frequency_origin = f"its {name.decode()} chunk"
    recording.count_samples()
    return recording


@contextmanager
def writer(file: BinaryIO, planned: Recording) -> Iterator[Callable[[Any], Any]]:
    name, rate = type_name(np.dtype(planned.kind)), planned.rate or 0
    if rate % 1 or not file.seekable():
        raise ValueError("a WAV file needs a whole --rate, and cannot be a pipe; use SigMF or raw")
    is_long = planned.sample_bytes * (planned.samples or 0) > UNKNOWN_LENGTH - 1000
    container, channels = "RF64" if is_long else "WAV", 1 if planned.is_real else 2
    soundfile = _soundfile()
    own = os.dup(file.fileno())  # libsndfile closes it when it fails, whatever it is told
    try:
        sound = soundfile.SoundFile(own, "w", int(rate), channels, SUBTYPES[name], format=container)
    except RuntimeError:
        raise RuntimeError("could not write the WAV header; is the disk full?") from None
    with sound:
        yield lambda chunk: sound.write(chunk.view(np.float32).reshape(-1, 2)[:, :channels])
