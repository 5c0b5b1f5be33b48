# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's packet error rate beside the same code with perfect synchronisation.

Run as: scripts/env python3 docs/studies/link.py (about ten minutes)
"""
import math
import os
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar import _link, _plots
from numpy.typing import NDArray

FIGURES = Path(__file__).resolve().parents[1] / "figures"
TARGET = 1e-2
POOL = 20  # distinct bursts, sent over and over through fresh noise
PACKETS = {20: 12000, 1500: 1600}
OFFSETS = (-0.3, 0, 0.3, 0.6)  # dB from where perfect synchronisation reaches the target


def bursts(code: mkpolar.Code, modulation: str, size: int) -> NDArray[np.complex64]:
    """With random payloads, gaps and phases. The clock offset then varies their timing."""
    random = np.random.default_rng(1)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = mkpolar.burst_transmitter(code, modulation)
    graph.connect(transmitter, sink)
    with _link.running(graph) as ended:
        _link.send(transmitter, (random.bytes(size) for _ in range(POOL)), ended)
    pieces = []
    for burst in np.split(np.array(sink.data()), POOL):
        pieces += [np.zeros(random.integers(1000)), burst * np.exp(2j * np.pi * random.random())]
    return np.asarray(np.concatenate(pieces), np.complex64)


def link_per(code: mkpolar.Code, path: str, packets: int, esn0: float) -> float:
    """A quarter of the packets at each corner of the offsets, with levels 40 dB apart."""
    received = 0
    for index, (carrier, clock) in enumerate([(0.02, 50), (-0.02, -50), (0.02, -50), (-0.007, 50)]):
        impairments = _link.Impairments(
            esn0,
            carrier,
            clock,
            dc_offset=1,
            level=20 - 40 * (index % 2),
            seed=round(100 * (esn0 + 10)) + index,
        )
        samples = os.path.getsize(path) // 8 * (packets // POOL // 4) + 100
        graph, receiver = gr.top_block(), mkpolar.burst_receiver(code)
        graph.connect(
            blocks.file_source(8, path, True),
            blocks.head(8, samples),
            *_link.channel_blocks(impairments, 4),
            receiver,
        )
        graph.run()
        received += receiver.received()
    return 1 - received / packets


def perfect_per(code: mkpolar.Code, size: int, ebn0: float) -> float:
    bler = mkpolar.simulate(code, ebn0, errors=400, seconds=4, seed=1).bler
    return float(1 - (1 - bler) ** math.ceil(8 * (size + 6) / code.k))


def crossing(levels: list[float], rates: list[float]) -> float:
    logs = np.log(np.maximum(rates, 1e-6))
    assert logs[-1] < math.log(TARGET) < logs[0], "the curve misses the target"
    return float(np.interp(math.log(TARGET), logs[::-1], levels[::-1]))


def main() -> None:
    figure = _plots.new_figure(10, 4.2)
    print("| code | modulation | bytes | perfect (dB) | link (dB) | loss (dB) | overhead |")
    for axes, code in zip(figure.subplots(1, 2), (mkpolar.Code(200, 100), mkpolar.Code(1944, 972))):
        for size in PACKETS:
            grid, rates = [1.0], [1.0]
            while rates[-1] > TARGET / 5:
                grid.append(grid[-1] + 0.25)
                rates.append(perfect_per(code, size, grid[-1]))
            for bits, modulation in enumerate(("bpsk", "qpsk"), 1):
                esn0s = [ebn0 + 10 * math.log10(bits * code.k / code.n) for ebn0 in grid]
                perfect = crossing(esn0s, rates)
                levels = [perfect + offset for offset in OFFSETS]
                with tempfile.NamedTemporaryFile() as file:
                    bursts(code, modulation, size).tofile(file.name)
                    measured = [link_per(code, file.name, PACKETS[size], esn0) for esn0 in levels]
                (line,) = axes.semilogy(
                    levels,
                    [rate or math.nan for rate in measured],
                    "o-",
                    label=f"{modulation.upper()}, {size} bytes",
                )
                axes.semilogy(esn0s[1:], rates[1:], ":", color=line.get_color())
                link = crossing(levels, measured)
                symbols = mkpolar.burst_transmitter(code, modulation).burst_samples(size) / 4
                overhead = 1 - 8 * size * code.n / code.k / bits / symbols
                print(
                    f"| ({code.n},{code.k}) | {modulation.upper()} | {size} | {perfect:.2f} | "
                    f"{link:.2f} | {link - perfect:.2f} | {overhead:.0%} |",
                    flush=True,
                )
        axes.set(
            xlabel="Es/N0 (dB)",
            ylabel="packet error rate",
            ylim=(5e-4, 0.5),
            title=f"({code.n},{code.k}); dotted: perfect synchronisation",
        )
        axes.grid(True, which="both", alpha=0.25)
        axes.legend(fontsize=8, loc="lower left")
    _plots.save(figure, FIGURES / "link.png")


if __name__ == "__main__":
    main()
