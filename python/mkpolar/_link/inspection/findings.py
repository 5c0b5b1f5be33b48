# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's figures, put in words that say what to try."""
import math
from collections.abc import Iterator
from typing import Any, Optional

CLIPPED_SHARE = 0.002
SIDE_LOBES_DB = 45  # below a signal
FEWEST_STEPS = 3  # of the converter, from 0 to the peak


def hertz(value: float, sign: str = "") -> str:
    scale, prefix = next(
        (pair for pair in ((1e6, "M"), (1e3, "k")) if abs(value) >= pair[0]), (1, "")
    )
    return f"{value / scale:{sign}.3g} {prefix}Hz"


def _rounded(value: float, tolerance: float) -> float:
    """The roundest number that near, since people choose round ones."""
    exponent = math.floor(math.log10(max(abs(value), tolerance)))
    steps = (share * 10.0 ** (exponent - places) for places in range(9) for share in (1, 0.5, 0.25))
    return next(
        near for step in steps if abs((near := round(value / step) * step) - value) <= tolerance
    )


def level_findings(levels: dict[str, Any]) -> Iterator[tuple[str, str]]:
    samples, peak = levels["samples"], levels["peak"]
    if not samples:
        yield "too short", "there are too few samples for a burst"
        return
    if levels["invalid"] > 0.001 * samples:
        yield "no numbers", f"{levels['invalid'] / samples:.1%} of the samples; check --format"
    if math.isinf(levels["step"]):
        yield "silence", "every sample is the same; check that the radio was streaming"
        return
    mean, top = 10 * math.log10(levels["power"] / samples + 1e-90), 20 * math.log10(peak)
    yield "level", f"{mean:.1f} dB of full scale, with peaks of {top:.1f}"
    clipped = levels["at_peak"] / (2 * samples)
    if peak < min(0.5, FEWEST_STEPS * levels["step"]):
        yield "near silence", "the samples take only a few values; raise the gain"
    elif clipped > CLIPPED_SHARE and levels["at_peak"] > 20:
        yield "clipping", f"{clipped:.1%} of the values are at the peak; lower the gain"


def _band(centre: float, width: float, sps: float, rate: Optional[float], offset: float) -> str:
    """What would tune to it. Frequencies count cycles a sample, except the offset."""
    changes = []
    if abs(width * sps - 1) > 0.08:
        changes.append(
            f"--symbol-rate {_rounded(width * rate, 0.035 * width * rate):.10g}"
            if rate
            else f"--sps {_rounded(1 / width, 0.035 / width):.10g}"
        )
    if abs(centre - offset / (rate or 1)) > 0.22 * width:
        changes.append(
            f"--offset {_rounded(centre * rate, 0.04 * width * rate):.10g}"
            if rate
            else "--offset, which needs --rate"
        )
    return (" " if rate else " and ").join(changes)


def signal_findings(
    signals: list[tuple[float, float, float]],
    sps: float,
    rate: Optional[float],
    offset: float,
    heard: int,
) -> Iterator[tuple[str, str]]:
    def frequency(share: float, sign: str = "") -> str:
        return hertz(share * rate, sign) if rate else f"{share:{sign}.1%} of the sample rate"

    strongest = max((snr for _, width, snr in signals if width), default=0)
    for centre, width, snr in signals:
        if snr < strongest - SIDE_LOBES_DB:
            continue
        shown = centre if abs(centre) > 0.02 * width else 0  # the rest is noise
        place = f"at {frequency(shown, '+')}, {snr:.0f} dB above the noise"
        if not width:
            yield ("DC offset" if centre == 0 else "tone"), place
            continue
        changes = _band(centre, width, sps, rate, offset)
        if heard and abs(centre - offset / (rate or 1)) < 0.5 / sps:
            advice = "as expected"
        elif changes:
            advice = f"of another width or elsewhere than expected; to hear it, try {changes}"
        else:
            advice = (
                "as expected, but no header could be read: it is another kind of signal, is "
                "distorted, or has a symbol rate that is not quite the one given"
            )
        yield "signal", f"about {frequency(width)} wide, {place}; {advice}"
    if not heard and not any(width for _, width, _ in signals):
        yield "no signal", (
            "nothing as wide as a burst stands out of the noise; check the frequency, the antenna "
            "and both gains (a signal that fills the band looks like noise too)"
        )
