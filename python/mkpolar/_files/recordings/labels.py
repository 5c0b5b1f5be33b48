# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate and the centre that recorders put in a file's name, or in a text file beside it.

The samples are sound whatever a label says, so a faulty one earns only a warning.
"""
import os
import re
import warnings
from typing import NamedTuple, Optional

from ..text import read_text
from .samples import Recording

NUMBER = r"\d{1,13}(?:\.\d{1,9})?"
SCALES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
# Each has the group `centre`, and perhaps `rate`, with their units in hertz.
NAMES = [
    (r"gqrx_\d{8}_\d{6}_(?P<centre>\d{1,13})(?:_(?P<rate>\d{1,12})_fc|\.wav)", 1, 1),
    (rf"(?<![\d.])(?P<centre>{NUMBER})M_(?P<rate>{NUMBER})k(?![a-z])", 1e6, 1e3),  # rtl_433
    (r"\d{8}T\d{6}Z_(?P<centre>\d{1,13})_.*\.wav", 1, 1),  # kiwirecorder
    (rf"\dT\d\d_\d\d_\d\dZ_(?P<centre>{NUMBER})_[a-z]+\.wav", 1e3, 1),  # a KiwiSDR's web page
]
LARGEST_NOTES = 1 << 16  # bytes


class Label(NamedTuple):
    rate: Optional[float] = None
    centre: Optional[float] = None


def _with_unit(name: str, unit: str) -> Optional[float]:
    """As SDR#, SDR++ and HDSDR write a centre. Of two, either might be a bandwidth."""
    found = re.findall(rf"(?<![\d.,])({NUMBER}) ?([kmg]?){unit}(?![a-z])", name, re.IGNORECASE)
    values = {round(float(number) * SCALES[prefix.lower()], 3) for number, prefix in found}
    return values.pop() if len(values) == 1 else None


def _from_name(name: str) -> Label:
    for pattern, centre_unit, rate_unit in NAMES:
        if found := re.search(pattern, name, re.IGNORECASE):
            rate, centre = float(found.groupdict().get("rate") or 0), float(found["centre"])
            return Label(round(rate * rate_unit, 3), round(centre * centre_unit, 3))
    if ".complex" in name.lower():
        # Universal Radio Hacker writes a decimal point as _, and a bandwidth after the rate.
        name = re.sub(r"(?<=-)(\d{1,3})_(?=\d+[kKMG])", r"\1.", re.sub(r"(?<=Sps)-.*", "", name))
    return Label(_with_unit(name, "sps"), _with_unit(name, "hz"))


def _from_notes(path: str) -> Label:
    """A PortaPack's NAME.TXT. Any other text states nothing."""
    try:
        text = read_text(path) if os.path.getsize(path) <= LARGEST_NOTES else ""
    except (ValueError, OSError):
        return Label()
    stated = {
        key: {one.strip(' \t\r"') for one in re.findall(rf"(?im)^[ \t]*{key} *=([^#;\n]*)", text)}
        for key in ("sample_rate", "center_frequency")
    }

    def value(key: str) -> Optional[float]:
        numbers = {float(one) if re.fullmatch(NUMBER, one) else None for one in stated[key]}
        if len(numbers) == 1 and None not in numbers and (numbers != {0} or key != "sample_rate"):
            return numbers.pop()
        said = " and as ".join(f"{one!r:.40}" for one in sorted(stated[key])[:2])
        warnings.warn(
            f"{path} gives {key} as {said}; it must be one number of hertz, and is ignored"
            if said
            else f"{path} is truncated, or lacks its {key}"
        )
        return None

    return Label(*map(value, stated)) if any(stated.values()) else Label()


def add_labels(recording: Recording) -> None:
    """Only what the header left out is taken, and a text file goes before the name."""
    stem = os.path.splitext(recording.path)[0]
    labels = [(_from_name(os.path.basename(recording.path)), "its name")]
    if recording.container == "raw":
        for path in filter(os.path.isfile, (stem + ".TXT", stem + ".txt")):
            if any(label := _from_notes(path)):
                recording.notes_path = path
                labels.insert(0, (label, os.path.basename(path)))
                break
    for label, origin in labels:
        if label.rate and not recording.rate:
            recording.rate, recording.rate_origin = label.rate, origin
        if label.centre and not recording.frequency and not recording.tunings:
            recording.frequency, recording.frequency_origin = label.centre, origin
