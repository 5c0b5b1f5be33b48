# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes, fading and interference for the loopback, from GNU Radio's blocks.

Times count symbols, and levels are relative to the signal's RMS.
"""
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import analog, blocks, channels, digital, gr

from .flowgraphs import AMPLITUDE, LENGTH_TAG

KINDS = {
    "awgn": "noise alone",
    "echo": "a second path, 3 dB weaker and 1.5 symbols late",
    "vehicular": "3GPP's EVA multipath at 2 MBd",
    "urban": "3GPP's ETU multipath at 2 MBd",
    "mobile": "ETU with each path fading, at a Doppler shift of 1e-4 of the symbol rate",
    "rice": "Rician fading with K = 4, Doppler 5e-4",
    "rayleigh": "Rayleigh fading, Doppler 1e-3",
    "phase-noise": "a random walk of 1.5 degrees per symbol",
    "tone": "CW interference in the band, 6 dB above the signal",
    "pulses": "pulsed interference for 100 symbols in 1500, 10 dB above the signal",
    "impulses": "one impulse in 300 symbols, 30 dB above the signal",
    "mirrored": "an inverted spectrum, as when I and Q are swapped",
}
# Delays in nanoseconds and powers in dB, from 3GPP TS 36.104, annex B.2.
EVA = (
    (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
    (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9),
)
ETU = (0, 50, 120, 200, 230, 500, 1600, 2300, 5000), (-1, -1, -1, 0, 0, 0, -3, -5, -7)
SYMBOLS_A_NANOSECOND = 2e-3
PROFILES = {"echo": ((0, 750), (0, -3)), "vehicular": EVA, "urban": ETU}
RINGING = 4  # samples either side of a path


def _paths(profile: Any, samples_per_symbol: int) -> tuple[Any, Any]:
    """Delays in samples, and amplitudes whose powers add up to 1."""
    amplitudes = 10 ** (np.array(profile[1]) / 20)
    delays = RINGING + np.array(profile[0]) * SYMBOLS_A_NANOSECOND * samples_per_symbol
    return delays, amplitudes / np.linalg.norm(amplitudes)


def echo_taps(kinds: Sequence[str], samples_per_symbol: int, seed: int) -> list[complex]:
    """Steady echoes with phases drawn from the seed, at unit power within the signal's band."""
    random = np.random.default_rng(seed)
    taps = np.ones(1, complex)
    for profile in (PROFILES[kind] for kind in PROFILES if kind in kinds):
        delays, amplitudes = _paths(profile, samples_per_symbol)
        gains = amplitudes * np.exp(2j * np.pi * random.random(len(delays)))
        times = np.arange(math.ceil(delays[-1]) + RINGING)[:, None] - delays
        taps = np.convolve(taps, np.sinc(times) * np.sinc(np.clip(times / RINGING, -1, 1)) @ gains)
    band = np.linspace(-0.5, 0.5, 256) / samples_per_symbol
    response = np.exp(-2j * np.pi * np.outer(band, np.arange(len(taps)))) @ taps
    return list(map(complex, taps / np.sqrt(np.mean(abs(response) ** 2))))


class _Mixer(gr.hier_block2):  # type: ignore[misc]
    """Joins the signal and the output of a chain of blocks in `mixer`."""

    def __init__(self, mixer: Any, *chain: Any) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("mixer", stream, stream)
        self.connect(self, mixer, self)
        self.connect(*chain, (mixer, 1))


def fading_blocks(kinds: Sequence[str], samples_per_symbol: int, seed: int) -> list[Any]:
    chain = []
    if "mobile" in kinds:
        delays, amplitudes = _paths(ETU, samples_per_symbol)
        taps = math.ceil(delays[-1]) + RINGING
        chain.append(
            channels.selective_fading_model(
                8, 1e-4 / samples_per_symbol, False, 0, seed, delays, amplitudes, taps
            )
        )
    for kind, doppler, direct in ("rice", 5e-4, 4), ("rayleigh", 1e-3, 0):
        if kind in kinds:
            chain.append(
                channels.fading_model(8, doppler / samples_per_symbol, direct > 0, direct, seed)
            )
    if "phase-noise" in kinds:
        step = math.radians(1.5) / math.sqrt(samples_per_symbol)
        walk = analog.noise_source_f(analog.GR_GAUSSIAN, 1, seed + 2)
        chain.append(_Mixer(blocks.multiply_cc(), walk, analog.frequency_modulator_fc(step)))
    return chain


def _gated_noise(amplitude: float, length: int, period: int, seed: int) -> Any:
    gate = blocks.vector_source_c([0] * (period - length) + [1] * length, True)
    noise = analog.noise_source_c(analog.GR_GAUSSIAN, amplitude, seed)
    return _Mixer(blocks.add_cc(), gate, _Mixer(blocks.multiply_cc(), noise))


def interference_blocks(
    kinds: Sequence[str], samples_per_symbol: int, amplitude: float, seed: int
) -> list[Any]:
    rate = samples_per_symbol
    chain = []
    if "tone" in kinds:
        tone = analog.sig_source_c(rate, analog.GR_COS_WAVE, 0.21, 2 * amplitude)
        chain.append(_Mixer(blocks.add_cc(), tone))
    if "pulses" in kinds:
        chain.append(
            _gated_noise(amplitude * math.sqrt(10 * rate), 100 * rate, 1500 * rate, seed + 3)
        )
    if "impulses" in kinds:
        chain.append(_gated_noise(amplitude * 10**1.5, 1, 300 * rate, seed + 4))
    return chain + [blocks.conjugate_cc()] * ("mirrored" in kinds)


@dataclass(frozen=True)
class Impairments:
    esn0: float  # dB
    frequency_offset: float = 0  # cycles a symbol
    clock_offset: float = 0  # ppm
    phase: float = 0  # radians
    dc_offset: float = 0  # relative to the signal's RMS
    level: float = 0  # dB, on signal and noise alike
    gap: int = 0  # symbols between bursts
    seed: int = 0
    kinds: tuple[str, ...] = ()  # of KINDS
    draw: int = 0  # Another gives other noise and fading, and the same steady echoes.


def channel_blocks(impairments: Impairments, samples_per_symbol: int) -> list[Any]:
    noise = AMPLITUDE * math.sqrt(samples_per_symbol / 10 ** (impairments.esn0 / 10))
    rotation = complex(math.cos(impairments.phase), math.sin(impairments.phase))
    kinds, seed = impairments.kinds, impairments.seed + 8 * impairments.draw
    chain = [
        *fading_blocks(kinds, samples_per_symbol, seed),
        channels.channel_model(
            noise,
            impairments.frequency_offset / samples_per_symbol,
            1 + 1e-6 * impairments.clock_offset,
            [rotation * tap for tap in echo_taps(kinds, samples_per_symbol, impairments.seed)],
            seed + 1,  # its 0 means the clock
        ),
        *interference_blocks(kinds, samples_per_symbol, AMPLITUDE, seed),
    ]
    if impairments.gap:
        chain.insert(
            0,
            digital.burst_shaper_cc([], 0, impairments.gap * samples_per_symbol, False, LENGTH_TAG),
        )
    if impairments.dc_offset:
        chain.append(blocks.add_const_cc(impairments.dc_offset * AMPLITUDE))
    if impairments.level:
        chain.append(blocks.multiply_const_cc(10 ** (impairments.level / 20)))
    return chain
