# SPDX-License-Identifier: GPL-3.0-or-later
"""The stack decoder, against brute force and against the list."""
import numpy as np
import pytest
from gnuradio import fec, mkpolar
from gnuradio.mkpolar import Code, Decoder, simulate
from gnuradio.mkpolar._files import results

from flowgraph_tools import run_stream
from tools import OWN_KERNEL, all_words, block_errors, cli, noisy, sigma_of

CODES = [
    Code(90, 45, design="precoded"),
    Code(144, 72),
    Code(100, 40, [5, 2, 2, 5], "reliability", crc="CRC8"),
    Code(64, 32, [2] * 6, "distance", convolution=0o133, systematic=True),
    Code(43, 20, [3, OWN_KERNEL, 2, 2], "distance", rate_matching="shorten"),
]


@pytest.mark.parametrize("code", CODES, ids=str)
def test_it_loses_as_many_blocks_as_a_list_of_its_size(code, random):
    bits, soft = noisy(code, 1.5, 1500, random)
    for size in 1, 3, 16:
        listed = block_errors(Decoder(code, size), bits, soft)
        stacked = block_errors(Decoder(code, size, algorithm="stack"), bits, soft)
        assert listed > 30 and abs(stacked - listed) < listed**0.5


@pytest.mark.parametrize("arithmetic", ["float", "exact"])
def test_with_2x2_kernels_it_finds_just_what_the_plain_list_does(arithmetic, random):
    code = Code(128, 60, [2] * 7, "reliability", crc="CRC6")
    bits, soft = noisy(code, 1, 150, random)
    soft *= 2 / sigma_of(code, 1) ** 2
    for size in 1, 3, 16:
        stack = Decoder(code, size, arithmetic=arithmetic, algorithm="stack").decode(soft)
        listed = Decoder(code, size, arithmetic=arithmetic).decode(soft)
        assert (stack.bits == listed.bits).all() and (stack.crc_ok == listed.crc_ok).all()
        assert (stack.bits != bits).any()


def test_with_room_for_every_path_it_is_maximum_likelihood(random):
    code = Code(30, 9, [3, 2, 5], "precoded")
    soft = noisy(code, -1, 200, random)[1]
    likeliest = all_words(9)[(soft @ code.encode(all_words(9)).T).argmax(axis=1)]
    assert block_errors(Decoder(code, 512, algorithm="stack"), likeliest, soft) == 0


def test_input_without_information_ends(random):
    code = Code(600, 300, crc="CRC16")
    junk = [np.zeros(600), np.full(600, np.nan), random.choice([-np.inf, np.inf], 600)]
    result = Decoder(code, 64, algorithm="stack").decode([*junk, random.normal(size=600)])
    assert not result.crc_ok[2:].any() and result.bits.max() <= 1


def test_the_simulator():
    cli("sim -n 90 -k 45 --algorithm stack --ebn0 1.5 --frames 4000 -o c.csv")
    (row,) = results.read("c.csv")
    listed = simulate(Code(90, 45), 1.5, frames=4000)
    assert row.cells["algorithm"] == "stack" and listed.block_errors > 200
    assert row.rates.block_errors == pytest.approx(listed.block_errors, rel=0.05)


@pytest.mark.blocks
def test_the_blocks(random):
    code = CODES[0]
    soft = noisy(code, 0, 100, random)[1]
    wanted = Decoder(code, 4, algorithm="stack").decode(soft).bits.ravel().tolist()
    variable = mkpolar.fec_decoder.make(code, 4, algorithm="stack")
    for block in mkpolar.stream_decoder(code, 4, algorithm="stack"), fec.decoder(variable, 4, 1):
        assert run_stream(soft, block).data() == wanted
