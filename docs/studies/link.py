# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link needs in white noise, what it withstands, and that no wrong packet comes out.

Run as: scripts/env python3 docs/studies/link.py [modes] [limits] [junk] (a few minutes each)
"""
import math
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Optional

import numpy as np
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar import _native, _plots
from gnuradio.mkpolar._link.flowgraphs import MODES, running, send
from gnuradio.mkpolar._link.inbox import Inbox
from gnuradio.mkpolar._code import rebuild
from gnuradio.mkpolar._simulation import MODULATIONS

import air

FIGURES = Path(__file__).resolve().parents[1] / "figures"
SIZE = 500  # bytes
CODE = mkpolar.Code(1944, 972)

CHANNELS: dict[str, air.Channel] = {
    "white noise": air.clear,
    "an echo 3 dB down, 1.5 symbols late": air.echoes([0, 1.5], [0, -3]),
    "an echo 3 dB up, 12 symbols late": air.echoes([0, 12], [0, 3]),
    "an echo 3 dB down, 20 symbols late": air.echoes([0, 20], [0, -3]),
    "3GPP's urban echoes at 2 MBd": air.echoes(*air.URBAN),
    "the same, each fading at 2e-4": air.fading_echoes(*air.URBAN, 2e-4),
    "the same at 1e-3": air.fading_echoes(*air.URBAN, 1e-3),
    "Rice fading, K = 4, at 5e-4": air.fading(5e-4, 4),
    "Rayleigh fading at 1e-3": air.fading(1e-3),
    "the same at 5e-3": air.fading(5e-3),
    "the same at 2e-2": air.fading(2e-2),
    "a level that drops 20 dB": air.level_step(-20),
    "a carrier up to 25% off": air.offset(0.25),
    "the same up to 45%": air.offset(0.45),
    "a carrier drift of 1e-5 in each symbol": air.offset(0.01, 1e-5),
    "a frequency step of 1%": air.frequency_step(0.01),
    "the same of 3%": air.frequency_step(0.03),
    "phase noise, 3 degrees a symbol": air.phase_noise(3),
    "the same, 12 degrees": air.phase_noise(12),
    "a clock 1000 ppm off": air.clock_offset(1000),
    "a mirrored spectrum": air.mirror,
    "a tone 50 dB up": air.tones(50),
    "four tones, each 10 dB up": air.tones(10, 10, 10, 10),
    "twelve such tones": air.tones(*[10] * 12),
    "impulses 30 dB up on 2% of samples": air.impulses(0.02, 30),
    "pulses 30 dB up, 100 symbols in 1500": air.pulses(100, 1500, 30),
    "the same, 300 in 1500": air.pulses(300, 1500, 30),
    "a neighbour 35 dB up, 1.4 symbol rates away": air.neighbour(1.4, 35),
    "a neighbour 10 dB up, 1.1 symbol rates away": air.neighbour(1.1, 10),
}


def bursts_of(payloads: list[bytes], **settings: Any) -> list[Any]:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = mkpolar.burst_transmitter(**settings)
    graph.connect(transmitter, sink)
    with running(graph) as ended:
        send(transmitter, payloads, ended)
    return list(np.array(sink.data(), np.complex64).reshape(len(payloads), -1))


def heard(pieces: Iterable[Any]) -> tuple[list[bytes], int]:
    """The good packets, and how many were damaged."""
    graph, receiver, inbox = gr.top_block(), mkpolar.burst_receiver(CODE), Inbox()
    with tempfile.NamedTemporaryFile() as file:
        for piece in pieces:
            file.write(piece.tobytes())
        file.flush()
        graph.connect(blocks.file_source(8, file.name), receiver)
        inbox.listen(graph, receiver)
        graph.run()
    inbox.sweep()
    return list(inbox.packets()), receiver.damaged()


class Link:
    def __init__(self, size: int = SIZE, **settings: Any) -> None:
        self.random = np.random.default_rng(1)
        self.payloads = [self.random.bytes(size) for _ in range(20)]
        self.bursts = bursts_of(self.payloads, **settings)

    def loss(self, channel: air.Channel, esn0: float, count: int) -> float:
        good, _ = heard(air.on_air(self.bursts, count, channel, esn0, self.random))
        assert set(good) <= set(self.payloads), "a wrong packet"
        return 1 - len(good) / count


def curve(
    loss_at: Callable[[float], float], start: float
) -> tuple[list[float], list[float], float]:
    """In steps of 0.15 dB until it is below 1%, and where it crosses that."""
    levels, losses = [start], [loss_at(start)]
    while losses[-1] >= 0.01:
        levels.append(levels[-1] + 0.15)
        losses.append(loss_at(levels[-1]))
    logs = np.log(np.maximum(losses[::-1][:2], 3e-4))
    return levels, losses, float(np.interp(math.log(0.01), logs, levels[::-1][:2]))


def modes() -> None:
    print("| burst | perfect | link | symbols for 20 bytes | for 1500 |")
    figure = _plots.new_figure(9, 4)
    axes = figure.subplots()
    starts = (-5.4, -1.9, 1.1, 4.05, 6.55, 10.2, 14.05)
    cases: list[tuple[str, float, dict[str, Any]]] = [
        *((mode, start, {"mode": mode}) for mode, start in zip(MODES, starts, strict=True)),
        ("bpsk", -1.55, {"code": CODE, "modulation": "bpsk"}),
        ("qpsk", 1.45, {"code": CODE}),
    ]
    for name, start, settings in cases:
        link, code, words = Link(**settings), CODE, math.ceil(8 * (SIZE + 6) / CODE.k)
        if "mode" in settings:
            described, words = _native.mode_code(name, SIZE)
            code = rebuild(described)
        modulation = name.split("-")[0]
        gain = 10 * math.log10(MODULATIONS[modulation] * code.k / code.n)

        def perfect_loss(esn0: float) -> float:
            rates = mkpolar.simulate(code, esn0 - gain, modulation=modulation, list_size=32)
            return float(1 - (1 - rates.bler) ** words)

        *perfect, ideal = curve(perfect_loss, start)
        *measured, needed = curve(
            lambda esn0: link.loss(air.offset(0.02), esn0, 1200), start + 0.15
        )
        if "mode" in settings:
            (line,) = axes.semilogy(*measured, "o-", label=name, markersize=3)
            axes.semilogy(*perfect, ":", color=line.get_color())
        sender = mkpolar.burst_transmitter(**settings)
        symbols = " | ".join(str(sender.burst_samples(size) // 4) for size in (20, 1500))
        print(f"| {name} | {ideal:.2f} | {needed:.2f} | {symbols} |", flush=True)
    axes.set(xlabel="Es/N0 (dB)", ylabel="packets lost", ylim=(2e-3, 0.5))
    axes.set_title(f"{SIZE} bytes in white noise; dotted: perfect synchronisation")
    axes.grid(True, which="both", alpha=0.25)
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    _plots.save(figure, FIGURES / "link.png")


def needed_esn0(link: Link, channel: air.Channel) -> Optional[float]:
    """For 95% of the packets, to half a decibel."""

    def works(halves: int) -> bool:
        return all(
            link.loss(channel, halves / 2, count) <= most
            for count, most in ((16, 0.3), (200, 0.05))
        )

    low, high = 2, 66
    if not works(high):
        return None
    while high - low > 1:
        middle = min((low + high) // 2, 2 * low + 4)
        low, high = (low, middle) if works(middle) else (middle, high)
    return high / 2


def limits() -> None:
    print("| channel | qpsk-1/2 | version 1 |")
    links = Link(mode="qpsk-1/2"), Link(code=CODE)
    for name, channel in CHANNELS.items():
        levels = (needed_esn0(link, channel) for link in links)
        cells = " | ".join("never" if level is None else f"{level:g}" for level in levels)
        print(f"| {name} | {cells} |", flush=True)


def junk() -> None:
    """Each link's payloads are the only right ones. The noise is too strong for most of them."""
    links = [Link(size, mode=mode) for size in (0, 20, 500) for mode in MODES[2::2]]
    links += [Link(size, code=CODE) for size in (0, 500)]
    noisy = air.chain(air.tones(6, -10), air.pulses(100, 700, 10), air.impulses(1e-3, 30))
    samples = good = damaged = 0
    while samples < 1e9:
        for link in links:
            for bursts, channel in (
                ([np.zeros(20000)], air.clear),
                ([np.zeros(20000)], noisy),
                (link.bursts, air.clear),
                (link.bursts, noisy),
            ):
                count = 2 * 10**6 // (len(bursts[0]) + 2000)
                pieces = list(
                    air.on_air(bursts, count, channel, link.random.uniform(-4, 2), link.random)
                )
                packets, faults = heard(pieces)
                assert set(packets) <= set(link.payloads if bursts is link.bursts else []), "wrong"
                assert bursts is link.bursts or not faults, "a header out of nothing"
                samples += sum(map(len, pieces))
                good, damaged = good + len(packets), damaged + faults
    print(f"{samples} samples: {good} good packets, {damaged} damaged ones, and no wrong one")


if __name__ == "__main__":
    for study in modes, limits, junk:
        if study.__name__ in sys.argv or len(sys.argv) == 1:
            study()
