# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole systems: the stream decoder and the simulator."""
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import _native
from .._link.flowgraphs import running
from .._simulation import simulate
from .codec import Setup, Table, decoder_case, noisy_frames, take_turns

TURNS = 20


@contextmanager
def endless_source(values: NDArray[Any]) -> Iterator[Any]:
    """From a cached file, which costs far less than a vector source."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "values")
        values.tofile(path)
        yield blocks.file_source(values.itemsize, path, True)


def rate_of(chain: list[Any], counter: Callable[[], int], seconds: float) -> float:
    graph = gr.top_block()
    graph.connect(*chain)
    with running(graph):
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
        with endless_source(soft) as source:
            chain = [source, decoder, blocks.null_sink(1)]
            return 1e-6 * setup.code.k * rate_of(chain, decoder.frames, seconds)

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
