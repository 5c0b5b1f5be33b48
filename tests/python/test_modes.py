# SPDX-License-Identifier: GPL-3.0-or-later
"""Burst version 2: its format, its modes, and the commands that use them."""
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import channels, blocks, gr, mkpolar
from gnuradio.mkpolar import Code, _native, simulate
from gnuradio.mkpolar._link.channels import Impairments
from gnuradio.mkpolar._link.flowgraphs import running
from gnuradio.mkpolar._code import rebuild

import air
import burst_model
from flowgraph_tools import Port, payloads_of, pdu, post, receive, tags_of, transmit, wait_for
from tools import ROOT, cli

# Es/N0 at which at most one 500-byte packet in a hundred is lost.
TARGETS = dict(zip(burst_model.MODES, (-4.2, -1.0, 2.0, 4.9, 7.5, 11.2, 15.1), strict=True))


@pytest.mark.blocks
@pytest.mark.parametrize("mode", TARGETS)
def test_a_transmitter_written_from_the_manual(mode, random):
    payloads = [random.bytes(size) for size in (0, 20, random.integers(21, 90), 333)]
    models = [burst_model.burst_2(payload, mode, sps=3) for payload in payloads]
    for ours, model in zip(transmit(None, payloads, sps=3, mode=mode), models):
        assert np.allclose(ours, model, atol=1e-4) and abs(ours.view(np.float32)).max() < 0.87
    good, damaged = receive(None, models, sps=3)
    assert payloads_of(good) == payloads and not damaged
    assert {(metadata["mode"], metadata["version"]) for metadata, _ in good} == {(mode, 2)}


@pytest.mark.blocks
@pytest.mark.parametrize("modulation", burst_model.BITS)
def test_an_own_code_in_every_modulation(modulation, random):
    code, payloads = Code(203, 99, design="precoded", crc="CRC8"), [b"", random.bytes(400)]
    bursts = transmit(code, payloads, modulation, version=2)
    for payload, burst in zip(payloads, bursts):
        assert np.allclose(burst, burst_model.burst_2(payload, modulation, code), atol=1e-4)
    others = [*transmit(code, [b"one"]), *transmit(None, [b"mode"], mode="qpsk-3/4")]
    good, _ = receive(code, bursts + others)
    assert payloads_of(good) == payloads + [b"one", b"mode"]
    assert [good[1][0][key] for key in ("mode", "modulation")] == ["custom", modulation]
    good, damaged = receive(None, bursts + others)
    assert payloads_of(good) == [b"mode"]
    assert [metadata["error"] for metadata, _ in damaged] == ["code mismatch"] * 3


@pytest.mark.parametrize("mode", ["bpsk-1/4", "qpsk-1/2", "qpsk-3/4", "64qam-2/3"])
def test_every_code_of_the_format(mode, random):
    sizes = {}
    for size in (*range(3000), 65535):
        code, count = burst_model.mode_code(mode, size)
        sizes[code.n] = size if count == 1 else sizes.get(code.n, size)
        assert size < 20 or 6 * 8 * (size + 4) >= 5 * count * code.k
    assert len(sizes) == 16
    for n, size in sizes.items():
        code = rebuild(_native.mode_code(mode, size)[0])
        assert code.n == n == math.prod(code.kernels) and max(code.kernels) > 2 and code.constraints
        bits = random.integers(0, 2, (4, code.k))
        assert np.array_equal(code.encode(bits), burst_model.mode_code(mode, size)[0].encode(bits))
    payloads = [random.bytes(size) for size in (*sizes.values(), 65535)]
    assert (
        payloads_of(receive(None, transmit(None, payloads, sps=2, mode=mode), sps=2)[0]) == payloads
    )


def test_every_list_of_the_modes_is_the_librarys():
    names = _native.mode_names()
    assert names == tuple(burst_model.MODES)
    block = (ROOT / "grc/mkpolar_burst_transmitter2.block.yml").read_text()
    assert f"options: [custom, {', '.join(names)}, mode]" in block
    assert str(("custom", *names)) in block


