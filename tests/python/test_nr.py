# SPDX-License-Identifier: GPL-3.0-or-later
"""5G's codes, against TS 38.212's own rules and the codewords that other tools make."""
import hashlib

import numpy as np
import pytest
from gnuradio import mkpolar
from gnuradio.mkpolar import Code, Decoder, simulate

from flowgraph_tools import payloads_of, receive, run_stream, transmit
from tools import cli, noisy, transform

CRC24C = 0x1B2B117


def sizes(channel):
    """Across every branch of the standard: each mother length, and each kind of rate matching."""
    payloads = (12, 13, 19, 20, 33, 56, 140) + (359, 700, 1012) * (channel == "uci")
    lengths = 21, 32, 36, 54, 72, 108, 144, 210, 216, 300, 432, 577, 864, 1087, 1728, 8192
    for k in payloads:
        checks = 24 if channel == "dci" else 9 if k < 20 else 11
        yield from ((n, k) for n in lengths if n >= k + checks and (k < 360 or n < 1088))


@pytest.mark.parametrize(
    "channel, digest", [("uci", "16dfb84d0bbbb0f5"), ("dci", "ade497118491acee")]
)
def test_the_codewords_are_those_that_agreed_with_other_tools(channel, digest):
    """The same encoder made 565 uplink and 184 downlink codewords as MATLAB's 5G Toolbox does."""
    words = hashlib.sha256()
    for n, k in sizes(channel):
        code = Code.nr(n, k, channel, rnti=(n * k) % 65536 * (channel == "dci"))
        bits = np.unpackbits(np.frombuffer(hashlib.shake_128(b"%d" % n).digest(127), np.uint8))[:k]
        words.update(code.encode(bits))
        result = Decoder(code, 2).decode(code.encode(bits))
        assert result.crc_ok and (result.bits == bits).all(), (n, k)
    assert words.hexdigest()[:16] == digest


def inputs_of(code, bits):
    """For a code that sends every bit of x. T2's transform is its own inverse."""
    x = np.zeros(2 ** len(code.kernels), int)
    x[code.sent_positions] = code.encode(bits)
    return x @ transform(code.kernels) % 2


@pytest.mark.parametrize("k", [12, 19, 57, 140])
def test_a_downlink_crc_covers_24_ones_and_carries_the_rnti(k, random):
    bits, rnti = random.integers(0, 2, k), int(random.integers(65536))
    code = Code.nr(864, k, "dci", rnti=rnti)
    message = inputs_of(code, bits)[code.message_positions]
    rest = int("1" * 24 + "".join(map(str, message)), 2) ^ rnti
    while rest >> 24:
        rest ^= CRC24C << rest.bit_length() - 25
    assert rest == 0 and (message[:k] == bits).all()
    assert not Decoder(Code.nr(864, k, "dci", rnti=rnti ^ 1)).decode(code.encode(bits)).crc_ok


@pytest.mark.parametrize("n", [128, 256, 512])
def test_uplink_parity_checks_follow_the_cyclic_register(n, random):
    code = Code.nr(n, 16, "uci")
    inputs, register = inputs_of(code, random.integers(0, 2, 16)), [0] * 5
    for position, value in enumerate(inputs):
        register = register[1:] + register[:1]
        if position in code.info_set:
            register[0] ^= value
        else:
            assert value == (register[0] if position in code.constraints else 0)
    assert code.constraints


def test_the_broadcast_point_is_the_published_one():
    """robmaunder/polar-3gpp-matlab has 1e-3 at an Es/N0 of -7.233 dB, in QPSK with a list of 8."""
    ebn0 = -7.233 + 10 * np.log10(864 / 64)
    # That decoder makes no second attempt, and with soft output neither does ours.
    rates = simulate(Code.load("nr-bch"), ebn0, errors=300, soft_output=True)
    assert rates.bler == pytest.approx(1e-3, rel=0.3)


def test_early_crc_bits_save_frames(random):
    """With soft output they are only checked at the end."""
    code = Code.nr(108, 40, "dci", rnti=0x4601)
    bits, soft = noisy(code, 3.8, 8000, random)
    results = [Decoder(code, soft_output=plainly).decode(soft) for plainly in (False, True)]
    saved, plain = ((result.bits == bits).all(axis=1) for result in results)
    assert (saved >= plain).all() and (~saved).sum() < 0.9 * (~plain).sum()
    assert (results[0].crc_ok <= saved).all() and (results[0].crc_ok != saved).sum() < 10
    assert not Decoder(Code.nr(108, 40, "dci", rnti=0x4600)).decode(soft).crc_ok.any()


def test_noise_passes_the_crc_only_as_often_as_its_width_allows(random):
    for code, width in (Code.nr(108, 16, "uci"), 6), (Code.nr(108, 40, "uci"), 11):
        passed = Decoder(code, 8).decode(random.standard_normal((30000, 108))).crc_ok.mean()
        assert passed == pytest.approx(1 - (1 - 2**-width) ** 8, rel=0.3)
    # If its 7 early CRC bits were constraints, 18 of these would pass.
    noise = random.integers(-99, 99, (300000, 216), np.int8)
    assert Decoder(Code.nr(216, 140, "dci"), 8).decode(noise).crc_ok.sum() <= 2


@pytest.mark.blocks
def test_they_work_in_the_blocks(random):
    code = Code.load("nr-bch")
    bits, soft = noisy(code, 6, 20, random)
    assert (
        run_stream(bits, mkpolar.stream_encoder(code)).data() == code.encode(bits).ravel()
    ).all()
    assert (run_stream(soft, mkpolar.stream_decoder(code)).data() == bits.ravel()).all()
    code, payload = Code.nr(300, 150, "uci").extended(77), random.bytes(100)
    assert payloads_of(receive(code, transmit(code, [payload], version=2))[0]) == [payload]


def test_names_and_commands():
    assert Code.load("nr-dci:108,40,0x4601") == Code.nr(108, 40, "dci", rnti=0x4601)
    assert Code.load("nr-bch") == Code.nr(864, 32, "bch") != Code.nr(864, 32, "dci")
    assert cli("sim --code nr-uci:60,20 --ebn0 1 --frames 9").stdout.count(",3,sent,") == 1
    assert "5G uplink code:" in cli("design -n 60 -k 20 --ebn0 1").stdout
    for flags in "-n 60 -k 5", "--code nr-uci:60,20":
        assert "5G uplink code:" not in cli(f"design {flags} --ebn0 1").stdout


@pytest.mark.parametrize(
    "name, message",
    [
        ("nr-uci:1088,360", "segments"),
        ("nr-uci:1050,1013", "segments"),
        ("nr-uci:100,11", "only from 12 bits up"),
        ("nr-uci:30,20", "5G allows 31 to 8192"),
        ("nr-uci:20,12", "5G allows 21 to 8192"),
        ("nr-uci:8193,20", "5G allows 31 to 8192"),
        ("nr-uci:100,20,5", "is for downlink control"),
        ("nr-dci:432,141,1", "12 to 140 bits"),
        ("nr-dci:432,11,1", "pads a shorter payload"),
        ("nr-dci:432,40,65536", "rnti = 65536"),
        ("nr-bch:432,32", "has n = 864 and k = 32"),
        ("nr-pucch:1,2", "use nr-uci:N,K"),
    ],
)
def test_what_the_standard_lacks_is_named(name, message):
    with pytest.raises(ValueError, match=f"{name}: .*{message}"):
        Code.load(name)
