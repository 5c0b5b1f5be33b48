# SPDX-License-Identifier: GPL-3.0-or-later
"""How often the receiver names the right cause, for bursts that are each spoiled in one way.

Run as: scripts/env python3 docs/studies/causes.py [SEED] (about a minute)
"""
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, mkpolar

import air
from link import bursts_of

# The Es/N0 at which each mode loses 1% of its packets, from docs/link.md.
THRESHOLDS = {
    "bpsk-1/4": -5.0,
    "bpsk-1/2": -1.5,
    "qpsk-1/2": 1.5,
    "qpsk-3/4": 4.4,
    "16qam-1/2": 6.9,
    "16qam-3/4": 10.5,
    "64qam-2/3": 14.4,
}
SIZES = 50, 200, 500, 1500  # bytes
ENOUGH = 300  # damaged bursts of each kind


@cache
def burst_of(mode: str, size: int, sender: int = 0) -> Any:
    """At unit power."""
    return 2 * bursts_of([np.random.default_rng([size, sender]).bytes(size)], mode=mode)[0]


@dataclass
class Trial:
    mode: str
    size: int
    random: np.random.Generator

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def log_between(self, low: float, high: float) -> float:
        return float(np.exp(self.between(np.log(low), np.log(high))))

    def sign(self) -> int:
        return int(self.random.choice([-1, 1]))

    def one_of(self, *channels: air.Channel) -> air.Channel:
        return channels[self.random.integers(len(channels))]

    def place(self, first: float, last: float) -> int:
        """A sample between those shares of the burst."""
        return int(self.between(first, last) * len(burst_of(self.mode, self.size)))

    def heard(self, channel: air.Channel, margins: tuple[float, float], signal: Any = None) -> Any:
        """The margins are the limits of Es/N0 above the mode's threshold."""
        signal = burst_of(self.mode, self.size) if signal is None else signal
        esn0 = THRESHOLDS[self.mode] + self.between(*margins)
        spoiled = air.chain(channel, air.offset(0.05))
        return next(air.on_air([signal / 2], 1, spoiled, esn0, self.random))


def weak_signal(trial: Trial) -> Any:
    return trial.heard(air.clear, (-4, -0.3))


def echoes(trial: Trial) -> Any:
    near = air.echoes([0, trial.between(1, 12)], [0, trial.between(-3, 0)])
    late = air.echoes([0, trial.between(18, 60)], [0, trial.between(-8, -2)])
    return trial.heard(trial.one_of(near, near, air.echoes(*air.URBAN), late), (0.5, 3))


def fading(trial: Trial) -> Any:
    return trial.heard(air.fading(trial.log_between(5e-4, 1e-2)), (0.5, 4))


def interference(trial: Trial) -> Any:
    level = max(0, -THRESHOLDS[trial.mode]) + trial.between(5, 20)
    channel = trial.one_of(
        air.pulses(trial.between(200, 700), 1500, level),
        air.tones(*[level - 10] * int(trial.random.integers(4, 13))),
        air.impulses(trial.between(0.03, 0.1), level + 15),
        air.neighbour(trial.sign() * trial.between(0.9, 1.1), level),
    )
    return trial.heard(channel, (1, 6))


def collision(trial: Trial) -> Any:
    first, delay = burst_of(trial.mode, trial.size), trial.place(0.1, 0.7)
    second = air.offset(0.05)(burst_of(trial.mode, trial.size, 1), trial.random)
    second = second * 10 ** (trial.between(-5, 10) / 20)
    return trial.heard(air.clear, (2, 8), np.pad(first, (0, delay)) + np.pad(second, (delay, 0)))


def phase_noise(trial: Trial) -> Any:
    degrees = trial.between(12, 24) * 10 ** (-max(THRESHOLDS[trial.mode], 0) / 20)
    return trial.heard(air.phase_noise(degrees), (1, 6))


def frequency_drift(trial: Trial) -> Any:
    ramp = air.offset(0, trial.sign() * trial.log_between(1e-5, 1e-4))
    step = air.frequency_step(trial.sign() * trial.between(0.015, 0.04))
    return trial.heard(trial.one_of(ramp, ramp, step), (1, 8))


def carrier_out_of_range(trial: Trial) -> Any:
    carrier = trial.sign() * trial.between(0.6, 1.2) / air.SPS
    return trial.heard(lambda x, _: x * np.exp(2j * np.pi * carrier * np.arange(len(x))), (2, 20))


def distortion(trial: Trial) -> Any:
    most = trial.between(0.2, 0.8)

    def converter(signal: Any, _: np.random.Generator) -> Any:
        return np.clip(signal.real, -most, most) + 1j * np.clip(signal.imag, -most, most)

    def amplifier(signal: Any, _: np.random.Generator) -> Any:
        return signal / np.maximum(abs(signal) / most, 1)

    return trial.heard(trial.one_of(converter, amplifier), (10, 25))


def lost_samples(trial: Trial) -> Any:
    """The receiver drops samples, or the sender leaves a gap. Another burst may follow at once."""
    burst, place = burst_of(trial.mode, trial.size), trial.place(0.3, 0.7)
    count = int(trial.log_between(20, len(burst) / 4))
    gap = trial.random.random() < 0.3
    parts = [burst[:place], np.zeros(count * gap), burst[place + count * (not gap) :]]
    parts += [burst_of(trial.mode, SIZES[0], 1)] * (trial.random.random() < 0.5)
    parts += [np.zeros(count)]  # The input must not end before the receiver expects the burst to.
    return trial.heard(air.clear, (2, 10), np.concatenate(parts))


KINDS: dict[str, Callable[[Trial], Any]] = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        weak_signal,
        echoes,
        fading,
        interference,
        collision,
        phase_noise,
        frequency_drift,
        carrier_out_of_range,
        distortion,
        lost_samples,
    )
}


def spoiled(kind: str, count: int, random: np.random.Generator) -> Iterator[Any]:
    """Clipping spoils only QAM, so the other modes are left out there."""
    modes = [mode for mode in THRESHOLDS if kind != "distortion" or "qam" in mode]
    for _ in range(count):
        yield KINDS[kind](Trial(str(random.choice(modes)), int(random.choice(SIZES)), random))


def named_causes(kind: str, enough: int, random: np.random.Generator) -> Counter[str]:
    """Sends bursts until at least `enough` are damaged, and counts their causes."""
    causes: Counter[str] = Counter()
    while sum(causes.values()) < enough:
        graph, receiver, store = gr.top_block(), mkpolar.burst_receiver(), blocks.message_debug()
        with tempfile.NamedTemporaryFile() as file:
            for piece in spoiled(kind, 20, random):
                file.write(piece.tobytes())
            file.flush()
            graph.connect(blocks.file_source(8, file.name), receiver)
            graph.msg_connect(receiver, "damaged", store, "store")
            graph.run()
        port = pmt.intern("store")
        messages = [store.get_message(index) for index in range(store.num_messages())]
        messages += [store.delete_head_nowait(port) for _ in range(store.nmsgs(port))]
        causes.update(pmt.to_python(pmt.car(message))["cause"] for message in messages)
    return causes


def main(seed: int) -> None:
    print("| spoiled by | right | `unknown` | wrong |")
    for number, kind in enumerate(KINDS):
        causes = named_causes(kind, ENOUGH, np.random.default_rng([seed, number]))
        total, right, unknown = sum(causes.values()), causes.pop(kind, 0), causes.pop("unknown", 0)
        shares = (f"{count / total:.1%}" for count in (right, unknown, sum(causes.values())))
        print(f"| {kind} | {' | '.join(shares)} | {total} bursts; {dict(causes)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
