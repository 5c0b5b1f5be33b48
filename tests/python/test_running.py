# SPDX-License-Identifier: GPL-3.0-or-later
"""What may change while a flowgraph runs, and blocks that must keep it running."""
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, mkpolar
from gnuradio import pdu as pdu_blocks
from gnuradio.mkpolar import Code
from gnuradio.mkpolar._link.flowgraphs import running

from flowgraph_tools import Port, pdu, post, wait_for
from tools import noisy

pytestmark = pytest.mark.blocks


def test_the_stream_decoders_list_size(random):
    code = Code(90, 40, crc="CRC8")
    soft = noisy(code, 2, 200, random)[1]
    graph, decoder = gr.top_block(), mkpolar.stream_decoder(code, 1, threads=2)
    graph.connect(blocks.vector_source_f(soft.ravel().tolist(), True), decoder, blocks.null_sink(1))

    def failure_rate():
        counts = []
        for _ in range(2):
            later = decoder.frames() + 20000
            wait_for(lambda: decoder.frames() > later)
            counts.append(np.array([decoder.crc_failures(), decoder.frames()]))
        return np.divide(*(counts[1] - counts[0]))

    with running(graph):
        before = failure_rate()
        for size in 40, 2, 8:
            decoder.set_list_size(size)
        with pytest.raises(ValueError, match="list_size = 5000"):
            decoder.set_list_size(5000)
        assert failure_rate() < before / 2


def test_the_links_mode_and_list_size(random):
    code = Code(144, 72)
    transmitter, receiver = mkpolar.burst_transmitter(code, version=2), mkpolar.burst_receiver(code)
    graph = gr.top_block()
    graph.connect(transmitter, receiver)
    heard = Port(graph, receiver, "out")
    modes = ["custom", "16qam-1/2", "bpsk-1/4", "custom", "16qam-1/2", "qpsk-1/2"]
    with running(graph):
        for count, mode in enumerate(modes, 1):
            transmitter.set_mode(mode)
            receiver.set_list_size(12 * count)
            post(transmitter, pdu(random.bytes(300)))
            wait_for(lambda: transmitter.sent() == count)
        wait_for(lambda: len(heard) >= 5)
    assert [metadata["mode"] for metadata, _ in heard.messages()][:5] == modes[:5]
    for change, words in (
        (lambda: receiver.set_list_size(0), "use 1 to 1024"),
        (lambda: transmitter.set_mode("8psk"), "use bpsk-1/4"),
        (lambda: mkpolar.burst_transmitter(code).set_mode("qpsk-1/2"), "use version 2"),
    ):
        with pytest.raises(ValueError, match=words):
            change()


@pytest.mark.parametrize("settings", [{"code": Code(1944, 972)}, {"mode": "bpsk-1/4"}], ids=str)
def test_no_burst_stalls_a_tagged_stream_block(settings):
    graph, transmitter = gr.top_block(), mkpolar.burst_transmitter(**settings)
    cutter = pdu_blocks.tagged_stream_to_pdu(gr.types.complex_t, "packet_len")
    graph.connect(transmitter, cutter)
    bursts, rejected = Port(graph, cutter, "pdus"), Port(graph, transmitter, "rejected")
    with running(graph):
        for size in 200, 30000, 2048:
            post(transmitter, pdu(bytes(size)))
        wait_for(lambda: len(bursts) == 2 and len(rejected) == 1)
    assert [len(own) for _, own in bursts.messages()] == [
        *map(transmitter.burst_samples, (200, 2048))
    ]
    assert "minimum output buffer above" in rejected.messages()[0][0]["error"]


def test_no_message_stops_the_statistics():
    graph, statistics = gr.top_block(), mkpolar.link_statistics()
    decoder = mkpolar.pdu_decoder(Code(12, 6))
    graph.msg_connect(decoder, "out", statistics, "received")
    messages = [pmt.PMT_T, pmt.cons(pmt.PMT_T, pmt.PMT_NIL), pdu(b"x", {"snr_db": "high"})]
    with running(graph):
        for count, message in enumerate([*messages, pdu(b"x", {"snr_db": 7.0})], 1):
            statistics.to_basic_block()._post(pmt.intern("received"), message)
            wait_for(lambda: statistics.readings()["Received"] == str(count))
        wait_for(lambda: statistics.readings()["Es/N0"] == "7.0 dB")
