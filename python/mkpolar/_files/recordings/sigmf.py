# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF 1.x: its metadata read, written, and annotated."""
import json
import os
import re
import warnings
from collections.abc import Callable
from itertools import islice, pairwise
from typing import Any, NamedTuple, Optional

import numpy as np

from ..text import blame, read_json
from .samples import Recording, checked_frequency, checked_rate

META, DATA = ".sigmf-meta", ".sigmf-data"
GENERATOR = "gr-mkpolar"
DATATYPE = re.compile(r"c(?:(f32|f64|[iu]32|[iu]16)_([lb]e)|([iu]8)(?:_[lb]e)?)")
# docs/mkpolar.sigmf-ext.md specifies it.
EXTENSION = {"name": "mkpolar", "version": "1.0.0", "optional": True}
MOST_SPANS = 100000  # Each takes a capture to describe.


def pair(path: str) -> tuple[str, str]:
    """The names of the metadata and of the samples, from either."""
    stem, extension = os.path.splitext(path)
    if extension.lower() not in (META, DATA, ".sigmf"):
        stem, extension = path, ""

    def named(ending: str) -> str:
        spellings = [stem + ending, stem + ending.upper()][:: -1 if extension.isupper() else 1]
        if extension.lower() == ending:
            return path
        return next(filter(os.path.exists, spellings), spellings[0])

    return named(META), named(DATA)


def _section(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f'"{name}" is missing, or is not in braces')
    for key in value:
        if key != (proper := key.strip().lower()) and proper.startswith("core:"):
            raise ValueError(f'"{key}" is misspelt; write "{proper}"')
    return value


def _count(section: dict[str, Any], key: str, default: Optional[int] = 0) -> int:
    value = section.get(key, default)
    if type(value) not in (int, float) or not 0 <= value < 2**63 or value % 1:
        raise ValueError(f'"{key}" is {value!r:.40}, and must be a whole number from 0 up')
    return int(value)


def _type_of(datatype: Any) -> np.dtype[Any]:
    match = DATATYPE.fullmatch(datatype) if isinstance(datatype, str) else None
    if not match:
        raise ValueError(
            f'"core:datatype" is {datatype!r:.40}; I and Q need one such as cf32_le, ci16_le or cu8'
        )
    name = match[1] or match[3]
    return np.dtype(f"{'>' if match[2] == 'be' else '<'}{name[0]}{int(name[1:]) // 8}")


def datatype_of(kind: np.dtype[Any]) -> str:
    order = {"<": "_le", ">": "_be", "|": ""}[kind.str[0]]
    return f"c{kind.kind}{8 * kind.itemsize}{order}"


class Dataset(NamedTuple):
    """Where the samples lie. In an archive, that is a part of the file."""

    path: str
    start: int
    size: int


def _starts(top: dict[str, Any], captures: list[dict[str, Any]]) -> list[int]:
    starts = [_count(capture, "core:sample_start", None) for capture in captures]
    for previous, start in pairwise(starts):
        if start < previous:
            raise ValueError(f"its captures are out of order at sample {start}")
    # Writers differ on whether a capture's start counts from the file's or from "core:offset".
    origin = min([_count(top, "core:offset"), *starts])
    return [start - origin for start in starts]


def _spans(
    dataset: Dataset, top: dict[str, Any], captures: list[dict[str, Any]], sample_bytes: int
) -> list[tuple[int, int]]:
    path, size = dataset.path, dataset.size - _count(top, "core:trailing_bytes")
    spans: list[tuple[int, int]] = []
    place, previous = 0, 0
    for number, (capture, start) in enumerate(zip(captures, _starts(top, captures))):
        length = (start - previous) * sample_bytes
        needed = place + length + _count(capture, "core:header_bytes")
        if needed > size and number:
            warnings.warn(
                f"{path} is truncated: its captures go on at sample {start}, beyond its end; "
                "reading what is there"
            )
            size = min(size, place + length)
            break
        spans.append((place, length))
        place, previous = needed, start
    if place > size:
        raise ValueError(f"its captures need {place} bytes or more, and {path} has {size} for them")
    if (size - place) % sample_bytes:
        warnings.warn(f'{path} ends within a sample: it is truncated, or "core:datatype" is wrong')
    spans.append((place, size - place))
    return [(dataset.start + start, length) for start, length in spans if length]


def _dataset_name(top: dict[str, Any], usual: str) -> str:
    if top.get("core:metadata_only", False) is not False:
        raise ValueError('it has "core:metadata_only", and so no samples')
    name = top.get("core:dataset", usual)
    if not isinstance(name, str) or os.path.basename(name) != name or "\0" in name:
        raise ValueError(f'"core:dataset" is {name!r:.80}, and must name a file beside it')
    return name


