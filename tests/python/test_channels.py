# SPDX-License-Identifier: GPL-3.0-or-later
"""The link through echoes, fading, interference and poor oscillators, and what it says of them."""
from collections import Counter

import numpy as np
import pytest
from gnuradio import analog, blocks, gr, mkpolar
from gnuradio.mkpolar import Code

import air
from flowgraph_tools import Port, payloads_of, receive, transmit

CODE = Code(1944, 972)
URBAN = air.echoes(*air.URBAN)


def send(mode, size, channel, esn0, count, random):
    """The good and the damaged messages. A modulation for a mode means version 1."""
    payloads = [random.bytes(size) for _ in range(min(count, 5))]
    bursts = transmit(None, payloads, mode=mode) if "-" in mode else transmit(CODE, payloads, mode)
    good, damaged = receive(CODE, air.on_air(bursts, count, channel, esn0, random))
    assert set(payloads_of(good)) <= set(payloads)
    return good, damaged


CASES = {
    "near echo": ("qpsk-1/2", 300, air.echoes([0, 0.7], [0, -4]), 5),
    "late echo": ("16qam-1/2", 700, air.echoes([0, 12], [0, -4]), 11.5),
    "late and stronger": ("qpsk-3/4", 200, air.echoes([0, 11.6], [0, 4]), 9),
    "equal echo": ("bpsk-1/2", 100, air.echoes([0, 5], [0, 0]), 3.5),
    "echoes in 64QAM": ("64qam-2/3", 1000, air.echoes([0, 2.2, 9], [0, -6, -10]), 20),
    "echoes at the lowest level": ("bpsk-1/4", 100, URBAN, -0.5),
    "echoes that fade": ("qpsk-1/2", 1500, air.fading_echoes([0, 1.3, 6], [0, -2, -6], 1.5e-4), 12),
    "fast fading": ("qpsk-1/2", 300, air.fading(3e-3), 10),
    "fading in 64QAM": ("64qam-2/3", 1500, air.fading(1e-3), 23),
    "fading, short": ("qpsk-1/2", 20, air.fading(2e-3), 14),
    "level up": ("16qam-1/2", 500, air.level_step(20), 9),
    "level down": ("qpsk-3/4", 500, air.level_step(-15), 21),
    "far carrier": ("bpsk-1/4", 100, air.offset(0.25), -3),
    "far carrier in 64QAM": ("64qam-2/3", 400, air.offset(0.25), 16),
    "drift": ("qpsk-1/2", 1500, air.offset(0.1, 5e-6), 3.5),
    "frequency step": ("qpsk-1/2", 500, air.frequency_step(-0.008), 5),
    "phase noise": ("16qam-3/4", 500, air.phase_noise(1.5), 15),
    "strong phase noise": ("qpsk-1/2", 500, air.phase_noise(12), 5.5),
    "clock": ("16qam-1/2", 1500, air.clock_offset(-400), 8.5),
    "huge tone": ("qpsk-1/2", 200, air.tones(45), 3.5),
    "tones near DC": ("qpsk-1/2", 200, air.tones(25, 10, within=0.01), 6),
    "tones in 64QAM": ("64qam-2/3", 500, air.tones(10, -8), 17),
    "impulses": ("16qam-3/4", 500, air.impulses(0.003, 40), 12.5),
    "pulses": ("qpsk-3/4", 800, air.pulses(60, 900, 25), 9),
    "pulses, short": ("qpsk-1/2", 20, air.pulses(80, 1000, 10), 7),
    "neighbour": ("qpsk-1/2", 300, air.neighbour(-1.5, 30), 3.5),
    "version 1, echoes": ("qpsk", 500, URBAN, 6.5),
    "version 1, fading": ("qpsk", 300, air.fading(3e-3), 14),
    "version 1, interference": (
        "bpsk",
        100,
        air.chain(air.tones(10), air.pulses(100, 1500, 10)),
        2,
    ),
    "version 1, mirrored": ("qpsk", 100, air.chain(air.offset(0.25), air.mirror), 3),
}


@pytest.mark.parametrize("mode, size, channel, esn0", CASES.values(), ids=CASES)
def test_a_kind_of_channel(mode, size, channel, esn0, random):
    assert len(send(mode, size, channel, esn0, 60, random)[0]) >= 57


@pytest.mark.blocks
@pytest.mark.parametrize("seed", range(8))
def test_all_at_once(seed):
    random = np.random.default_rng(seed)
    mode, esn0 = [("bpsk-1/2", 11), ("qpsk-1/2", 14), ("qpsk-3/4", 19), ("16qam-1/2", 21)][seed % 4]
    channel = air.chain(
        air.echoes([0, *random.uniform(0, 12, 2)], [0, *random.uniform(-14, -5, 2)]),
        air.fading(random.uniform(1e-4, 1e-3), 3),
        air.phase_noise(random.uniform(0, 1)),
        air.offset(0.2, random.uniform(-1e-6, 1e-6)),
        air.clock_offset(random.uniform(-100, 100)),
        air.tones(random.uniform(0, 20)),
        air.pulses(random.uniform(10, 60), 1500, random.uniform(5, 20)),
        air.impulses(3e-4, 30),
        air.mirror if seed > 3 else air.clear,
    )
    good, _ = send(mode, random.integers(100, 700), channel, esn0, 20, random)
    assert len(good) >= 19 and {metadata["mirrored"] for metadata, _ in good} == {seed > 3}


