# SPDX-License-Identifier: GPL-3.0-or-later
"""A Station talks with a peer that is written from the manual."""
import hashlib

import numpy as np
import pytest
from gnuradio.mkpolar import Station

import air
import station_codes
import station_model as model
from flowgraph_tools import payloads_of, receive
from station_model import ANSWER, CALL, JOINED, ORDINARY
from tools import DATA

pytestmark = pytest.mark.blocks
OWN_ID = 0x12345678


class Peer:
    """It is station 1, and has called station 2."""

    def __init__(self, random, **settings):
        self.station, self.random, self.serial = Station(2, 1, **settings), random, 0
        (answer,) = self.say(model.frame(CALL, (OWN_ID, 0), 0))
        assert (answer.kind, answer.addresses, answer.ids[1]) == (ANSWER, (2, 1), OWN_ID)
        self.ids = OWN_ID, answer.ids[0]

    def hear(self, samples, esn0=20, wait=5000):
        signal = np.pad(samples, (400, 4 * wait))
        noise = air.noise(len(signal), self.random) / 10 ** (esn0 / 20)
        self.sent = self.station.run(signal + noise)
        good, self.others = receive(None, [self.sent])
        return [model.parse(packet) for packet in payloads_of(good)]

    def say(self, packet, esn0=20, wait=5000, **header):
        self.serial += 1
        return self.hear(model.burst(packet, self.serial - 1, **header), esn0, wait)

    def frame(self, **fields):
        return model.frame(JOINED, self.ids, self.serial, **fields)


def test_spans_are_reported_and_payloads_come_in_order(random):
    peer, payloads = Peer(random), [random.bytes(size) for size in (0, 300, 1, 40)]
    stream = model.stream(*payloads)
    (first,) = peer.say(peer.frame(start=200, data=stream[200:320]), esn0=12)
    assert (first.kind, first.ids, first.received) == (ORDINARY, peer.ids[::-1], 0)
    assert (first.heard, first.attempt, first.spans, first.failures) == (1, 0, [(200, 120)], [])
    assert first.esn0 == pytest.approx(12, abs=0.7) and first.delay * 64 == pytest.approx(
        2100, 0.05
    )
    assert peer.station.receive() == []
    (second,) = peer.say(peer.frame(data=stream[:250]))
    assert (second.received, second.spans, peer.station.receive()) == (320, [], payloads[:3])
    (third,) = peer.say(peer.frame(start=100, data=stream[100:]))
    assert (third.received, peer.station.receive()) == (len(stream), payloads[3:])


@pytest.mark.parametrize(
    "mode, size, esn0, steps",
    [
        ("qpsk-3/4", 700, 1.0, [(0, 0), (1, 1), (2, 3)]),
        ("16qam-1/2", 400, 5.9, [(0, 0), (1, 2)]),
        ("64qam-2/3", 1500, 8.8, [(0, 1), (2, 2), (3, 3)]),
        ("qpsk-1/2", 900, -3.2, [(0, 3), (0, 3)]),
    ],
)
def test_only_the_parts_together_are_decoded(mode, size, esn0, steps, random):
    peer, payload = Peer(random), random.bytes(size)
    peer.say(peer.frame())
    packet, progress = peer.frame(data=model.stream(payload)), 0
    for attempt, parts in enumerate(steps):
        assert peer.station.receive() == []
        (answer,) = peer.hear(model.burst(packet, 2, mode, parts, attempt), esn0)
        assert (answer.heard, answer.attempt) == (2, attempt)
        for number, last_part, share in answer.failures:
            assert (number, last_part) == (2, parts[1]) and progress < share < 32
            progress = share
    assert peer.station.receive() == [payload] and progress and not answer.failures


def test_other_receivers_take_a_retry_for_another_format(random, capfd):
    peer, payload = Peer(random, mode="qpsk-1/2"), random.bytes(200)
    peer.say(peer.frame())
    peer.station.send(payload)
    (sent,) = peer.hear([], wait=4000)
    assert (sent.start, sent.data) == (0, model.stream(payload))
    failure = bytes([sent.serial, 24])
    peer.say(peer.frame(report=model.report(sent.serial, failures=failure)), wait=2000, asks=False)
    extension = peer.others
    peer.say(peer.frame(report=model.report(sent.serial, attempt=1)), wait=3000, asks=False)
    for ((metadata, _),) in extension, peer.others:
        assert metadata["error"] == "unknown burst format"
    logged = "".join(capfd.readouterr())
    assert "retransmission between two stations" in logged and "upgrade" not in logged
    counts = peer.station.statistics()
    assert (counts["extensions"], counts["resends"], counts["queued"]) == (1, 1, 1)
    peer.say(peer.frame(received=202), asks=False)
    assert peer.station.statistics()["acknowledged"] == 1


def test_it_answers_no_other_address_and_no_other_session(random):
    peer = Peer(random)
    peer.say(peer.frame())
    data = model.stream(b"no")
    for addresses in (3, 2), (1, 3), (2, 1):
        for label in addresses, (1, 2):
            assert not peer.say(peer.frame(addresses=addresses, data=data), addresses=label)
    assert not peer.say(model.frame(ORDINARY, (OWN_ID, 7), 50, data=data))
    assert not peer.say(random.bytes(100)) and not peer.station.receive()


def test_a_stored_call_is_answered(random):
    call = np.fromfile(DATA / "station-v1.cs8", np.int8).astype(np.float32).view(np.complex64)
    (asked,) = map(model.parse, payloads_of(receive(None, [call / 127])[0]))
    sent = Station(2, 1).run(np.pad(call / 127, (0, 10000)))
    (answer,) = map(model.parse, payloads_of(receive(None, [sent])[0]))
    assert (asked.kind, answer.kind, answer.ids[1]) == (CALL, ANSWER, asked.ids[0])


def test_the_extended_codes_never_change():
    prints = [code.fingerprint for _, codes in station_codes.every_chain() for code in codes]
    assert len(set(prints)) == 64 * 4
    assert hashlib.sha256(" ".join(prints).encode()).hexdigest()[:16] == "a471a6e30ed10ce7"
