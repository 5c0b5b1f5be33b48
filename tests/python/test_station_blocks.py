# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations in flowgraphs, and in mkpolar loopback."""
import re
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar._link.channels import Impairments, channel_blocks
from gnuradio.mkpolar._link.flowgraphs import running

from flowgraph_tools import Port, payloads_of, pdu, post, tags_of, wait_for
from tools import cli


def pair_in(graph, **settings):
    one, other = mkpolar.link_station(1, 2, **settings), mkpolar.link_station(2, 1, **settings)
    forth, back = (channel_blocks(Impairments(9, seed=seed), 4) for seed in (1, 2))
    graph.connect(one, *forth, other, *back, mkpolar.loop_delay(16384), one)
    return one, other


@pytest.mark.blocks
@pytest.mark.parametrize("duplex", ["full", "half"])
def test_pdus_cross_both_ways_and_through_a_lock(duplex, random):
    graph = gr.top_block()
    one, other = pair_in(graph, duplex=duplex)
    forth, back = Port(graph, other, "out"), Port(graph, one, "out")
    rejected, panel = Port(graph, one, "rejected"), mkpolar.link_statistics()
    graph.msg_connect(one, "status", panel, "station")
    payloads = [b"", *(random.bytes(size) for size in random.integers(1, 1500, 40))]
    with running(graph):
        for message in [*map(pdu, payloads), pmt.PMT_T, pdu(bytes(65536))]:
            post(one, message)
        assert other.send(b"hello")
        wait_for(lambda: len(forth) > 5)
        graph.lock()
        graph.unlock()
        wait_for(lambda: panel.readings().get("Acknowledged") == "41" and len(back))
        wait_for(lambda: len(forth) == len(payloads))
    assert payloads_of(forth.messages()) == payloads and payloads_of(back.messages()) == [b"hello"]
    assert [metadata["error"][:11] for metadata, _ in rejected.messages()] == [
        "the message",
        "the PDU has",
    ]
    shown = panel.readings()
    assert shown["Peer"] == "connected" and shown["Mode"].startswith("16qam")
    assert one.statistics()["round_trip"] == pytest.approx(4096, abs=200)


@pytest.mark.blocks
def test_without_a_peer_it_hands_back_and_rejects_behind_a_short_queue(random):
    graph, station = gr.top_block(), mkpolar.link_station(
        give_up=True, patience=1, queue_limit=9000
    )
    graph.connect(blocks.null_source(8), station, blocks.null_sink(8))
    ports = [Port(graph, station, name) for name in ("unacknowledged", "rejected")]
    payloads = [random.bytes(300) for _ in range(3)]
    for payload in payloads:
        post(station, pdu(payload))
    with running(graph):
        wait_for(lambda: sum(map(len, ports)) == 3)
    assert [payloads_of(port.messages()) for port in ports] == [payloads[:1], payloads[1:]]
    assert station.statistics()["peer"] == "gone"


@pytest.mark.blocks
def test_a_radio_gets_the_same_bursts_each_with_its_length():
    sinks = []
    for bursts_only in False, True:
        graph, station = gr.top_block(), mkpolar.link_station(bursts_only=bursts_only, lead_in=77)
        sinks.append(blocks.vector_sink_c())
        graph.connect(blocks.null_source(8), blocks.head(8, 300000), station, sinks[-1])
        assert station.send(b"anyone there?")
        graph.run()
    stream, bursts = (np.array(sink.data()) for sink in sinks)
    starts, _, lengths = zip(*tags_of(sinks[1]))
    assert len(stream) == 300000 and np.array_equal(stream[stream != 0], bursts[bursts != 0])
    assert len(starts) > 1 and [*starts, len(bursts)] == [0, *np.cumsum(lengths)]
    assert np.flatnonzero(bursts)[0] == 77 + 4 * (16 - 6)


@pytest.mark.blocks
def test_a_loop_delay_closes_a_loop_and_ends_with_its_input():
    graph, adder, sink = gr.top_block(), blocks.add_cc(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([1] * 5000), adder, mkpolar.loop_delay(7), (adder, 1))
    graph.connect(adder, sink)
    graph.run()
    assert sink.data() == [1 + index // 7 for index in range(5000)]
    with pytest.raises(ValueError, match="samples = 0; use 1 to"):
        mkpolar.loop_delay(0)


@pytest.mark.parametrize(
    "options",
    ["", "--ebn0 12 --channel urban,tone --duplex half --clock-offset 300 --frequency-offset 0.1"],
)
def test_loopback_says_what_the_stations_did(options, data):
    line = f"loopback in -o out --mode auto --sps 2 {options}"
    report = cli(line).stdout
    assert Path("out").read_bytes() == data and "20 acknowledged, 0 not" in report
    assert float(re.search(r"(\S+) bits a symbol", report)[1]) > 0.8
    assert cli(line).stdout == report


def test_loopback_gives_up_without_a_signal(data):
    result = cli("loopback in -o out --mode auto --sps 2 --ebn0 -20", status=1)
    assert "given up" in result.stderr and "raise --ebn0" in result.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "options", ["--mode auto -n 90", "--mode auto --repeat 2", "--mode qpsk-1/2 --duplex half"]
)
def test_loopback_refuses_what_does_not_go_together(options, data):
    assert options.split()[2] in cli(f"loopback in {options}", status=2).stderr
