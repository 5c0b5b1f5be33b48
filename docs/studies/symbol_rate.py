# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of docs/recordings.md: how well inspect measures a symbol rate.

Each trial is three bursts of 100 bytes at a random offset, with gaps, at 2.4 Msample/s.
"""
import sys
import tempfile
from typing import Any, Optional

import numpy as np
from gnuradio import blocks, gr
from gnuradio.mkpolar import _native
from gnuradio.mkpolar._link.flowgraphs import AMPLITUDE, running, send

RATE = 2.4e6
SYMBOL_RATES = 4800, 9600, 38400, 250000, 1e6
LEVELS = 0, 3, 10, 30  # Es/N0 in dB
TOLERANCE = 0.001


def bursts(sps: float, random: Any) -> Any:
    transmitter = _native.burst_transmitter(mode="bpsk-1/2", samples_per_symbol=sps)
    with tempfile.NamedTemporaryFile() as file:
        graph, sink = gr.top_block(), blocks.file_sink(8, file.name)
        graph.connect(transmitter, sink)
        with running(graph) as ended:
            send(transmitter, [random.bytes(100)], ended)
        sink.close()
        return np.fromfile(file.name, np.complex64)


def relative_error(burst: Any, sps: float, esn0: float, random: Any) -> Optional[float]:
    gaps = (np.zeros(int(sps * random.uniform(100, 1000)), np.complex64) for _ in range(3))
    samples = np.concatenate([part for gap in gaps for part in (gap, burst)])
    offset = random.uniform(-1, 1) * (0.5 - 0.7 / sps)
    samples *= np.exp(2j * np.pi * (offset * np.arange(len(samples)) % 1).astype(np.float32))
    noise = random.standard_normal(2 * len(samples), np.float32).view(np.complex64)
    samples += np.float32(AMPLITUDE * (sps / 2 / 10 ** (esn0 / 10)) ** 0.5) * noise
    graph, survey = gr.top_block(), _native.survey()
    with tempfile.NamedTemporaryFile() as file:
        samples.tofile(file.name)
        graph.connect(blocks.file_source(8, file.name), survey)
        graph.run()
    rates = [width for _, width, _, has_symbol_rate in survey.signals() if has_symbol_rate]
    return abs(rates[0] * sps - 1) if rates else None


def main(trials: int) -> None:
    random = np.random.default_rng(1)
    print("| symbol rate |", " | ".join(f"{level} dB" for level in LEVELS), "|")
    print("|---|" + "---|" * len(LEVELS))
    worst = 0.0
    for symbol_rate in SYMBOL_RATES:
        sps, cells = RATE / symbol_rate, []
        burst = bursts(sps, random)
        for esn0 in LEVELS:
            errors = [relative_error(burst, sps, esn0, random) for _ in range(trials)]
            measured = [error for error in errors if error is not None]
            cells.append(str(sum(error < TOLERANCE for error in measured)))
            worst = max([worst, *measured])
        print(f"| {symbol_rate:.0f} |", " | ".join(cells), "|", flush=True)
    print(f"Those are of {trials}. The worst error of any that was measured is {worst:.3%}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
