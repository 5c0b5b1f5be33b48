# SPDX-License-Identifier: GPL-3.0-or-later
"""Systematic codes. tests/core/properties.c tries a thousand random ones too."""
import pickle

import numpy as np
import pytest
from gnuradio import fec
from gnuradio.mkpolar import Code, Decoder, simulate, tune

from flowgraph_tools import run_stream
from tools import DATA, OWN_KERNEL, all_words, cli, noisy


def random_settings(random):
    kernels = random.choice([2, 2, 2, 3, 3, 5], random.integers(2, 5)).tolist()
    matching = random.choice([None, "puncture", "shorten"])
    n = int(np.prod(kernels))
    n -= int(random.integers(0, n // 4)) * bool(matching)
    crc = random.choice([None, "CRC6", "CRC11"]) if n > 24 else None
    designs = ["auto", "reliability", "distance", "hybrid"] + ["precoded"] * (n < 40)
    return {
        "n": n,
        "k": int(random.integers(1, (n - 11 * bool(crc)) * 2 // 3 + 1)),
        "kernels": kernels,
        "design": str(random.choice(designs)),
        "crc": crc,
        "rate_matching": matching,
    }


def test_the_payload_stands_in_500_random_codes(random):
    for _ in range(500):
        settings = random_settings(random)
        code, plain = Code(**settings, systematic=True), Code(**settings)
        bits = random.integers(0, 2, (4, code.k), np.uint8)
        sent = code.encode(bits)
        assert (sent[:, code.systematic_positions] == bits).all(), settings
        assert (plain.encode(Decoder(plain, 1).decode(sent).bits) == sent).all(), settings
        assert (Decoder(code, 2).decode(sent).bits == bits).all(), settings


@pytest.mark.parametrize(
    "settings",
    [
        {"n": 30, "kernels": [5, 3, 2], "design": "distance"},
        {"n": 23, "design": "precoded", "crc": "CRC6"},
        {"n": 32, "convolution": 0o133, "bit_reversed": True, "kernels": [2] * 5},
        {"n": 24, "kernels": [3, OWN_KERNEL, 2], "design": "distance"},
    ],
    ids=str,
)
def test_the_set_of_codewords_is_the_same(settings):
    plain, code = (Code(k=9, systematic=flag, **settings) for flag in (False, True))
    assert {*map(bytes, plain.encode(all_words(9)))} == {*map(bytes, code.encode(all_words(9)))}
    assert plain.systematic_positions is None
    assert code != plain and code.fingerprint != plain.fingerprint


def test_the_same_blocks_are_lost_but_fewer_bits(random):
    plain, code = (Code(144, 72, design="precoded", systematic=flag) for flag in (False, True))
    bits, soft = noisy(code, 1.5, 4000, random)
    inputs = Decoder(plain, 1).decode(code.encode(bits)).bits
    wrong, wrong_inputs = (
        Decoder(code).decode(soft).bits != bits,
        Decoder(plain).decode(soft).bits != inputs,
    )
    assert (wrong.any(axis=1) == wrong_inputs.any(axis=1)).all()
    assert 1000 < wrong.sum() < 0.7 * wrong_inputs.sum()
    assert simulate(code, 1.5, errors=300).ber < 0.7 * simulate(plain, 1.5, errors=300).ber


@pytest.mark.parametrize("n, k", [(32, 16), (256, 100), (1024, 700)])
def test_gnu_radios_systematic_blocks(n, k, random):
    code = Code(n, k, [2] * (n.bit_length() - 1), "reliability", bit_reversed=True, systematic=True)
    frozen = np.setdiff1d(np.arange(n), code.info_set).tolist()
    bits, soft = noisy(code, 7, 5, random)
    encoder = fec.encoder(fec.polar_encoder_systematic.make(n, k, frozen), 1, 1)
    assert run_stream(bits, encoder).data() == code.encode(bits).ravel().tolist()
    decoder = fec.decoder(fec.polar_decoder_sc_systematic.make(n, k, frozen), 4, 1)
    assert run_stream(soft, decoder).data() == bits.ravel().tolist()


def test_it_is_kept_in_files_and_pickles():
    assert "systematic" in cli("design -n 45 -k 20 --systematic --ebn0 0 -o code.json").stdout
    code = Code(45, 20, systematic=True)
    for copy in Code.load("code.json"), pickle.loads(pickle.dumps(code)):
        assert copy == code and (copy.systematic_positions == code.systematic_positions).all()
    with pytest.raises(ValueError, match="systematic"):
        Code(32, 9, systematic=True).save_aff3ct("code.cde")


@pytest.mark.parametrize("source", ["tuned:90,45", DATA / "code-v1.json", DATA / "code-v2.json"])
def test_a_stored_code_can_be_made_systematic(source, random):
    cli(f"design --code {source} --systematic -o code.json")
    plain, code = Code.load(source), Code.load("code.json")
    codewords = code.encode(random.integers(0, 2, (50, code.k)))
    result = Decoder(plain).decode(2.0 * codewords - 1)
    assert code.systematic and (plain.encode(result.bits) == codewords).all()


def test_tune_keeps_it():
    assert tune(30, 12, 2, seconds=0.2, resume=Code(30, 12, systematic=True)).code.systematic


def test_a_code_whose_checks_would_not_fit_is_refused():
    with pytest.raises(ValueError, match="dense parity checks"):
        Code(5**7, 5**7 // 2, [5] * 7, "distance", systematic=True)