def test_a_short_packet_is_short():
    before = mkpolar.burst_transmitter(Code(1944, 972)).burst_samples(20)
    assert mkpolar.burst_transmitter(mode="qpsk-1/2").burst_samples(20) <= 0.6 * before


@pytest.mark.parametrize("mode, esn0", TARGETS.items())
def test_each_mode_meets_its_target(mode, esn0, random):
    payloads = [random.bytes(500) for _ in range(10)]
    bursts = transmit(None, payloads, mode=mode)
    good, _ = receive(None, air.on_air(bursts, 300, air.offset(0.02), esn0, random))
    assert set(payloads_of(good)) == set(payloads) and len(good) >= 297
    assert np.median([metadata["snr_db"] for metadata, _ in good]) == pytest.approx(esn0, abs=0.5)


@pytest.mark.blocks
def test_each_packet_has_its_own_mode_and_needs_no_other_to_push_it():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter, receiver = mkpolar.burst_transmitter(mode="bpsk-1/2"), mkpolar.burst_receiver()
    late_and_strong = [0.5] + [0] * 47 + [1]
    graph.connect(transmitter, channels.channel_model(0.01, 0, 1, late_and_strong), receiver)
    graph.connect(transmitter, sink)
    out, rejected = Port(graph, receiver, "out"), Port(graph, transmitter, "rejected")
    modes = ["16qam-3/4", None, "QPSK-1/2", "custom"]
    with running(graph):
        for count, mode in enumerate(modes, 1):
            for wrong in "8psk-1/2", 3:
                post(transmitter, pdu(b"no", {"mode": wrong}))
            post(transmitter, pdu(bytes(60 * count - 60), {"mode": mode} if mode else None))
            wait_for(lambda: len(out) == count and len(rejected) == 2 * count)
        heard = [metadata["mode"] for metadata, _ in out.messages()]
        lengths = [transmitter.burst_samples(60 * index, mode) for index, mode in enumerate(heard)]
        wait_for(lambda: len(sink.data()) == sum(lengths))
    assert heard == ["16qam-3/4", "bpsk-1/2", "qpsk-1/2", "bpsk-1/2"]
    assert [value for _, key, value in tags_of(sink) if key == "packet_len"] == lengths
    assert "or 64qam-2/3" in rejected.messages()[0][0]["error"]


@pytest.mark.blocks
def test_headers_of_later_releases_and_lying_ones():
    changes = [dict(kind=0), dict(kind=8), dict(part=1), dict(length=65535), dict(length=9)]
    pieces = [burst_model.burst_2(b"x", "qpsk-1/2", **change) for change in changes]
    good, damaged = receive(
        None, pieces + [burst_model.burst_2(b"y", "qpsk-1/2", number=7, ending=9)]
    )
    assert payloads_of(good) == [b"y"]
    assert [metadata["error"] for metadata, _ in damaged] == ["unknown burst format"] * 3 + [
        "the burst was cut short",
        "the CRC-32 failed",
    ]


