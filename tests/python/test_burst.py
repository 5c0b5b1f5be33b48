# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst transmitter and receiver."""
import math

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, mkpolar
from gnuradio import pdu as stock_pdu
from gnuradio.mkpolar import Code
from gnuradio.mkpolar._link.channels import channel_blocks
from gnuradio.mkpolar._link.flowgraphs import running
from gnuradio.mkpolar._link.channels import Impairments

import burst_model
from flowgraph_tools import (
    Port,
    payloads_of,
    pdu,
    post,
    receive,
    resident_megabytes,
    tags_of,
    transmit,
    wait_for,
)

CODE = Code(200, 100)


def scattered(bursts, random, gap=1500):
    for burst in bursts:
        yield np.zeros(random.integers(gap + 1))
        yield burst * np.exp(2j * np.pi * random.random())


@pytest.mark.blocks
@pytest.mark.parametrize("modulation, bits", [("bpsk", 1), ("qpsk", 2)])
@pytest.mark.parametrize("sps", [2, 4, 7])
def test_bursts_are_as_documented(modulation, bits, sps, random):
    payloads = [b"", random.bytes(77), random.bytes(3000)]
    for payload, burst in zip(payloads, transmit(CODE, payloads, modulation, sps)):
        assert np.allclose(burst, burst_model.burst(CODE, payload, bits, sps), atol=1e-4)
        assert (
            np.abs(burst).max() < 0.8
            and not burst[: 10 * sps].any()
            and not burst[-26 * sps :].any()
        )


@pytest.mark.blocks
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize("sps", [2, 3, 4, 64])
def test_measurements(modulation, sps, random):
    payloads = [random.bytes(size) for size in (0, 1, 500, 500)]
    bursts = transmit(CODE, payloads, modulation, sps)
    good, damaged = receive(CODE, bursts, Impairments(9, -0.025, 100, 1, 3, -30), sps)
    assert payloads_of(good) == payloads and not damaged
    metadata = good[-1][0]
    assert metadata["snr_db"] == pytest.approx(9, abs=0.8) and metadata["modulation"] == modulation
    assert metadata["frequency_offset"] == pytest.approx(-0.025, abs=1e-4)
    assert metadata["sample"] == pytest.approx(
        (sum(map(len, bursts[:3])) + 16 * sps) / 1.0001, abs=5 + sps
    )
    assert metadata["code_bits"] == 8200 and metadata["corrected_bits"] < 60


