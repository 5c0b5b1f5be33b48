# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel models in NumPy for the link's study and tests, each drawn afresh for every burst.

Signals have unit power and SPS samples a symbol. Times count symbols, and frequencies symbol rates.
"""
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from gnuradio.mkpolar._link.channels import ETU, SYMBOLS_A_NANOSECOND

SPS = 4
URBAN = np.array(ETU[0]) * SYMBOLS_A_NANOSECOND, ETU[1]
Channel = Callable[[Any, np.random.Generator], Any]


def _times(signal: Any) -> Any:
    return np.arange(len(signal)) / SPS


def _carrier(cycles: Any) -> Any:
    angles = (2 * np.pi * (cycles % 1)).astype(np.float32)
    return np.cos(angles) + np.complex64(1j) * np.sin(angles)


def noise(count: int, random: np.random.Generator) -> Any:
    return random.standard_normal(2 * count, np.float32).view(np.complex64) / np.float32(2**0.5)


def _size(decibels: Any) -> Any:
    return 10 ** (np.asarray(decibels, np.float32) / 20)


def _fading_gain(signal: Any, doppler: float, random: np.random.Generator) -> Any:
    """A sum of waves from all directions, as in Clarke's model."""
    coarse = np.arange(0, len(signal) / SPS + 8, 8)
    shifts = doppler * np.cos(2 * np.pi * random.random(24))
    gain = _carrier(np.outer(coarse, shifts) + random.random(24)).sum(axis=1)
    return np.interp(_times(signal), coarse, gain / 24**0.5)


def _delayed(signal: Any, delays: Any) -> Any:
    return _carrier(-np.outer(delays, np.fft.fftfreq(len(signal), 1 / SPS)))


def clear(signal: Any, _: np.random.Generator) -> Any:
    return signal


def chain(*channels: Channel) -> Channel:
    def apply(signal: Any, random: np.random.Generator) -> Any:
        for channel in channels:
            signal = channel(signal, random)
        return signal

    return apply


def _keeping_power(channel: Channel) -> Channel:
    def apply(signal: Any, random: np.random.Generator) -> Any:
        changed = channel(signal, random)
        return changed * np.linalg.norm(signal) / np.linalg.norm(changed)

    return apply


def echoes(delays: Any, decibels: Any) -> Channel:
    def apply(signal: Any, random: np.random.Generator) -> Any:
        gains = _size(decibels) * _carrier(random.random(len(delays)))
        return np.fft.ifft(np.fft.fft(signal) * (gains @ _delayed(signal, delays)))

    return _keeping_power(apply)


def fading_echoes(delays: Any, decibels: Any, doppler: float) -> Channel:
    def apply(signal: Any, random: np.random.Generator) -> Any:
        paths = np.fft.ifft(np.fft.fft(signal) * _delayed(signal, delays))
        return sum(
            size * path * _fading_gain(signal, doppler, random)
            for size, path in zip(_size(decibels), paths)
        )

    return _keeping_power(apply)


def fading(doppler: float, direct: float = 0) -> Channel:
    """`direct` is Rice's K."""
    return _keeping_power(lambda x, random: x * (direct**0.5 + _fading_gain(x, doppler, random)))


def offset(most: float, drift: float = 0) -> Channel:
    return lambda x, random: x * _carrier(
        (random.uniform(-most, most) + drift / 2 * _times(x)) * _times(x) + random.random()
    )


def _since_middle(signal: Any, random: np.random.Generator) -> Any:
    return np.maximum(_times(signal) - random.uniform(0.3, 0.7) * len(signal) / SPS, 0)


def frequency_step(step: float) -> Channel:
    return lambda x, random: x * _carrier(step * _since_middle(x, random))


def level_step(decibels: float) -> Channel:
    return lambda x, random: x * np.where(_since_middle(x, random), _size(decibels), 1)


def phase_noise(degrees: float) -> Channel:
    """RMS a symbol."""
    step = degrees / 360 / SPS**0.5
    return lambda x, random: x * _carrier(np.cumsum(random.normal(0, step, len(x))))


def clock_offset(ppm: float) -> Channel:
    def apply(signal: Any, _: np.random.Generator) -> Any:
        added = round(len(signal) * ppm * 1e-6)
        spectrum, middle = np.fft.fft(signal), len(signal) // 2
        return np.fft.ifft(
            np.r_[spectrum[:middle], np.zeros(max(added, 0)), spectrum[middle - min(added, 0) :]]
        )

    return apply


def tones(*decibels: float, within: float = 0.5) -> Channel:
    return lambda x, random: x + sum(
        _size(level) * offset(within)(np.ones(len(x), np.float32), random) for level in decibels
    )


def pulses(length: float, period: float, decibels: float) -> Channel:
    """Of noise, at that level within our band."""

    def apply(signal: Any, random: np.random.Generator) -> Any:
        is_on = (_times(signal) + random.uniform(0, period)) % period < length
        return signal + is_on * noise(len(signal), random) * _size(decibels) * SPS**0.5

    return apply


def impulses(share: float, decibels: float) -> Channel:
    """On that share of the samples."""
    return lambda x, random: x + (random.random(len(x)) < share) * noise(len(x), random) * _size(
        decibels
    )


def neighbour(spacing: float, decibels: float) -> Channel:
    """As wide as we are."""

    def apply(signal: Any, random: np.random.Generator) -> Any:
        band = abs(np.fft.fftfreq(len(signal), 1 / SPS) - spacing) < 0.6
        other = np.fft.ifft(band * noise(len(signal), random))
        return signal + other * _size(decibels) / other.std()

    return apply


def mirror(signal: Any, _: np.random.Generator) -> Any:
    return signal.conj()


def on_air(
    bursts: Sequence[Any], count: int, channel: Channel, esn0: float, random: np.random.Generator
) -> Iterator[Any]:
    """That many of a transmitter's bursts, round and round, with silence between them."""
    for index in range(count):
        burst, before = 2 * bursts[index % len(bursts)], int(random.integers(600, 2000))
        after = 400 + -(before + len(burst) + 400) % 1024
        signal = channel(np.pad(burst, (before, after)), random) * _carrier(random.random(1))
        yield (signal + noise(len(signal), random) * SPS**0.5 / _size(esn0)).astype(np.complex64)
