# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of raw samples, whose format only their name or their look can tell."""
import os
import warnings
from typing import Any, Optional

import numpy as np

from .samples import RAW_TYPES, Recording

EXTENSIONS = {
    "cf32": (".cf32", ".fc32", ".cfile"),
    "cs16": (".cs16", ".sc16", ".ci16", ".c16", ".complex32s"),
    "cs8": (".cs8", ".sc8", ".ci8", ".c8", ".complex16s"),
    "cu8": (".cu8", ".u8", ".complex16u"),
    "cf64": (".cf64", ".fc64"),
}
LOOKS = {
    "cf32": "32-bit floats",
    "cs16": "16-bit integers",
    "cs8": "signed 8-bit integers, as from a HackRF",
    "cu8": "unsigned 8-bit integers, as from an RTL-SDR",
    "cf64": "64-bit floats",
}
EXCERPTS, EXCERPT_BYTES = 64, 4096


def _are_floats(values: Any) -> bool:
    """Other data, read as floats, spreads over all exponents."""
    with np.errstate(all="ignore"):
        sizes = np.abs(values[values != 0].astype(float))
        return len(sizes) > 0 and bool(np.mean((sizes > 1e-15) & (sizes < 1e12)) > 0.97)


def _integer_format(data: Any) -> Optional[str]:
    """Small values crowd a byte around 0, or around 128 if unsigned, but not a low byte."""
    low, high = np.exp(2j * np.pi / 256 * data.reshape(-1, 2)).mean(axis=0)
    spreads = 1.002 - abs(low), 1.002 - abs(high)
    if high.real > 0.1 and (abs(low) < high.real / 3 or max(spreads) > 5 * min(spreads)):
        return "cs16"
    if min(abs(low.real), abs(high.real)) < 0.1 or low.real * high.real < 0:
        return None
    signs_only = np.mean(data[1::2] == 255 * (data[::2] > 127)) > 0.99
    return "cu8" if high.real < 0 else "cs16" if signs_only else "cs8"


def apparent_format(excerpt: bytes) -> Optional[str]:
    """None if it is too little to judge, and '' if it looks like no samples at all."""
    rows = np.frombuffer(excerpt[: len(excerpt) // 16 * 16], np.uint8).reshape(-1, 16)
    data = rows[rows.any(axis=1)].ravel()
    if len(data) < 1024:
        return None
    # Doubles that were floats have low words of few values, which can pass for floats.
    singles = data.view("<f4")
    if _are_floats(singles) and np.mean(data[0::8] | data[1::8] | data[2::8] == 0) < 0.9:
        return "cf32"
    if _are_floats(data.view("<f8")):
        return "cf32" if _are_floats(singles) and not data[4::8].any() else "cf64"
    return "cf32" if _are_floats(singles) else _integer_format(data) or ""


def excerpt_of(path: str) -> bytes:
    """From all over the file, which may begin with silence."""
    stride = max(EXCERPT_BYTES, os.path.getsize(path) // EXCERPTS // 16 * 16)
    with open(path, "rb") as file:
        return b"".join(os.pread(file.fileno(), EXCERPT_BYTES, i * stride) for i in range(EXCERPTS))


def judge(recording: Recording, assumed: str, excerpt: bytes) -> None:
    apparent = apparent_format(excerpt)
    if apparent is None or apparent == assumed or (not apparent and "f" not in assumed):
        return
    if apparent:
        look = f"looks like {LOOKS[apparent]}; try --format {apparent}"
    else:
        look = f"does not look like {LOOKS[assumed]}; give its --format"
    recording.doubt = f"{recording.path} is read as {assumed}, but {look}"
    warnings.warn(recording.doubt)


def read(path: str, name: str) -> Recording:
    recording = Recording(path, "raw", RAW_TYPES[name])
    recording.samples = os.path.getsize(path) // recording.sample_bytes
    judge(recording, name, excerpt_of(path))
    return recording