# Where perfect synchronisation loses one packet in a hundred, as Eb/N0.
@pytest.mark.parametrize(
    "n, size, ebn0", [(200, 20, 2.75), (200, 1500, 3.8), (1944, 20, 1.6), (1944, 1500, 1.95)]
)
@pytest.mark.parametrize("modulation, bits", [("bpsk", 1), ("qpsk", 2)])
def test_the_coding_gain_is_kept(n, size, ebn0, modulation, bits, random):
    code = Code(n, n // 2)
    words = math.ceil(8 * (size + 6) / code.k)
    assert 0.005 < words * mkpolar.simulate(code, ebn0, errors=100).bler < 0.02
    payloads = [random.bytes(size) for _ in range(600 if size == 20 else 60 * bits)]
    sign = 1 if n == 200 else -1
    channel = Impairments(
        ebn0 + 10 * math.log10(bits / 2) + 1, 0.02 * sign, 50 * sign, 0, 1, 20 * sign
    )
    good, _ = receive(code, scattered(transmit(code, payloads, modulation), random), channel)
    assert set(payloads_of(good)) <= set(payloads) and len(good) >= 0.99 * len(payloads)


def test_ten_thousand_packets_arrive_in_order(random):
    payloads = [random.bytes(size) for size in random.integers(0, 60, 10000)]
    payloads[5::500] = [random.bytes(1500) for _ in range(20)]
    bursts = transmit(CODE, payloads, sps=2)
    pieces = [*bursts[:7000], *scattered(bursts[7000:], random, 4000)]
    good, damaged = receive(CODE, pieces, Impairments(2.8 + 6, 0.02, -50, dc_offset=0.5), sps=2)
    assert payloads_of(good) == payloads and not damaged


@pytest.mark.parametrize("modulation, esn0", [("bpsk", 1), ("qpsk", 4)])
def test_the_longest_packet_with_a_wandering_oscillator(modulation, esn0, random):
    code, payload = Code(1944, 972), random.bytes(65535)
    (burst,) = transmit(code, [payload], modulation, 2)
    drift = 1e-10 * np.arange(len(burst)) ** 2 + np.cumsum(
        0.003 * random.standard_normal(len(burst))
    )
    good, _ = receive(code, [burst * np.exp(1j * drift) + 0.05], Impairments(esn0, 0.02, -50), 2)
    assert payloads_of(good) == [payload]


@pytest.mark.blocks
def test_neighbours_sixty_decibels_apart_on_a_dc_offset(random):
    payloads = [random.bytes(40) for _ in range(12)]
    pieces = [
        burst * 10 ** (-3 * (number % 2)) + 0.02
        for number, burst in enumerate(transmit(CODE, payloads))
    ]
    assert payloads_of(receive(CODE, pieces)[0]) == payloads


@pytest.mark.blocks
def test_a_lone_packet_needs_no_other_to_push_it():
    """gnuradio 1976"""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter, receiver = mkpolar.burst_transmitter(
        CODE, length_tag="len"
    ), mkpolar.burst_receiver(CODE)
    graph.connect(transmitter, *channel_blocks(Impairments(15, 0.01, 50), 4), receiver)
    graph.connect(transmitter, sink)
    out, symbols = Port(graph, receiver, "out"), Port(graph, receiver, "symbols")
    size = transmitter.burst_samples(5)
    with running(graph):
        for count in 1, 2:
            post(transmitter, pdu(b"hello", {"tx_freq": 1e9, "len": 3}))
            wait_for(
                lambda: len(out) == receiver.received() == count
                and len(sink.data()) == count * size
            )
    assert tags_of(sink) == [
        (start, *pair) for start in (0, size) for pair in (("len", size), ("tx_freq", 1e9))
    ]
    assert np.abs(symbols.messages()[0][1]).mean() == pytest.approx(1, abs=0.1)
    assert receiver.snr_db() == pytest.approx(15, abs=1)


@pytest.mark.blocks
@pytest.mark.parametrize("inside_a_burst", [False, True])
def test_the_next_clean_burst_follows_any_abuse(inside_a_burst, random):
    (long_burst,) = transmit(CODE, [random.bytes(4000)])
    noise = random.standard_normal(30000) + 1j * random.standard_normal(30000)
    abuses = [
        np.zeros(30000),
        np.zeros(0),
        np.full(30000, 5),
        np.exp(0.05j * np.arange(30000)),
        np.sign(noise.real) + 1j * np.sign(noise.imag),
        np.full(3000, np.nan),
        np.full(7, np.inf),
        1e37 * noise,
        1e11 * noise,
        1e-41 * noise[:3000],
        np.tile(long_burst[64:576], 40),
        np.frombuffer(random.bytes(80000), np.complex64),
    ]
    payloads = [random.bytes(50) for _ in abuses]
    pieces = []
    for abuse, burst in zip(abuses, transmit(CODE, payloads)):
        pieces += [long_burst[: 5001 * inside_a_burst], abuse, burst]
    good, damaged = receive(CODE, pieces)
    assert payloads_of(good) == payloads and len(damaged) == inside_a_burst * len(abuses)


@pytest.mark.blocks
def test_dropped_samples_and_clipping(random):
    payloads = [random.bytes(300) for _ in range(60)]
    bursts = transmit(CODE, payloads)
    for number in range(0, 60, 2):
        start = random.integers(len(bursts[number]))
        bursts[number] = np.delete(bursts[number], slice(start, start + random.integers(1, 3000)))
    clipped = np.clip(np.concatenate(bursts).view(np.float32), -0.3, 0.3).view(np.complex64)
    got = payloads_of(receive(CODE, [clipped])[0])
    assert set(payloads[1::2]) <= set(got) < set(payloads)


def test_a_hundred_million_samples_of_noise(random):
    graph, receiver = gr.top_block(), mkpolar.burst_receiver(CODE)
    (burst,) = transmit(CODE, [b"after the noise"])
    splice = blocks.stream_mux(8, [10**8, len(burst)])
    graph.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 1, 1, 1 << 16), splice, receiver)
    graph.connect(blocks.vector_source_c(burst.tolist()), (splice, 1))
    out = Port(graph, receiver, "out")
    with running(graph):
        wait_for(lambda: receiver.nitems_read(0) > 10**6)
        before = resident_megabytes()
        wait_for(lambda: len(out) > 0)
        assert resident_megabytes() < before + 5
    assert payloads_of(out.messages()) == [b"after the noise"] and receiver.damaged() == 0


