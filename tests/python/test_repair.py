# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --repair: its packets against the manual, and the losses that they mend."""
import hashlib
import io
import os
import struct
from pathlib import Path

import numpy as np
import pytest
from gnuradio.mkpolar import Code
from gnuradio.mkpolar._link.transfer import Collector, packets, repair_count, survey

from flowgraph_tools import receive, transmit
from tools import DATA, cli, peak_kilobytes

STORED_TEXT = b"".join(b"%d squared is %d. " % (n, n * n) for n in range(400))


def sent(content, piece_size, percent):
    file = io.BytesIO(content)
    transfer = survey(file, piece_size)
    return list(packets(file, transfer, 1, repair_count(transfer, percent)))


def collected(arrived, journal=None):
    """The file, or None."""
    collector = Collector(journal or io.BytesIO())
    for packet in arrived:
        collector.add(packet)
    if not collector.complete:
        return None
    collector.write_file("out")
    return Path("out").read_bytes()


def product(a, b):
    """In GF(256), by shifting and adding."""
    total = 0
    for bit in range(8):
        total = total ^ a * (b >> bit & 1)
        a = a << 1 ^ 0x11D * (a >> 7)
    return total


def repairs_by_the_manual(content, piece_size, percent):
    def up(a, b):
        return -(-a // b)

    count, length = max(1, up(len(content), piece_size)), min(piece_size, len(content))
    repairs = up(count * percent, 100)
    width = next(
        up(count, d)
        for d in range(255, 0, -1)
        if up(count, up(count, d)) + up(repairs, up(count, d)) <= 256
    )
    depth, turns, s = up(count, width), [], 1
    for _ in range(256):
        s = (1664525 * s + 1013904223) % 2**32
        turns.append(s * width >> 32)
    padded = np.frombuffer(content.ljust(depth * width * length, b"\0"), np.uint8)
    table = padded.reshape(depth, width, length).astype(int)
    groups = np.array([np.roll(row, turn, axis=0) for row, turn in zip(table, turns)])
    inverses = np.argmax(product(*np.mgrid[:256, :256]) == 1, axis=1)
    for i in range(repairs):
        row = depth + i // width
        group = (i + turns[row]) % width
        terms = product(groups[:, group], inverses[row ^ np.arange(depth)][:, None])
        yield b"".join(
            [
                b"MKR\x01" + hashlib.sha256(content).digest()[:16] + bytes([depth, row]),
                len(content).to_bytes(6, "big") + struct.pack(">HI", piece_size, group),
                np.bitwise_xor.reduce(terms).astype(np.uint8).tobytes(),
            ]
        )


SHAPES = [(0, 9, 12), (1, 9, 300), (99, 1024, 1), (2049, 1024, 50), (900, 1, 7), (70001, 97, 12)]


@pytest.mark.parametrize("size, piece_size, percent", [*SHAPES, (2000, 33, 1000)])
def test_the_packets_are_those_of_the_manual(size, piece_size, percent, random):
    content = random.bytes(size)
    wanted = sent(content, piece_size, 0) + [*repairs_by_the_manual(content, piece_size, percent)]
    assert sent(content, piece_size, percent) == wanted


@pytest.mark.parametrize("size, piece_size", [(0, 9), (1, 9), (2049, 1024), (12800, 100), (97, 1)])
def test_in_one_group_any_packets_will_do_that_are_as_many_as_the_pieces(size, piece_size, random):
    content = random.bytes(size)
    all_sent = sent(content, piece_size, 100)
    for _ in range(5):
        some = [all_sent[i] for i in random.permutation(len(all_sent))[: len(all_sent) // 2]]
        assert collected(some) == content and collected(some[1:] * 2) is None


@pytest.mark.parametrize(
    "loss, runs",
    [(loss, 5) for loss in ("scattered", "gap", "periodic")]
    + [pytest.param(loss, 100, marks=pytest.mark.full) for loss in ("scattered", "gap")],
)
def test_a_megabyte_survives_the_loss_of_a_twentieth(loss, runs, random):
    content = random.bytes(1 << 20)
    all_sent, arrivals = sent(content, 1024, 12), 0
    places, gap = np.arange(len(all_sent)), -(-len(all_sent) // 20)
    for start in np.linspace(0, len(all_sent) - gap, runs).astype(int):
        kept = {
            "scattered": random.random(len(places)) >= 0.05,
            "gap": (places < start) | (places >= start + gap),
            "periodic": (places - start) % 20 > 0,
        }[loss]
        arrivals += collected(all_sent[i] for i in places[kept]) == content
    assert arrivals >= 0.99 * runs


def test_runs_with_different_percentages_help_each_other(random):
    content = random.bytes(6000)
    pieces = sent(content, 10, 0)
    kept = [pieces[i] for i in random.permutation(600)[:500]]
    first, second = sent(content, 10, 14)[600:], sent(content, 10, 60)[600:700]
    assert first[0][20] != second[0][20]
    assert collected(kept + first) is None and collected(kept + second) is None
    journal = io.BytesIO()
    assert collected(kept + first, journal) is None and collected(second, journal) == content


def test_a_crash_anywhere_loses_nothing_that_was_written(random):
    content, journal = random.bytes(200), io.BytesIO()
    arrived = sent(content, 20, 50)[5:]
    assert collected(arrived, journal) == content
    record = 10 + len(arrived[0])
    for length in range(0, len(journal.getvalue()), 7):
        cut = io.BytesIO(journal.getvalue()[:length])
        assert collected(arrived[max(0, length - 23) // record :], cut) == content


def test_repairs_that_lie_never_give_a_wrong_file(random):
    content, journal = random.bytes(200), io.BytesIO()
    all_sent = sent(content, 20, 20)
    for position in range(len(all_sent[-1])):
        for value in 0, 1, 9, 255:
            lie = bytearray(all_sent[-1])
            lie[position] = value
            assert collected([*all_sent[1:10], bytes(lie)]) in (None, content)
        assert collected([*all_sent[1:10], all_sent[-1][:position]]) is None
    lie = all_sent[-1][:-1] + bytes([all_sent[-1][-1] ^ 1])
    assert collected([*all_sent[1:10], lie], journal) is None
    assert collected(all_sent[2:], journal) == content


def test_repairs_that_cannot_help_take_no_room(random):
    all_sent, journal = sent(random.bytes(6000), 10, 12), io.BytesIO()
    collected(all_sent[1:600] + all_sent[600:][:1] * 50, journal)
    assert len(journal.getvalue()) <= 23 + 602 * (10 + len(all_sent[0]))


def test_tx_and_rx_mend_a_gap_across_two_runs(data):
    said = cli("tx in --iq-file air --mode qpsk-1/2 --repair 25").stdout
    samples = np.fromfile("air", np.complex64)
    assert f"20 packets and 5 repair packets, {len(samples)} samples" in said
    samples[len(samples) // 4 :].tofile("late")
    samples[: len(samples) // 10].tofile("early")
    error = cli("rx -o out --iq-file late", status=1).stderr
    assert "7 of 20 packets are missing" in error and "5 repair packets are too few" in error
    assert "5 packets mended" in cli("rx -o out --iq-file early").stdout
    assert Path("out").read_bytes() == data and not os.path.exists("out.partial")


def test_repairs_follow_what_tx_sends_without_them(data):
    """A released receiver takes only packets that begin with MKF for pieces."""
    cli("tx in --iq-file plain")
    cli("tx in --iq-file air --repair 12.5")
    assert Path("air").read_bytes().startswith(Path("plain").read_bytes())
    good, _ = receive(Code(1944, 972), [np.fromfile("air", np.complex64)])
    assert [bytes(payload[:4]) for _, payload in good] == [b"MKF\x01"] * 20 + [b"MKR\x01"] * 3


def test_loopback_mends(data):
    assert "packets mended" in cli("loopback in -o out --ebn0 1.1 --repair 200").stdout
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize("percent", ["-1", "nan", "1001", "some"])
def test_a_wrong_percentage(percent, data):
    assert "from 0 to 1000" in cli(f"tx in --iq-file air --repair {percent}", status=2).stderr


def test_a_version_2_partial_file():
    """It lacks pieces 0 to 39, and holds 34 repair packets."""
    Path("out.partial").write_bytes((DATA / "transfer-v2.partial").read_bytes())
    np.concatenate(transmit(Code(1944, 972), sent(STORED_TEXT, 32, 0)[:6])).tofile("air")
    assert "34 packets mended" in cli("rx -o out --iq-file air").stdout
    assert Path("out").read_bytes() == STORED_TEXT


SEND_AND_MEND = """
from gnuradio.mkpolar._link.transfer import Collector, packets, repair_count, survey
with open("in", "rb") as file, open("journal", "w+b") as journal:
    transfer, collector = survey(file, 16), Collector(journal)
    for i, packet in enumerate(packets(file, transfer, 1, repair_count(transfer, 2))):
        if i % 1000:
            collector.add(packet)
assert collector.complete and collector.mended
"""


@pytest.mark.full
def test_memory_does_not_grow_with_the_pieces(random):
    def peak_for(pieces):
        Path("in").write_bytes(random.bytes(16 * pieces))
        return peak_kilobytes(SEND_AND_MEND)

    assert peak_for(120000) < peak_for(1000) + 5000
