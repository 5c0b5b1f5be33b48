# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU encoder and decoder."""
import numpy as np
import pmt
import pytest
from gnuradio import mkpolar
from gnuradio.mkpolar import Code

from flowgraph_tools import payloads_of, pdu, run_messages

pytestmark = pytest.mark.blocks

NOT_PDUS = [
    pmt.PMT_NIL,
    pmt.intern("text"),
    pmt.cons(pmt.from_long(1), pmt.from_long(2)),
    pmt.to_pmt({"a": 1}),
    pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(1, [1j])),
    pmt.cons(pmt.dcons(pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.PMT_NIL), pmt.PMT_T),
]


def soft_packets(code, payloads):
    messages = [pdu(payload, {"number": number}) for number, payload in enumerate(payloads)]
    (coded,) = run_messages(mkpolar.pdu_encoder(code), messages)
    return [(np.frombuffer(bits, np.uint8) - 0.5, metadata) for metadata, bits in coded]


@pytest.mark.parametrize(
    "n, k, crc", [(90, 45, None), (90, 13, "CRC6"), (1944, 972, None), (3, 1, None)]
)
def test_exact_lengths_and_metadata(n, k, crc, random):
    code = Code(n, k, crc=crc)
    payloads = [random.bytes(size) for size in [*range(201), 1500, 65535]] + [bytes(9)]
    packets = [
        pdu(soft + 0.1 * random.standard_normal(len(soft)), metadata)
        for soft, metadata in soft_packets(code, payloads)
    ]
    (out,) = run_messages(mkpolar.pdu_decoder(code), packets)
    assert out == [({"number": number}, payload) for number, payload in enumerate(payloads)]


def test_damaged_packets_never_reach_the_good_port(random):
    code = Code(90, 45)
    payloads = [random.bytes(30) for _ in range(300)]
    packets = [
        pdu(soft + 0.39 * random.standard_normal(len(soft)), metadata)
        for soft, metadata in soft_packets(code, payloads)
    ]
    block = mkpolar.pdu_decoder(code)
    good, damaged = run_messages(block, packets, ("out", "damaged"))
    assert all(data == payloads[metadata["number"]] for metadata, data in good)
    assert (
        len(good) > 30
        and len(damaged) > 30
        and all("number" in m and m["error"] for m, _ in damaged)
    )


def test_no_message_stops_the_decoder(random):
    code = Code(90, 45)
    ((soft, _),) = soft_packets(code, [b"still here"])
    junk = [
        np.zeros(0),
        soft[:-1],
        soft[:90],
        np.append(soft[90:], soft),
        -soft,
        0 * soft,
        np.nan * soft,
        -np.ones(180),
        np.full(180, np.inf),
        random.standard_normal(1100000),
        soft.astype(np.uint8),
    ]
    padded = [np.append(soft, random.standard_normal(extra)) for extra in (7, 90, 1100000)]
    messages = [*map(pdu, junk), *NOT_PDUS, *map(pdu, padded)]
    good, damaged = run_messages(mkpolar.pdu_decoder(code), messages, ("out", "damaged"))
    assert payloads_of(good) == [b"still here"] * 3 and len(damaged) == len(messages) - 3


def test_the_encoder_hands_back_what_it_cannot_take():
    messages = [pdu(bytes(65536), {"id": 7}), *NOT_PDUS, pdu(b"fine")]
    good, rejected = run_messages(mkpolar.pdu_encoder(Code(90, 45)), messages, ("out", "rejected"))
    assert len(good) == 1
    assert rejected[0] == (
        {"id": 7, "error": "the PDU has 65536 bytes; send at most 65535"},
        bytes(65536),
    )
