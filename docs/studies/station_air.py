# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations and the air between them in NumPy, for the stations' study and tests.

Times count symbols, frequencies symbol rates, and levels are in dB over the signal's.
"""
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from gnuradio import mkpolar

from air import noise

SPS, STEP, AMPLITUDE = 2, 1024, 0.5
TIMES = np.arange(STEP * SPS) / SPS


@dataclass
class Air:
    esn0: float
    return_esn0: Optional[float] = None
    delay: int = 2  # steps each way
    doppler: float = 0  # of Rayleigh fading, which is the same both ways
    echo: Sequence[complex] = (1,)  # taps, a sample apart
    offset: float = 0.01
    level: float = 0  # of signal and noise alike
    phase_noise: float = 0  # degrees a symbol
    tone: Optional[float] = None
    pulses: Optional[float] = None  # of 100 symbols in each step
    own_echo: Optional[float] = None  # With None, a station in half duplex is deaf while it sends.
    gain: Callable[[int], float] = lambda time: 1  # of the amplitude


class Link:
    """Station 1 sends random payloads, and with `both_ways` station 2 too. Each is checked."""

    def __init__(
        self,
        air: Air,
        sizes: tuple[int, int] = (1000, 1500),
        both_ways: bool = False,
        seed: int = 1,
        **settings: Any,
    ) -> None:
        self.air, self.sizes, self.settings = air, sizes, settings
        self.is_sending = [True, both_ways]
        self.random = np.random.default_rng(seed)
        self.stations = [self.new_station(end) for end in range(2)]
        self.owed: list[deque[bytes]] = [deque(), deque()]  # from each end
        self.delivered = [0, 0]  # bits
        self.time = 0
        self.sent = [np.zeros(len(TIMES), np.complex64)] * 2
        self.added = self.sent[0]  # to what both hear
        self._on_air = [deque(self.sent[:1] * air.delay) for _ in range(2)]
        self._tails = [np.zeros(len(air.echo) - 1, np.complex64)] * 2
        self._phases = [0.0, 0.0]
        self._waves = np.cos(2 * np.pi * self.random.random(24)), self.random.random(24)

    def new_station(self, end: int) -> Any:
        return mkpolar.Station(1 + end, 2 - end, SPS, **self.settings)

    def _fading(self) -> Any:
        if not self.air.doppler:
            return self.air.gain(self.time)
        times = self.time + np.linspace(0, STEP, 33)
        cycles = np.outer(times, self.air.doppler * self._waves[0]) + self._waves[1]
        gains = np.exp(2j * np.pi * cycles).sum(axis=1) / 24**0.5
        return self.air.gain(self.time) * np.interp(self.time + TIMES, times, gains)

    def _travel(self, end: int, signal: Any) -> Any:
        air = self.air
        joined = np.r_[self._tails[end], signal]
        self._tails[end] = joined[len(signal) :]
        signal = np.convolve(joined, np.array(air.echo) / np.linalg.norm(air.echo), "valid")
        steps = np.full(len(signal), 2 * np.pi * air.offset * (1 - 2 * end) / SPS)
        if air.phase_noise:
            steps += self.random.normal(0, np.radians(air.phase_noise) / SPS**0.5, len(signal))
        phases = self._phases[end] + np.cumsum(steps)
        self._phases[end] = phases[-1] % (2 * np.pi)
        angles = phases.astype(np.float32)
        return signal * (np.cos(angles) + 1j * np.sin(angles))

    def _hear(self, end: int, fading: Any) -> Any:
        air = self.air
        esn0 = air.return_esn0 if end == 0 and air.return_esn0 is not None else air.esn0
        heard = self._travel(end, self._on_air[end].popleft()) * fading + self.added
        heard += AMPLITUDE * (SPS / 10 ** (esn0 / 10)) ** 0.5 * noise(len(TIMES), self.random)
        if air.tone is not None:
            heard += AMPLITUDE * 10 ** (air.tone / 20) * np.exp(1j * (self.time + TIMES))
        if air.pulses is not None:
            size = AMPLITUDE * 10 ** (air.pulses / 20)
            heard[: 100 * SPS] += size * noise(100 * SPS, self.random)
        if air.own_echo is not None:
            heard += 10 ** (air.own_echo / 20) * self.sent[end]
        elif self.settings.get("duplex") == "half":
            heard *= self.sent[end] == 0
        return heard * 10 ** (air.level / 20)

    def offer(self, end: int, payload: bytes) -> bool:
        is_taken = bool(self.stations[end].send(payload))
        self.owed[end] += [payload] * is_taken
        return is_taken

    def check(self, sender: int, payload: bytes) -> None:
        assert payload == self.owed[sender].popleft(), "a payload is wrong or out of order"

    def step(self) -> None:
        fading = self._fading()
        for end, station in enumerate(self.stations):
            while self.is_sending[end] and self.offer(
                end, self.random.bytes(int(self.random.integers(*self.sizes, endpoint=True)))
            ):
                pass
            self.sent[end] = station.run(self._hear(end, fading))
            self._on_air[1 - end].append(self.sent[end])
            for payload in station.receive():
                self.check(1 - end, payload)
                self.delivered[1 - end] += 8 * len(payload)
        self.time += STEP

    def run(self, symbols: float) -> float:
        """Returns the payload bits that have arrived in that time, for each symbol."""
        before, steps = sum(self.delivered), round(symbols / STEP)
        for _ in range(steps):
            self.step()
        return (sum(self.delivered) - before) / (steps * STEP)
