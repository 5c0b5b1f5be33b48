# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of I and Q, in the formats that people have."""
import os
import warnings
from typing import Optional

from ..text import blame, is_special
from . import gr_meta, npy, raw, sigmf, wav
from .samples import RAW_TYPES, Recording

__all__ = ["CONTAINERS", "FORMATS", "Recording", "format_by_name", "open_recording"]

CONTAINERS = {
    "wav": (".wav", ".rf64"),
    "sigmf": (sigmf.META, sigmf.DATA, ".sigmf"),
    "npy": (".npy",),
    "meta": (".hdr",),
}
FORMATS = (*RAW_TYPES, *CONTAINERS)


def format_by_name(path: str) -> Optional[str]:
    extension = os.path.splitext(path)[1].lower()
    names = {**raw.EXTENSIONS, **CONTAINERS}
    return next((name for name, endings in names.items() if extension in endings), None)


def _format_by_header(path: str) -> Optional[str]:
    with open(path, "rb") as file:
        head = file.read(262)
    if head[257:] == b"ustar":
        raise ValueError("it is an archive; unpack it with tar -xf, and name the recording in it")
    if head[:4] in wav.MAGICS:
        return "wav"
    if head.startswith(npy.MAGIC):
        return "npy"
    return "meta" if gr_meta.BEGINNING.match(head) or os.path.isfile(path + ".hdr") else None


def _read_container(path: str, container: str) -> Recording:
    if container == "sigmf":
        meta_path = sigmf.pair(path)[0]
        if not os.path.isfile(meta_path):
            raise ValueError(f"there is no {meta_path}; to read {path} alone, name its --format")
        with blame(meta_path):
            return sigmf.read(meta_path)
    with blame(path):
        if container != "meta":
            return wav.read(path) if container == "wav" else npy.read(path)
        if path.lower().endswith(".hdr"):
            return gr_meta.read(path[:-4], path)
        return gr_meta.read(path, path + ".hdr" if os.path.isfile(path + ".hdr") else path)


def _is_misnamed_cf32(path: str) -> bool:
    """The first release's tx wrote cf32 under any name, and began it with silence."""
    with open(path, "rb") as file:
        if any(file.read(128)):
            return False
    return raw.apparent_format(raw.excerpt_of(path)) == "cf32"


def open_recording(path: str, given: Optional[str] = None) -> Recording:
    """The format is the header's, or else the given one, or else the extension's, or cf32."""
    if not os.path.exists(path) and os.path.exists(sigmf.pair(path)[0]):
        path = sigmf.pair(path)[0]
    if is_special(path) and not os.path.isdir(path):
        name = given or format_by_name(path) or "cf32"
        if name in CONTAINERS:
            raise ValueError(f"a pipe cannot be read as {name}; use a file, or a raw --format")
        return raw.read(path, name)
    named = format_by_name(path)
    with blame(path):
        stated = _format_by_header(path)
    if named == "sigmf" and not stated and os.path.isfile(meta_path := sigmf.pair(path)[0]):
        stated = "sigmf" if meta_path != path or not _is_misnamed_cf32(path) else None
    if not stated and not given and named not in (None, "cf32") and _is_misnamed_cf32(path):
        warnings.warn(f"{path} holds bare 32-bit floats despite its name, and is read as cf32")
        named = "cf32"
    name = stated or given or named or "cf32"
    if name in RAW_TYPES:
        return raw.read(path, name)
    recording = _read_container(path, name)
    if given not in (None, name) and not (
        given in RAW_TYPES and RAW_TYPES[given] == recording.kind
    ):
        raise ValueError(
            f"--format is {given}, but {path} says {recording.describe()}; leave it out"
        )
    return recording
