# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole systems: the stream decoder, the simulator and the burst receiver."""
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import _link, _native
from .._code import Code
from .._simulation import simulate
from .codec import Setup, Table, decoder_case, noisy_frames, take_turns

TURNS = 20


@contextmanager
def _endless_source(values: NDArray[Any]) -> Iterator[Any]:
    """From a cached file, which costs far less than a vector source."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "values")
        values.tofile(path)
        yield blocks.file_source(values.itemsize, path, True)


def _rate(chain: list[Any], counter: Callable[[], int], seconds: float) -> float:
    graph = gr.top_block()
    graph.connect(*chain)
    with _link.running(graph):
        time.sleep(0.02)
        before, start = counter(), time.monotonic()
        time.sleep(seconds)
        return (counter() - before) / (time.monotonic() - start)


def _against_library(
    setup: Setup, name: str, speed_on: Callable[[int, float], float]
) -> list[list[str]]:
    """Each speed is the mean over its best turn, and all turns are equally long."""
    case = decoder_case(setup, setup.list_size, True)
    turn = setup.seconds / TURNS / 3
    library = one = two = 0.0
    for _ in range(TURNS):
        case.rounds.clear()
        take_turns([case], turn)
        library = max(
            library, 1e-6 * case.k * case.frames * len(case.rounds) / float(np.sum(case.rounds))
        )
        one = max(one, speed_on(1, turn))
        two = max(two, speed_on(2, turn))
    return [
        ["case", "Mb/s", ""],
        [f"library, {case.name}", f"{library:.0f}", ""],
        [f"{name}, one thread", f"{one:.0f}", f"{one / library:.0%} of the library"],
        [f"{name}, two threads", f"{two:.0f}", f"{two / max(one, 1e-9):.2f} x one thread"],
    ]


def stream(setup: Setup) -> Table:
    _, soft = noisy_frames(setup.code, setup.ebn0)

    def speed_on(threads: int, seconds: float) -> float:
        decoder = _native.stream_decoder(
            setup.code, setup.list_size, isa=setup.isa, threads=threads
        )
        with _endless_source(soft) as source:
            chain = [source, decoder, blocks.null_sink(1)]
            return 1e-6 * setup.code.k * _rate(chain, decoder.frames, seconds)

    return "In a flowgraph, from a file source.", _against_library(
        setup, "stream decoder", speed_on
    )


def simulation(setup: Setup) -> Table:
    def speed_on(threads: int, seconds: float) -> float:
        rates = simulate(
            setup.code,
            setup.ebn0,
            seconds=seconds,
            threads=threads,
            list_size=setup.list_size,
            isa=setup.isa,
        )
        return 1e-6 * setup.code.k * rates.frames / rates.seconds

    return (
        "Simulation: payload, encoder, noise, decoder and counting.",
        _against_library(setup, "simulator", speed_on),
    )


def _bursts(code: Code, modulation: str, size: int, esn0: float) -> NDArray[np.complex64]:
    """About a million samples of bursts back to back, through the channel model."""
    transmitter = _native.burst_transmitter(code, modulation)
    impairments = _link.Impairments(esn0, frequency_offset=0.01, clock_offset=30)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    chain = [transmitter, *_link.channel_blocks(impairments, 4), sink]
    graph.connect(*chain)
    random = np.random.default_rng(1)
    count = 1 + 10**6 // transmitter.burst_samples(size)
    with _link.running(graph) as ended:
        _link.send(transmitter, (random.bytes(size) for _ in range(count)), ended)
    return np.array(sink.data(), dtype=np.complex64)


def receiver(setup: Setup) -> Table:
    code = Code(1944, 972)
    loads = {
        "noise": _bursts(code, "qpsk", 20, -50),
        "BPSK, 1500 bytes, Es/N0 1 dB": _bursts(code, "bpsk", 1500, 1),
        "QPSK, 1500 bytes, Es/N0 4 dB": _bursts(code, "qpsk", 1500, 4),
        "QPSK, 20 bytes, Es/N0 4 dB": _bursts(code, "qpsk", 20, 4),
    }
    rows = [["input", "Msample/s", "good packets", "damaged"]]
    for name, samples in loads.items():
        block = _native.burst_receiver(code, setup.list_size, isa=setup.isa)
        with _endless_source(samples) as source:
            rate = _rate([source, block], partial(block.nitems_read, 0), setup.seconds / len(loads))
            rows.append([name, f"{1e-6 * rate:.1f}", str(block.received()), str(block.damaged())])
    return (
        "The burst receiver: (1944,972), 4 samples a symbol, bursts back to back; mean rate.",
        rows,
    )
