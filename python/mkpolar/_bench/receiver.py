# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst receiver on ordinary input, and on the worst that we can make."""
import ctypes
import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from .._link.flowgraphs import AMPLITUDE, running, send
from .._code import Code
from .codec import Setup, Table
from .flowgraphs import endless_source, rate_of

SAMPLES = 10**6


def _sent(size: int, samples: int = SAMPLES, **settings: Any) -> Any:
    """Bursts back to back."""
    transmitter = _native.burst_transmitter(**settings)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    random = np.random.default_rng(1)
    count = 1 + samples // transmitter.burst_samples(size)
    with running(graph) as ended:
        send(transmitter, (random.bytes(size) for _ in range(count)), ended)
    return np.array(sink.data(), dtype=np.complex64)


def _noisy(samples: Any, esn0: float) -> Any:
    noise = np.random.default_rng(1).standard_normal((len(samples), 2)) @ [1, 1j]
    turned = samples * np.exp(2j * np.pi * 0.01 / 4 * np.arange(len(samples)))
    return (turned + noise * AMPLITUDE * (2 / 10 ** (esn0 / 10)) ** 0.5).astype(np.complex64)


def _hostile(samples: Any, esn0: float) -> Any:
    """The longest equaliser, and more tones than are cancelled."""
    tones = sum(np.exp(1j * step * np.arange(len(samples))) for step in np.linspace(-3, -1.4, 8))
    return _noisy(samples + 0.9 * np.roll(samples, 47) + tones, esn0)


def _loads(code: Code) -> Iterator[tuple[str, Any]]:
    yield "noise", _noisy(np.zeros(SAMPLES), 0)
    for modulation, size, esn0 in ("bpsk", 1500, 1), ("qpsk", 1500, 4), ("qpsk", 20, 4):
        name = f"{modulation.upper()}, {size} bytes, Es/N0 {esn0} dB"
        yield name, _noisy(_sent(size, code=code, modulation=modulation), esn0)
    for mode, size, esn0 in ("qpsk-1/2", 1500, 4), ("qpsk-1/2", 20, 6), ("64qam-2/3", 1500, 18):
        yield f"{mode}, {size} bytes, Es/N0 {esn0} dB", _noisy(_sent(size, mode=mode), esn0)
    yield "64qam-2/3 that just fails", _hostile(_sent(1500, mode="64qam-2/3"), 23)
    preambles = np.tile(_sent(0, 0, mode="qpsk-1/2")[64:576], SAMPLES // 512)
    yield "preambles without end", _hostile(preambles, 30)


def _resident_megabytes() -> float:
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)  # or freed pages would be used unseen
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _memory_for_longest_packet() -> float:
    burst = _sent(65535, 0, mode="bpsk-1/4", samples_per_symbol=2)
    with endless_source(burst) as source:
        before = _resident_megabytes()
        graph, block = gr.top_block(), _native.burst_receiver(samples_per_symbol=2)
        graph.connect(source, blocks.head(8, len(burst)), block)
        graph.run()
        return _resident_megabytes() - before


def _rate(block: Any, samples: Any, seconds: float) -> float:
    with endless_source(samples) as source:
        return rate_of([source, block], partial(block.nitems_read, 0), seconds)


def speeds(setup: Setup) -> Table:
    code = Code(1944, 972)
    rows = [["input", "Msample/s", "on two threads", "good packets", "damaged"]]
    for name, samples in _loads(code):
        one, two = (
            _native.burst_receiver(code, setup.list_size, isa=setup.isa, threads=threads)
            for threads in (1, 2)
        )
        rates = (f"{1e-6 * _rate(block, samples, setup.seconds / 6):.1f}" for block in (one, two))
        rows.append([name, *rates, str(one.received()), str(one.damaged())])
    return (
        "The burst receiver: 4 samples a symbol, bursts back to back, version 1 in (1944,972); "
        f"mean rate.\nThe longest packet in bpsk-1/4 takes {_memory_for_longest_packet():.0f} MB.",
        rows,
    )
