# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream encoder and decoder."""
import os

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, mkpolar
from gnuradio.mkpolar import Code, Decoder
from gnuradio.mkpolar._link.flowgraphs import running

from flowgraph_tools import resident_megabytes, run_stream, tag, tags_of, wait_for
from tools import noisy


@pytest.mark.blocks
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "n, k, frames", [(2, 1, 1), (90, 37, 3001), (1944, 972, 203), (40000, 999, 9)]
)
def test_every_frame_as_the_library_gives_it(threads, n, k, frames, random):
    code = Code(n, k, design="hybrid", crc="CRC8" if n > 2 else None)
    bits, soft = noisy(code, 1.5, frames, random)
    assert (
        run_stream(bits, mkpolar.stream_encoder(code, threads)).data()
        == code.encode(bits).ravel().tolist()
    )
    block, wanted = mkpolar.stream_decoder(code, threads=threads), Decoder(code).decode(soft)
    sink = run_stream(np.append(soft, soft[0, :-1]), block)
    assert sink.data() == wanted.bits.ravel().tolist() and block.frames() == frames
    statuses = [] if wanted.crc_ok is None else wanted.crc_ok.tolist()
    assert tags_of(sink) == [(frame * k, "crc_ok", ok) for frame, ok in enumerate(statuses)]
    assert block.crc_failures() == statuses.count(False)


@pytest.mark.blocks
def test_tags_keep_their_frame_and_lengths_are_rescaled():
    code = Code(90, 13)
    tags = [
        tag(0, "packet_len", 26),
        tag(12, "last", 1),
        tag(26, "packet_len", 13000),
        tag(13013, "x", "y"),
    ]
    sink = run_stream(np.ones(13026, int), mkpolar.stream_encoder(code, 2), tags=tags)
    assert tags_of(sink) == [
        (0, "packet_len", 180),
        (83, "last", 1),
        (180, "packet_len", 90000),
        (90090, "x", "y"),
    ]
    tags = [
        tag(0, "len", 180),
        tag(89, "last", 1),
        tag(90, "len", "odd"),
        tag(90, "packet_len", 90),
    ]
    sink = run_stream(np.ones(180), mkpolar.stream_decoder(code, length_tag="len"), tags=tags)
    assert tags_of(sink) == [
        (0, "len", 26),
        (12, "last", 1),
        (13, "len", "odd"),
        (13, "packet_len", 90),
    ]


@pytest.mark.blocks
def test_partial_frames_and_packed_bytes_are_warned_of(capfd):
    tags = [tag(50 * packet, "packet_len", 50) for packet in range(4)]
    sink = run_stream(np.full(200, 7), mkpolar.stream_encoder(Code(90, 40)), tags=tags)
    assert [(start, length) for start, _, length in tags_of(sink)] == [
        (0, 112),
        (112, 113),
        (225, 112),
        (337, 113),
    ]
    log = "".join(capfd.readouterr())
    assert log.count("not whole frames of 40") == log.count("an input byte is 7") == 1


@pytest.mark.blocks
@pytest.mark.parametrize("threads", [1, 2])
def test_no_frame_is_held_back(threads, random):
    code = Code(200, 100)
    reading, writing = os.pipe()
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.file_descriptor_source(1, reading),
        mkpolar.stream_encoder(code, threads),
        digital.chunks_to_symbols_bf([-1, 1]),
        mkpolar.stream_decoder(code, threads=threads),
        sink,
    )
    sent = []
    with running(graph), open(writing, "wb", buffering=0) as pipe:
        for frames in 1, 1, 5, 70, 1:
            bits = random.integers(0, 2, 100 * frames, dtype=np.uint8)
            pipe.write(bits.tobytes())
            sent += bits.tolist()
            wait_for(lambda: sink.data() == sent)


