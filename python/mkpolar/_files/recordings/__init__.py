# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings in the formats that people have."""
import os
import tempfile
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any, BinaryIO, NamedTuple, Optional

from ..text import blame, is_special
from . import foreign, gr_meta, npy, raw, sdriq, sigmf, sigmf_archive, wav
from .labels import add_labels
from .samples import HEAD_BYTES, RAW_TYPES, Recording, raw_writer

__all__ = ["CONTAINERS", "FORMATS", "Recording", "format_by_name", "open_recording"]

Writer = Callable[[BinaryIO, Recording], AbstractContextManager[Callable[[Any], Any]]]


class Container(NamedTuple):
    extensions: tuple[str, ...]
    read: Callable[[str], Recording]
    write: Optional[Writer] = None
    types: tuple[str, ...] = ()  # that tx can write in it; the first is its default


CONTAINERS = {
    "wav": Container((".wav", ".rf64"), wav.read, wav.writer, tuple(wav.SUBTYPES)),
    "sigmf": Container((sigmf.META, sigmf.DATA, ".sigmf"), sigmf.read, raw_writer, (*RAW_TYPES,)),
    "npy": Container((".npy",), npy.read, npy.writer, ("cf32",)),
    "meta": Container((".hdr",), gr_meta.read),
    "sdriq": Container((".sdriq",), sdriq.read, sdriq.writer, ("cs16",)),
    "audio": Container((), wav.read, wav.writer, ("cs16",)),  # a WAV file of one channel
}
FORMATS = (*RAW_TYPES, *CONTAINERS)


def format_by_name(path: str) -> Optional[str]:
    extension = os.path.splitext(path)[1].lower()
    names = {**raw.EXTENSIONS, **{name: one.extensions for name, one in CONTAINERS.items()}}
    return next((name for name, endings in names.items() if extension in endings), None)


def head_of(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(HEAD_BYTES)


def _format_by_header(head: bytes) -> Optional[str]:
    matches = {
        "sigmf": sigmf_archive.has_header(head),
        "wav": head[:4] in wav.MAGICS,
        "npy": head.startswith(npy.MAGIC),
        "meta": gr_meta.BEGINNING.match(head),
        "sdriq": sdriq.has_header(head),
    }
    return next((name for name in matches if matches[name]), None)


def _is_misnamed_cf32(path: str) -> bool:
    """Release d0e1f00's tx wrote cf32 under any name, and began it with silence."""
    return not any(head_of(path)[:128]) and raw.apparent_format(raw.excerpt_of(path)) == "cf32"


def _stated_format(path: str, head: bytes) -> Optional[str]:
    """By its own header, or by one in a file beside it."""
    if stated := _format_by_header(head):
        return stated
    if os.path.isfile(path + ".hdr"):
        return "meta"
    meta_path = sigmf.pair(path)[0]
    if format_by_name(path) == "sigmf" and os.path.isfile(meta_path):
        return "sigmf" if meta_path != path or not _is_misnamed_cf32(path) else None
    with blame(path):
        foreign.refuse_known_header(head)
    return None


def _without_header(pipe: Recording, first_bytes: bytes) -> bytes:
    """A header can be passed over only if it agrees that raw samples of that type follow."""
    stated = _format_by_header(first_bytes)
    if not stated:
        with blame(pipe.path):
            foreign.refuse_known_header(first_bytes[:HEAD_BYTES])
        return first_bytes
    with tempfile.NamedTemporaryFile() as copy, suppress(ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The copy is truncated, of course.
        copy.write(first_bytes)
        copy.flush()
        found = CONTAINERS[stated].read(copy.name)
        is_plain = found.container in ("WAV", "NumPy", "SDRangel") and not found.is_real
        if is_plain and found.kind is not None and found.kind == pipe.kind:
            return first_bytes[next(iter(found.spans or ()))[0] :]
    raise ValueError(
        f"{pipe.path}: it has the header of {'an archive' if stated == 'sigmf' else stated}, and a "
        "pipe can carry only raw samples of the --format given; name the file itself"
    )


def _open_pipe(path: str, name: str) -> Recording:
    if name in CONTAINERS:
        raise ValueError(f"a pipe cannot be read as {name}; use a file, or a raw --format")
    pipe = Recording(path, "raw", RAW_TYPES[name])

    def on_first_bytes(data: bytes) -> bytes:
        data = _without_header(pipe, data)
        raw.judge(pipe, name, data)
        return data

    pipe.on_first_bytes = on_first_bytes
    return pipe


def _describes(given: Optional[str], recording: Recording) -> bool:
    """Whether --format names the samples within a container."""
    if recording.is_real:
        return given == "audio"
    return recording.kind is not None and given in RAW_TYPES and RAW_TYPES[given] == recording.kind


def _checked_name(path: str, named: Optional[str]) -> Optional[str]:
    """The format of a file without a header, given the one that its extension implies."""
    if not named and foreign.is_named(path):
        if raw.apparent_format(raw.excerpt_of(path)) != "cf32":
            raise ValueError(
                f"{path}: its name implies a format that mkpolar does not read; if it holds raw "
                "samples, give their --format"
            )
    elif named in (None, "cf32") or not _is_misnamed_cf32(path):
        return named
    warnings.warn(f"{path} holds raw 32-bit floats despite its name, and is read as cf32")
    return "cf32"


def _open_file(path: str, given: Optional[str]) -> Recording:
    head = head_of(path)
    stated, named = _stated_format(path, head), format_by_name(path)
    if not stated and not given:
        named = _checked_name(path, named)
    name = stated or given or named or "cf32"
    if name in RAW_TYPES:
        return raw.read(path, name)
    read = sigmf_archive.read if sigmf_archive.has_header(head) else CONTAINERS[name].read
    with nullcontext() if read is sigmf.read else blame(path):  # That has two files to blame.
        recording = read(path)
    if given not in (None, name) and not _describes(given, recording):
        raise ValueError(
            f"--format is {given}, but {path} says {recording.describe()}; leave it out"
        )
    return recording


def open_recording(path: str, given: Optional[str] = None) -> Recording:
    """The format is the header's, or else the given one, or else the extension's, or cf32."""
    if given not in (None, *FORMATS):
        raise ValueError(f"the format {given} is unknown; use one of " + ", ".join(FORMATS))
    if not os.path.exists(path) and os.path.exists(sigmf.pair(path)[0]):
        path = sigmf.pair(path)[0]
    if is_special(path) and not os.path.isdir(path):
        recording = _open_pipe(path, given or format_by_name(path) or "cf32")
    else:
        recording = _open_file(path, given)
    header = os.path.basename(recording.header_path or "") or "its header"
    recording.rate_origin, recording.has_rate_in_header = header, bool(recording.rate)
    recording.frequency_origin = recording.frequency_origin or header
    add_labels(recording)
    return recording
