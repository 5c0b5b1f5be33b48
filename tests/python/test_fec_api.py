# SPDX-License-Identifier: GPL-3.0-or-later
"""The FEC variables in each of GNU Radio's deployments, and beside its own polar code."""
import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr, mkpolar
from gnuradio.mkpolar import Code, Decoder
from gnuradio.mkpolar._link.flowgraphs import running

from flowgraph_tools import payloads_of, pdu, post, run_messages, run_stream, tag, wait_for
from tools import noisy

pytestmark = pytest.mark.blocks
encoder, decoder = mkpolar.fec_encoder.make, mkpolar.fec_decoder.make


def padded(bits, code):
    return np.pad(bits, (0, -len(bits) % code.k)).reshape(-1, code.k)


@pytest.mark.parametrize("n, k", [(90, 45), (90, 13), (200, 58), (97, 50), (1944, 7)])
def test_stream_tagged_and_async_agree(n, k, random):
    """gnuradio 6445"""
    code = Code(n, k)
    bits, soft = noisy(code, 1, 6, random)
    codewords, decoded = code.encode(bits), Decoder(code).decode(soft).bits
    assert run_stream(bits, fec.encoder(encoder(code), 1, 1)).data() == codewords.ravel().tolist()
    assert run_stream(soft, fec.decoder(decoder(code), 4, 1)).data() == decoded.ravel().tolist()

    packets = [slice(0, 1), slice(1, 4), slice(4, 6)]
    for values, block, wanted in (
        (bits, fec.tagged_encoder(encoder(code), 1, 1, "len"), codewords),
        (soft, fec.tagged_decoder(decoder(code), 4, 1, "len"), decoded),
    ):
        tags = [tag(values[: packet.start].size, "len", values[packet].size) for packet in packets]
        assert run_stream(values, block, tags=tags).data() == wanted.ravel().tolist()
    for values, block, wanted in (
        (bits, fec.async_encoder(encoder(code)), codewords),
        (soft, fec.async_decoder(decoder(code)), decoded),
    ):
        (out,) = run_messages(block, [pdu(values[packet].ravel()) for packet in packets])
        assert payloads_of(out) == [wanted[packet].tobytes() for packet in packets]


@pytest.mark.parametrize("threading, count", [(None, 1), ("ordinary", 3), ("capillary", 4)])
def test_extended(threading, count, random):
    code = Code(90, 37)
    bits, soft = noisy(code, 2, 48, random)
    block = fec.extended_encoder([encoder(code) for _ in range(count)], threading, "11")
    assert run_stream(bits, block).data() == code.encode(bits).ravel().tolist()
    block = fec.extended_decoder([decoder(code, 4) for _ in range(count)], threading, None, "11")
    assert run_stream(soft, block).data() == Decoder(code, 4).decode(soft).bits.ravel().tolist()


def test_two_stream_blocks_may_name_one_variable(random):
    code, graph = Code(90, 40), gr.top_block()
    shared, branches = decoder(code), []
    for _ in range(2):
        bits, soft = noisy(code, 12, 3000, random)
        branches.append((bits.ravel().tolist(), blocks.vector_sink_b()))
        graph.connect(
            blocks.vector_source_f(soft.ravel().tolist()),
            fec.decoder(shared, 4, 1),
            branches[-1][1],
        )
    graph.run()
    assert all(sink.data() == bits for bits, sink in branches)


def test_a_tagged_packet_of_any_length_is_padded(random):
    code, bits = Code(90, 45), random.integers(0, 2, 100)
    block = fec.extended_tagged_encoder(encoder(code), "11", "len")
    sink = run_stream(bits, block, tags=[tag(0, "len", 100)])
    assert sink.data() == code.encode(padded(bits, code)).ravel().tolist()


@pytest.mark.parametrize("n, k, pad", [(90, 45, True), (90, 13, True), (200, 100, False)])
@pytest.mark.parametrize("reverse", [False, True])
def test_packed_async_keeps_every_byte(n, k, pad, reverse, random):
    """gnuradio 8023"""
    code = Code(n, k)
    payloads = [random.bytes(size) for size in range(1, 201)]
    block = fec.async_encoder(encoder(code, pad_to_bytes=pad), True, reverse, False)
    (coded,) = run_messages(block, [pdu(payload) for payload in payloads])
    soft = [pdu(np.unpackbits(np.frombuffer(data, np.uint8)) - 0.5) for data in payloads_of(coded)]
    (out,) = run_messages(fec.async_decoder(decoder(code), True, reverse), soft)
    assert [data[: len(sent)] for data, sent in zip(payloads_of(out), payloads)] == payloads


