# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts as lines of text, rows of CSV and SigMF annotations."""
from dataclasses import dataclass
from typing import Any, Optional

from ..radios.request import SIGNAL_EDGE

COLUMNS = (
    "burst time_s sample duration mode bytes snr_db offset_hz offset_share delay_spread "
    "interference mirrored fate cause"
).split()


@dataclass(frozen=True)
class Mark:
    """What is kept of each burst to the end."""

    sample: int
    duration: int
    carrier: float  # cycles a sample
    is_good: bool
    label: str
    comment: str


def row_of(
    number: int, metadata: dict[str, Any], payload: bytes, sps: float, rate: Optional[float]
) -> dict[str, Any]:
    mode = metadata.get("mode", "unknown")
    if mode == "custom":
        mode = f"v{metadata['version']}-{metadata['modulation']}"
    share = metadata["frequency_offset"]
    return {
        "burst": number,
        "time_s": f"{metadata['sample'] / rate:.6f}" if rate else "",
        "mode": mode,
        "bytes": "" if "error" in metadata else len(payload),
        "snr_db": f"{metadata['snr_db']:.1f}",
        "offset_hz": str(round(share * rate / sps)) if rate else "",
        "offset_share": f"{round(share, 5) + 0:.5f}",
        "delay_spread": f"{metadata['delay_spread']:.2f}",
        "mirrored": int(metadata["mirrored"]),
        "fate": metadata.get("error", "good"),
        "cause": metadata.get("cause", ""),
        **{key: metadata[key] for key in ("sample", "duration", "interference")},
    }


def fate_of(row: dict[str, Any]) -> str:
    seen = [row["interference"]] * (row["interference"] != "none") + ["mirrored"] * row["mirrored"]
    seen += [f"echoes of {row['delay_spread']} symbols"] * (float(row["delay_spread"]) > 0.2)
    detail = f"likeliest cause: {row['cause']}" if row["cause"] else f"{row['bytes']} bytes"
    return f"{row['fate']}, {detail}" + (f" ({', '.join(seen)})" if seen else "")


def _line(*cells: Any) -> str:
    return "{:>5}  {:>12}  {:<10} {:>6}  {:>11}  {}".format(*cells)


def heading(has_rate: bool) -> str:
    time, offset = ("time (s)", "offset (Hz)") if has_rate else ("sample", "offset")
    return _line("burst", time, "mode", "Es/N0", offset, "fate")


def line_of(row: dict[str, Any]) -> str:
    time = row["time_s"] or row["sample"]
    offset = row["offset_hz"] or f"{float(row['offset_share']):.2%}"
    return _line(row["burst"], time, row["mode"], row["snr_db"], offset, fate_of(row))


def mark_of(row: dict[str, Any], sps: float, offset: float) -> Mark:
    """The offset is in cycles a sample."""
    return Mark(
        max(0, row["sample"]),
        row["duration"],
        offset + float(row["offset_share"]) / sps,
        row["fate"] == "good",
        row["mode"],
        f"{fate_of(row)}; Es/N0 {row['snr_db']} dB",
    )


def annotation_of(
    mark: Mark, sps: float, rate: Optional[float], centre: Optional[float]
) -> dict[str, Any]:
    annotation: dict[str, Any] = {
        "core:sample_start": mark.sample,
        "core:sample_count": mark.duration,
        "core:label": mark.label + " damaged" * (not mark.is_good),
        "core:comment": mark.comment,
    }
    for name, side in (("lower", -SIGNAL_EDGE), ("upper", SIGNAL_EDGE)) if rate else ():
        edge = (centre or 0) + (mark.carrier + side / sps) * (rate or 0)
        annotation[f"core:freq_{name}_edge"] = round(edge, 1)
    return annotation
