# SPDX-License-Identifier: GPL-3.0-or-later
"""A survey's figures, put in words that say what to try."""
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Optional

CLIPPED_SHARE = 0.002
SIDE_LOBES_DB = 45  # below a signal
FEWEST_STEPS = 3  # of the converter, from 0 to the peak
# Shares of a symbol rate: how far off is worth a word, and how far the advice may be rounded if the
# rate was measured, or only the width.
MOST_RATE_ERROR, FINE_ROUNDING, ROUGH_ROUNDING = 0.0007, 0.0003, 0.04


def hertz(value: float, sign: str = "") -> str:
    scale, prefix = next(
        (pair for pair in ((1e6, "M"), (1e3, "k")) if abs(value) >= pair[0]), (1, "")
    )
    return f"{value / scale:{sign}.3g} {prefix}Hz"


def _rounded(value: float, tolerance: float) -> float:
    """The roundest number that near, since people choose round ones."""
    exponent = math.floor(math.log10(max(abs(value), tolerance)))
    steps = (
        share * 10.0 ** (exponent - places) for places in range(12) for share in (1, 0.5, 0.25)
    )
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


class Signal(NamedTuple):
    """Frequencies count cycles a sample."""

    centre: float
    width: float  # 0 for a tone
    snr_db: float
    has_symbol_rate: bool  # The width is then just that.


@dataclass(frozen=True)
class Tuning:
    """Where the receiver listened, and by which flags, since advice must not contradict those."""

    sps: float
    rate: Optional[float]
    offset: float  # Hz
    centre: Optional[float] = None  # Hz; only if --freq alone placed the signal
    is_by_sps: bool = False
    is_real: bool = False

    def distance(self, signal: Signal) -> float:
        return abs(signal.centre - self.offset / (self.rate or 1))

    def has_other_rate(self, signal: Signal) -> bool:
        most = MOST_RATE_ERROR if signal.has_symbol_rate else 2 * ROUGH_ROUNDING
        return abs(signal.width * self.sps - 1) > most

    def changes_for(self, signal: Signal) -> str:
        rate, width, changes = self.rate, signal.width, []
        if self.has_other_rate(signal):
            share = FINE_ROUNDING if signal.has_symbol_rate else ROUGH_ROUNDING
            if rate and not self.is_by_sps:
                changes.append(f"--symbol-rate {_rounded(width * rate, share * width * rate):.10g}")
            else:
                changes.append(f"--sps {_rounded(1 / width, share / width):.10g}")
        if self.distance(signal) > (0.1 if changes else 0.22) * width:
            if rate:
                place = _rounded((self.centre or 0) + signal.centre * rate, 0.04 * width * rate)
                changes.append(f"--{'freq' if self.centre else 'offset'} {place:.12g}")
            else:
                changes.append("--offset, which needs --rate")
        return (" " if rate else " and ").join(changes)

    def advice(self, signal: Signal, has_heard: bool) -> str:
        is_other = signal.has_symbol_rate and self.has_other_rate(signal)
        if has_heard and self.distance(signal) < 0.5 / self.sps and not is_other:
            return "as expected"
        if changes := self.changes_for(signal):
            return f"not at the symbol rate or frequency expected; to hear it, try {changes}"
        doubt = (
            "" if signal.has_symbol_rate else ", has a symbol rate that is not quite the one given,"
        )
        return (
            f"as expected, but no header could be read: it is another kind of signal{doubt} or is "
            "distorted"
        )


def signal_findings(signals: list[Signal], tuning: Tuning, heard: int) -> Iterator[tuple[str, str]]:
    rate = tuning.rate

    def frequency(share: float, sign: str = "") -> str:
        return hertz(share * rate, sign) if rate else f"{share:{sign}.1%} of the sample rate"

    if tuning.is_real:  # Each has its mirror image.
        side = -1 if tuning.offset < 0 else 1
        signals = [signal for signal in signals if side * signal.centre >= 0]
        # What straddles 0 Hz is a passband and its image, and cannot be bursts.
        signals = [one for one in signals if abs(one.centre) > one.width / 4 or not one.width]
    strongest = max((signal.snr_db for signal in signals if signal.width), default=0)
    for signal in sorted(signals, key=lambda signal: not signal.width):
        centre, width, snr, has_symbol_rate = signal
        if snr < strongest - SIDE_LOBES_DB:
            continue
        shown = centre if abs(centre) > 0.02 * width else 0  # the rest is noise
        place = f"at {frequency(shown, '+')}, {snr:.0f} dB above the noise"
        if not width:
            yield ("DC offset" if centre == 0 else "tone"), place
            continue
        size = f"about {frequency(width)} wide"
        if has_symbol_rate:
            size = (
                f"{width * rate:.0f} symbols a second"
                if rate
                else f"{1 / width:.5g} samples a symbol"
            )
        yield "signal", f"{size}, {place}; {tuning.advice(signal, heard > 0)}"
    if not heard and not any(signal.width for signal in signals):
        yield "no signal", (
            "nothing as wide as a burst stands out of the noise; check the frequency, the antenna "
            "and both gains (a signal that fills the band looks like noise too)"
        )
