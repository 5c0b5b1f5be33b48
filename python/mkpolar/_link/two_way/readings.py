# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's statistics in words, for the commands and the panel."""
from typing import Any


def mode_text(counts: dict[str, Any]) -> str:
    return str(counts["mode"]) + f" + {counts['extra_bits']:.0%}" * bool(counts["extra_bits"])


def _figure(value: Any, form: str) -> str:
    return "-" if value is None else form.format(value)


def levels_text(counts: dict[str, Any]) -> str:
    here, there = (_figure(counts[key], "{:.1f} dB") for key in ("snr_db", "peer_snr_db"))
    return f"{here} here, {there} at the peer"


def bursts_text(counts: dict[str, Any]) -> str:
    return (
        "{bursts} sent, with {extensions} extensions, {resends} resends and {timeouts} timeouts; "
        "{heard_bursts} heard, of which {failed_bursts} failed".format(**counts)
    )


def bit_rate_text(bit_rate: float) -> str:
    return f"{bit_rate:.0f} b/s" if bit_rate < 1e4 else f"{bit_rate / 1e3:.0f} kb/s"


def panel_readings(counts: dict[str, Any], bit_rate: float) -> dict[str, str]:
    return {
        "Peer": counts["peer"],
        "Acknowledged": str(counts["acknowledged"]),
        "Unacknowledged": str(counts["unacknowledged"]),
        "Received": str(counts["received"]),
        "Throughput": bit_rate_text(bit_rate),
        "Mode": mode_text(counts),
        "Es/N0 at the peer": _figure(counts["peer_snr_db"], "{:.1f} dB"),
        "Round trip": _figure(counts["round_trip"], "{:.0f} symbols"),
        "Extensions": str(counts["extensions"]),
        "Resends": str(counts["resends"]),
    }