@pytest.mark.blocks
def test_a_flowgraph_can_run_again(random):
    code, graph, sink = Code(90, 45), gr.top_block(), blocks.vector_sink_b()
    bits, soft = noisy(code, 9, 3, random)
    source = blocks.vector_source_f(soft.ravel().tolist())
    graph.connect(source, mkpolar.stream_decoder(code, threads=2), sink)
    for _ in range(3):
        source.rewind()
        graph.run()
    assert sink.data() == bits.ravel().tolist() * 3


def test_a_billion_bits_leave_memory_flat(random):
    code = Code(1024, 880, crc="CRC16")
    noisy(code, 5, 300, random)[1].tofile("soft")
    graph, block = gr.top_block(), mkpolar.stream_decoder(code, adaptive=True)
    graph.connect(
        blocks.file_source(4, "soft", True),
        block,
        mkpolar.stream_encoder(code),
        blocks.null_sink(1),
    )
    with running(graph):
        wait_for(lambda: block.frames() * code.k > 5e7)
        before = resident_megabytes()
        wait_for(lambda: block.frames() * code.k > 1.05e9)
        assert resident_megabytes() < before + 5


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(threads=0), "threads = 0"),
        (dict(list_size=0), "list_size"),
        (dict(code=None), "code"),
        (dict(arithmetic="x"), "'fixed'"),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(ValueError, match=message):
        mkpolar.stream_decoder(**{"code": Code(8, 4), **settings})


def slipped(code, frames_a_packet, change, honest, random):
    """Twenty packets at 4 dB. The sixth has `change` more values, which an honest tag counts."""
    bits, soft = noisy(code, 4, 20 * frames_a_packet, random)
    packets = list(soft.reshape(20, -1))
    size = len(packets[5])
    packets[5] = np.r_[
        packets[5][: 9 + min(change, 0)], random.normal(size=max(change, 0)), packets[5][9:]
    ]
    starts = np.cumsum([0, *map(len, packets)]).tolist()
    tags = [
        tag(start, "packet_len", len(own) if honest else size)
        for start, own in zip(starts, packets)
    ]
    return bits.reshape(20, -1), np.concatenate(packets), tags


@pytest.mark.parametrize("crc", [None, "CRC16"])
@pytest.mark.parametrize("frames_a_packet", [1, 3])
@pytest.mark.parametrize("change, honest", [(-1, True), (-7, False), (1, False), (130, True)])
def test_it_falls_into_step_at_the_next_packet(crc, frames_a_packet, change, honest, random):
    code = Code(240, 120, crc=crc)
    bits, soft, tags = slipped(code, frames_a_packet, change, honest, random)
    sink = run_stream(soft, mkpolar.stream_decoder(code), tags=tags)
    lengths = [(offset, value) for offset, key, value in tags_of(sink) if key == "packet_len"]
    ends = np.cumsum([length for _, length in lengths]).tolist()
    assert [offset for offset, _ in lengths] == [0, *ends[:-1]] and ends[-1] == len(sink.data())
    packets = np.split(sink.data(), ends[:-1])
    assert [i for i in range(20) if not np.array_equal(packets[i], bits[i])] in ([5], [])


def test_a_stream_that_starts_within_a_frame(random):
    code = Code(90, 45)
    bits, soft = noisy(code, 5, 10, random)
    tags = [tag(33 + 90 * frame, "packet_len", 90) for frame in range(10)]
    sink = run_stream(
        np.r_[random.normal(size=33), soft.ravel()], mkpolar.stream_decoder(code), tags=tags
    )
    assert sink.data() == bits.ravel().tolist()


def test_packets_that_really_begin_within_a_frame_keep_their_bits(random):
    code = Code(200, 100)
    bits, soft = noisy(code, 3.5, 300, random)
    tags = [tag(0, "packet_len", 50), *(tag(50 + 200 * i, "packet_len", 200) for i in range(299))]
    sink = run_stream(soft, mkpolar.stream_decoder(code), tags=tags)
    assert sink.data() == Decoder(code).decode(soft).bits.ravel().tolist()