@pytest.mark.blocks
def test_headers_that_cannot_be_followed():
    other = Code(200, 101)
    pieces = [
        burst_model.burst(other, b"x"),
        burst_model.burst(CODE, b"x", version=2),
        burst_model.burst(CODE, b"x", length=65535),
        burst_model.burst(CODE, b"x", length=20),
        np.zeros(3000),
        burst_model.burst(CODE, b"ours"),
    ]
    good, damaged = receive(CODE, pieces)
    assert payloads_of(good) == [b"ours"] and damaged[0][0]["fingerprint"] == int(
        other.fingerprint[4:], 16
    )
    assert [metadata["error"] for metadata, _ in damaged] == [
        "code mismatch",
        "unknown burst format",
        "the burst was cut short",
        "the length is damaged, or codewords are missing",
    ]


def test_a_fast_source_is_made_to_wait():
    graph, transmitter = gr.top_block(), mkpolar.burst_transmitter(
        Code(64, 60), samples_per_symbol=2
    )
    packets = stock_pdu.tagged_stream_to_pdu(gr.types.byte_t, "len")
    graph.connect(blocks.null_source(1), blocks.stream_to_tagged_stream(1, 1, 1000, "len"), packets)
    graph.msg_connect(packets, "pdus", transmitter, "in")
    graph.connect(transmitter, blocks.null_sink(8))
    with running(graph):
        wait_for(lambda: transmitter.sent() > 3000)
        assert packets.nitems_read(0) / 1000 < transmitter.sent() + 2500
    assert transmitter.rejected() == 0


@pytest.mark.blocks
def test_what_is_forced_past_the_queue_is_rejected_aloud():
    graph, transmitter = gr.top_block(), mkpolar.burst_transmitter(CODE)
    graph.connect(transmitter, blocks.throttle(8, 1e5), blocks.null_sink(8))
    rejected = Port(graph, transmitter, "rejected")
    largest = pdu(bytes(65535))
    for message in [pmt.PMT_T, pdu(bytes(65536))] + [largest] * 520:
        post(transmitter, message)
    with running(graph):
        wait_for(lambda: len(rejected) >= 10)
    reasons = [metadata["error"] for metadata, _ in rejected.messages()]
    assert (
        "not a PDU" in reasons[0] and "65536 bytes" in reasons[1] and "queue is full" in reasons[2]
    )
    assert transmitter.rejected() == len(reasons)


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(modulation="8psk"), "'8psk'; use 'bpsk' or 'qpsk'"),
        (dict(samples_per_symbol=1), "use 1.5 to 10000"),
        (dict(amplitude=float("nan")), "amplitude = nan"),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(ValueError, match=message):
        mkpolar.burst_transmitter(CODE, **settings)