@pytest.mark.parametrize(
    "channel, key, wanted",
    [
        (air.clear, "interference", "none"),
        (air.clear, "mirrored", False),
        (air.clear, "delay_spread", pytest.approx(0, abs=0.1)),
        (air.echoes([0, 8], [0, -6]), "delay_spread", pytest.approx(3.2, abs=0.3)),
        (URBAN, "snr_db", pytest.approx(10, abs=0.7)),
        (air.tones(0), "interference", "tone"),
        (air.pulses(100, 1500, 10), "interference", "pulses"),
        (air.impulses(1e-3, 40), "interference", "impulses"),
        (
            lambda x, _: x * 1j ** (np.arange(len(x)) * -0.2),
            "frequency_offset",
            pytest.approx(-0.2, abs=1e-4),
        ),
    ],
)
def test_metadata(channel, key, wanted, random):
    good, _ = send("qpsk-1/2", 500, channel, 10, 20, random)
    assert sum(metadata[key] == wanted for metadata, _ in good) >= 18


def clipped(signal, _):
    return np.clip(signal.real, -0.4, 0.4) + 1j * np.clip(signal.imag, -0.4, 0.4)


@pytest.mark.parametrize(
    "cause, mode, channel, esn0",
    [
        ("weak signal", "16qam-1/2", air.clear, 5),
        ("echoes", "16qam-3/4", air.echoes([0, 3], [0, -1]), 12),
        ("fading", "16qam-3/4", air.fading(1e-3), 12),
        ("interference", "qpsk-3/4", air.pulses(400, 1500, 15), 7),
        ("phase noise", "64qam-2/3", air.phase_noise(6), 17),
        ("lost samples", "qpsk-3/4", lambda x, _: np.delete(x, slice(7000, 7301)), 12),
        ("distortion", "64qam-2/3", clipped, 40),
        ("frequency drift", "16qam-1/2", air.offset(0.01, 8e-5), 9),
        ("frequency drift", "qpsk", air.frequency_step(0.03), 6),
        ("lost samples", "qpsk", lambda x, _: np.insert(x, 9000, np.zeros(777)), 6),
        ("echoes", "qpsk-3/4", air.echoes([0, 40], [0, -3]), 9),
        ("interference", "qpsk-3/4", air.neighbour(1, 10), 9),
        ("unknown", "64qam-2/3", lambda x, _: x + 0.3 * x.conj(), 30),
    ],
)
def test_the_likeliest_cause(cause, mode, channel, esn0, random):
    _, damaged = send(mode, 700, channel, esn0, 20, random)
    assert Counter(metadata["cause"] for metadata, _ in damaged)[cause] >= max(
        8, 0.75 * len(damaged)
    )


def causes_in(pieces, random, esn0=20):
    """The damaged bursts' causes, and the good payloads."""
    good, damaged = receive(None, air.on_air(pieces, len(pieces), air.clear, esn0, random))
    return [metadata["cause"] for metadata, _ in damaged], payloads_of(good)


@pytest.mark.blocks
def test_a_collision_is_told_from_a_burst_that_lost_its_end(random):
    payloads = [random.bytes(600) for _ in range(2)]
    first, second = transmit(None, payloads, mode="qpsk-3/4")
    cut = len(first) // 3

    def talked_over(size):
        return np.pad(first, (0, cut)) + size * np.pad(second, (cut, 0))

    assert causes_in([talked_over(4)], random) == (["collision"], payloads[1:])
    assert causes_in([talked_over(1)], random) == (["collision"] * 2, [])
    for end in range(cut - 1500, cut + 1500, 500):
        assert causes_in([np.r_[first[:end], second]], random) == (["lost samples"], payloads[1:])