def interpret(document: Any, usual_name: str, find: Callable[[str], Dataset]) -> Recording:
    """`find` takes the name of the samples' file."""
    top = _section("global", document.get("global") if isinstance(document, dict) else None)
    if not re.match(r"v?[01]\.", str(top.get("core:version", "1."))):
        raise ValueError(f'"core:version" is {top["core:version"]!r:.40}, and only 1.x is known')
    kind = _type_of(top.get("core:datatype"))
    if (channels := _count(top, "core:num_channels", 1)) != 1:
        raise ValueError(f'"core:num_channels" is {channels}; give one channel a file')
    if not isinstance(document.get("captures"), list):
        raise ValueError('"captures" is missing, or is not a list')
    captures = [_section("captures", capture) for capture in document["captures"]]
    centres = [checked_frequency('"core:frequency"', one.get("core:frequency")) for one in captures]
    rate, symbol_rate = (
        checked_rate(f'"{key}"', top[key]) if key in top else None
        for key in ("core:sample_rate", "mkpolar:symbol_rate")
    )
    dataset = find(_dataset_name(top, usual_name))
    spans = _spans(dataset, top, captures, 2 * kind.itemsize)
    recording = Recording(dataset.path, "SigMF", kind, spans, rate=rate, symbol_rate=symbol_rate)
    recording.tune(zip(_starts(top, captures), centres))
    return recording


def read(path: str) -> Recording:
    """From the name of either file."""
    meta_path, data_path = pair(path)
    if not os.path.isfile(meta_path):
        raise ValueError(f"there is no {meta_path}; to read {path} alone, give its --format")

    def find(name: str) -> Dataset:
        found = os.path.join(os.path.dirname(meta_path), name)
        if not os.path.isfile(found):
            raise ValueError(f"its samples should be in {found}, and there is no such file")
        return Dataset(found, 0, os.path.getsize(found))

    with blame(meta_path):
        recording = interpret(read_json(meta_path), os.path.basename(data_path), find)
    recording.header_path = meta_path
    return recording


def _can_point_at(recording: Recording, meta_path: str) -> bool:
    folders = {os.path.dirname(os.path.abspath(path)) for path in (recording.path, meta_path)}
    is_listable = not recording.spans or len([*islice(recording.spans, MOST_SPANS)]) < MOST_SPANS
    return len(folders) == 1 and os.path.isfile(recording.path) and is_listable


def describe(recording: Recording, meta_path: str) -> dict[str, Any]:
    """Metadata for samples in any container. It points at them wherever SigMF can."""
    datatype = "" if recording.kind is None or recording.is_real else datatype_of(recording.kind)
    is_readable = bool(DATATYPE.fullmatch(datatype))
    top: dict[str, Any] = {
        "core:datatype": datatype if is_readable else "cf32_le",
        "core:version": "1.0.0",
        "core:recorder": GENERATOR,
    }
    if recording.rate:
        top["core:sample_rate"] = recording.rate
    if recording.symbol_rate:
        top.update({"core:extensions": [EXTENSION], "mkpolar:symbol_rate": recording.symbol_rate})
    header_bytes: dict[int, int] = {}  # by sample
    if recording.path == pair(meta_path)[1]:
        pass
    elif is_readable and _can_point_at(recording, meta_path):
        top["core:dataset"] = os.path.basename(recording.path)
        end = sample = 0
        for start, length in recording.spans or ():
            header_bytes[sample] = header_bytes.get(sample, 0) + start - end
            end, sample = start + length, sample + length // recording.sample_bytes
            top["core:trailing_bytes"] = os.path.getsize(recording.path) - end
    else:
        top["core:metadata_only"] = True
    centres, centre, captures = dict(recording.tunings), recording.frequency, []
    for sample in sorted({0, *header_bytes, *centres}):
        capture: dict[str, Any] = {"core:sample_start": sample}
        if sample in header_bytes:
            capture["core:header_bytes"] = header_bytes[sample]
        if centre := centres.get(sample, centre):
            capture["core:frequency"] = centre
        captures.append(capture)
    return {"global": top, "captures": captures, "annotations": []}


def is_ours(document: Any) -> bool:
    top = document.get("global") if isinstance(document, dict) else None
    return isinstance(top, dict) and top.get("core:recorder") == GENERATOR


def annotate(document: dict[str, Any], annotations: list[dict[str, Any]]) -> None:
    """Ours replace those of an earlier run, and all others stay."""
    old = document.get("annotations", [])
    if not isinstance(old, list):
        raise ValueError('"annotations" is not a list')
    kept = [one for one in old if _section("annotations", one).get("core:generator") != GENERATOR]
    starts = [_count(capture, "core:sample_start") for capture in document["captures"]]
    origin = min([_count(document["global"], "core:offset"), *starts])
    for one in annotations:
        start = one["core:sample_start"] + origin
        kept.append({**one, "core:sample_start": start, "core:generator": GENERATOR})
    document["annotations"] = sorted(kept, key=lambda one: _count(one, "core:sample_start"))


def to_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2) + "\n"