def test_a_spread_packet_survives_losing_its_end(random):
    payloads = [random.bytes(500) for _ in range(3)]
    bursts = [burst[: len(burst) * 4 // 5] for burst in transmit(None, payloads, mode="qpsk-1/2")]
    assert payloads_of(receive(None, bursts, Impairments(12))[0]) == payloads


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(mode="qpsk"), "'qpsk'; use bpsk-1/4, .* or 64qam-2/3"),
        (dict(), "or a mode"),
        (dict(code=Code(8, 4), modulation="16qam"), "version 2"),
        (dict(code=Code(8, 4), version=3), "use 1 or 2"),
        (dict(code=Code(8, 4), mode="qpsk-1/2"), "leave those out"),
        (dict(mode="qpsk-1/2", version=1), "leave those out"),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(ValueError, match=message):
        mkpolar.burst_transmitter(**settings)


def test_a_receiver_without_a_code_checks_its_list():
    with pytest.raises(ValueError, match="list_size = 0"):
        mkpolar.burst_receiver(list_size=0)


@pytest.mark.parametrize(
    "kinds",
    [
        "urban,tone,pulses",
        "echo,rayleigh,mirrored",
        "vehicular,rice,phase-noise,impulses",
        "mobile",
    ],
)
def test_loopback_channels(kinds, random):
    Path("in").write_bytes(random.bytes(3000))
    output = cli(f"loopback in -o out --mode qpsk-1/2 --channel {kinds} --ebn0 13 --sps 3").stdout
    assert Path("out").read_bytes() == Path("in").read_bytes() and "2,2,2,2,2,2,2,2,2,3" in output
    assert "echoes:" in output and float(output.split("measured:")[1].split()[1]) == pytest.approx(
        13, abs=3
    )
    seen = output.partition("seen:")[2].split("\n")[0]
    assert all(
        kind in seen for kind in {"tone", "pulses", "impulses", "mirrored"} & {*kinds.split(",")}
    )


def test_rx_hears_any_mode_and_version(random):
    Path("in").write_bytes(random.bytes(2000))
    for flags, text in ("--mode 16QAM-1/2", "16qam-1/2: 2"), (
        "--burst-version 2 --modulation 64qam",
        "(1944,972)",
    ):
        cli("tx in --iq-file air " + flags)
        assert text in cli("rx -o out --iq-file air").stdout
        assert Path("out").read_bytes() == Path("in").read_bytes()
    for flags, text in (
        ("--mode qpsk-1/2 -n 200", "-n does not go with --mode"),
        ("--modulation 16qam", "--burst-version 2"),
        ("--channel rural", "urban"),
    ):
        assert text in cli("loopback in " + flags, status=2).stderr
    assert "weak signal" in cli("loopback in --mode 64qam-2/3 --ebn0 4", status=1).stdout


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize("modulation, bits", [("qpsk", 2), ("16qam", 4), ("64qam", 6)])
def test_simulated_qam_against_a_plain_model(channel, modulation, bits, random):
    code, frames = Code(96, 48, design="reliability"), 6000
    ebn0 = 0.75 * bits + 1.5 * (channel == "rayleigh")
    payloads = random.integers(0, 2, (frames, code.k))
    order = burst_model.interleaved(np.arange(code.n))
    labels = np.array([burst_model.bits_of(value, bits) for value in range(2**bits)])
    points = np.array([burst_model.symbol_of(label, iter([0] * 6)) for label in labels])
    sent = points[code.encode(payloads)[:, order].reshape(-1, bits) @ 2 ** np.arange(bits)[::-1]]
    gains = air.noise(len(sent), random) if channel == "rayleigh" else np.ones(len(sent))
    gains = gains * (bits / 2 * 10 ** (ebn0 / 10)) ** 0.5
    heard = gains * sent + air.noise(len(sent), random)
    likelihoods = np.exp(-abs(heard[:, None] - gains[:, None] * points) ** 2) + 1e-300
    llrs = np.log(likelihoods @ labels / (likelihoods @ (1 - labels))).reshape(frames, -1)
    wrong = (mkpolar.Decoder(code).decode(llrs[:, np.argsort(order)]).bits != payloads).any(axis=1)
    rates = simulate(code, ebn0, channel=channel, modulation=modulation, errors=5000)
    assert wrong.sum() > 300 and rates.bler == pytest.approx(wrong.mean(), rel=0.18)


def test_sim_records_its_modulation():
    line = "sim -n 100 -k 50 --ebn0 3 -o c.csv"
    for frames in 50, 90:
        cli(f"{line} --modulation 64qam --frames {frames}")
    assert "modulation 64qam, not bpsk" in cli(line, status=2).stderr
    assert "L = 8, 64qam" in cli("plot c.csv -o c.svg").stdout
    assert "normal approximation" not in Path("c.svg").read_text()
    assert (
        "carry bits"
        in cli("sim -n 8 -k 4 --ebn0 1 --channel bec --modulation qpsk", status=2).stderr
    )