def test_a_recording_that_ends_within_a_burst_has_lost_no_samples(random):
    bursts = transmit(None, [random.bytes(600)], mode="qpsk-3/4")
    (heard,) = air.on_air(bursts, 1, air.clear, 15, random)
    _, ((metadata, _),) = receive(None, [heard[: len(heard) // 2]])
    assert metadata["cause"] == "end of input"


@pytest.mark.blocks
@pytest.mark.parametrize("carrier", [0.3, -0.42, 0.5, -0.65, 0.85, -0.9, 1, -1])
def test_a_far_carrier_is_decoded_or_named(carrier, random):
    def off_tune(signal, _):
        return signal * np.exp(2j * np.pi * carrier / air.SPS * np.arange(len(signal)))

    good, damaged = send("16qam-1/2", 300, off_tune, 22, 10, random)
    assert len(good if abs(carrier) < 0.7 else damaged) >= 9
    for metadata, _ in good + damaged:
        assert metadata["frequency_offset"] == pytest.approx(carrier, abs=0.01)
    assert all(metadata["cause"] == "carrier out of range" for metadata, _ in damaged)


@pytest.mark.parametrize("mode", ["qpsk", "qpsk-1/2", "16qam-1/2"])
@pytest.mark.parametrize("agc", [analog.agc3_cc, analog.agc2_cc, lambda: analog.agc_cc(1e-3)])
def test_strong_bursts_behind_a_stock_agc(mode, agc, random):
    payloads = [random.bytes(500) for _ in range(8)]
    bursts = transmit(None, payloads, mode=mode) if "-" in mode else transmit(CODE, payloads)
    spaced = [np.pad(burst, (20000, 0)) for burst in bursts]
    np.concatenate(list(air.on_air(spaced, 8, air.clear, 30, random))).tofile("air")
    graph, receiver = gr.top_block(), mkpolar.burst_receiver(CODE)
    graph.connect(blocks.file_source(8, "air"), agc(), receiver)
    out = Port(graph, receiver, "out")
    graph.run()
    assert payloads_of(out.messages()) == payloads


@pytest.mark.blocks
def test_results_depend_neither_on_threads_nor_on_how_the_input_is_cut(random):
    bursts = transmit(None, [random.bytes(200)], mode="qpsk-1/2")
    np.concatenate(list(air.on_air(bursts, 12, URBAN, 3, random))).tofile("air")
    outcomes = []
    for most, threads in (37, 1), (100000, 1), (37, 2), (100000, 2), (100000, 5):
        graph, receiver = gr.top_block(), mkpolar.burst_receiver(threads=threads)
        graph.connect(blocks.file_source(8, "air"), receiver)
        ports = [Port(graph, receiver, name) for name in ("out", "damaged")]
        graph.run(most)
        outcomes.append([port.messages() for port in ports])
    assert outcomes == [outcomes[0]] * 5 and sum(map(len, outcomes[0])) == 12


@pytest.mark.blocks
def test_threads_lose_no_packet_while_the_list_size_changes(random):
    payloads = [random.bytes(300) for _ in range(40)]
    bursts = transmit(None, payloads, mode="16qam-1/2")
    np.concatenate(list(air.on_air(bursts, 40, air.clear, 12, random))).tofile("air")
    graph, receiver = gr.top_block(), mkpolar.burst_receiver(threads=3)
    graph.connect(blocks.file_source(8, "air"), receiver)
    out = Port(graph, receiver, "out")
    graph.start()
    for list_size in [1, 4, 16, 2] * 4:
        receiver.set_list_size(list_size)
    graph.wait()
    assert payloads_of(out.messages()) == payloads


@pytest.mark.parametrize("threads", [0, -1, 257])
def test_a_wrong_number_of_threads(threads):
    with pytest.raises(ValueError, match=f"threads = {threads}; use 1 to 256"):
        mkpolar.burst_receiver(threads=threads)


@pytest.mark.blocks
@pytest.mark.parametrize("sps", [4, 2.56])
def test_only_an_impulse_within_a_burst_is_reported_however_the_input_is_cut(sps, random):
    (burst,) = transmit(None, [random.bytes(200)], sps=sps, mode="qpsk-1/2")
    after_last_symbol = [-900, -30, 12, 25, 40, 80, 150, 300]
    pieces = np.tile(np.pad(burst, 2000), (len(after_last_symbol), 1))
    for piece, symbols in zip(pieces, after_last_symbol):
        piece[2000 + len(burst) + round((symbols - 32) * sps)] += 100
    (pieces.ravel() + 0.05 * air.noise(pieces.size, random)).astype(np.complex64).tofile("air")
    for most in 7, 333, 100000:
        graph, receiver = gr.top_block(), mkpolar.burst_receiver(samples_per_symbol=sps)
        graph.connect(blocks.file_source(8, "air"), receiver)
        out = Port(graph, receiver, "out")
        graph.run(most)
        assert [metadata["interference"] for metadata, _ in out.messages()] == [
            "impulses" if symbols < 0 else "none" for symbols in after_last_symbol
        ]


def test_junk_gives_no_packet(random):
    junk = air.chain(air.tones(6, -10), air.pulses(100, 700, 10), air.impulses(1e-3, 30))
    assert receive(CODE, air.on_air([np.zeros(50000)], 200, junk, 0, random)) == [[], []]
    good, damaged = send("16qam-3/4", 0, junk, -1, 1000, random)
    assert len(damaged) > 500 > len(good)