def test_async_decoder_takes_any_length(random):
    """gnuradio 2965"""
    code = Code(90, 37, crc="CRC8")
    bits, soft = noisy(code, 8, 3, random)
    lengths = [0, 1, 89, 91, 180, 90]
    messages = [pdu(soft.ravel()[:length]) for length in lengths] + [pdu(-soft.ravel())]
    variable = decoder(code)
    (out,) = run_messages(fec.async_decoder(variable), messages)
    # From 3.10.10 on, the stock block rounds 89 values up to a codeword.
    rounded_up = int(gr.minor_version()) >= 10
    for (metadata, data), length in zip(out, lengths):
        whole = 1 if rounded_up and length == 89 else length // 90
        assert data.startswith(bits[:whole].tobytes()) and metadata["iterations"] == 0
    assert out[-1][0]["iterations"] == variable.crc_failures() == 3
    assert variable.frames() == 7 + rounded_up


def test_a_rounded_up_codeword_stays_within_the_async_decoders_buffer():
    """The stock block copies a PDU to a buffer that it sizes from the MTU, and we read that."""
    for n, k in (90, 37), (1000, 3), (64, 64), (200, 199):
        variable = decoder(Code(n, k, design="distance"), 1)
        for mtu in range(1, 300):
            room = int(8 * mtu / variable.rate() + 0.5)
            variable.set_frame_size(int(room * variable.rate() + 0.5))
            assert variable.get_input_size() <= room


def test_a_pdu_over_the_mtu_touches_no_memory():
    """gnuradio 2965. The stock block throws on it, which ends that block's thread."""
    variable, graph = decoder(Code(90, 45)), gr.top_block()
    block = fec.async_decoder(variable, False, False, 16)
    graph.msg_connect(block, "out", blocks.message_debug(), "store")
    post(block, pdu(np.ones(90 * 50)))
    with running(graph):
        wait_for(lambda: block.nmsgs(pmt.intern("in")) == 0)
    assert variable.frames() == 0


def test_every_size_survives_the_async_decoders_rounding():
    for n in 90, 200, 1944:
        for k in range(1, n, max(1, n // 200)):
            rate = decoder(Code(n, k, design="distance"), 1).rate()
            assert all(int(words * n * rate) == words * k for words in range(1, 33))


def stock_arguments(code):
    frozen = np.setdiff1d(np.arange(code.n), code.info_set).tolist()
    return code.n, code.k, frozen, [0] * len(frozen)


@pytest.mark.parametrize("n, k", [(32, 11), (256, 128), (1024, 700)])
def test_gnu_radios_polar_code_and_ours_decode_each_other(n, k, random):
    code = Code(n, k, bit_reversed=True)
    bits, soft = noisy(code, 6, 20, random)
    theirs = run_stream(
        bits, fec.encoder(fec.polar_encoder.make(*stock_arguments(code)), 1, 1)
    ).data()
    assert theirs == code.encode(bits).ravel().tolist()
    assert (
        run_stream(np.array(theirs) - 0.5, fec.decoder(decoder(code), 4, 1)).data()
        == bits.ravel().tolist()
    )
    for stock in (
        fec.polar_decoder_sc.make(*stock_arguments(code)),
        fec.polar_decoder_sc_list.make(4, *stock_arguments(code)),
    ):
        assert run_stream(soft, fec.decoder(stock, 4, 1)).data() == bits.ravel().tolist()


def test_plain_sc_makes_gnu_radios_very_mistakes(random):
    code = Code(256, 128, bit_reversed=True)
    bits, soft = noisy(code, 1, 100, random)
    ours = Decoder(code, 1, arithmetic="float").decode(soft).bits
    stock = fec.decoder(fec.polar_decoder_sc.make(*stock_arguments(code)), 4, 1)
    assert (ours != bits).any() and run_stream(soft, stock).data() == ours.ravel().tolist()
