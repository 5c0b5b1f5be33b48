# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against published curves, an independent model, and theory."""
import math

import numpy as np
import pytest
from gnuradio.mkpolar import Code, Decoder, finite_length_limit, simulate

from tools import block_errors, reference_rows, sigma_of


def deviations(rates, bler, errors):
    """By how many standard deviations of both counts our rate is above another."""
    return math.log(rates.bler / bler) / math.sqrt(
        (1 - bler) * (1 / errors + 1 / rates.block_errors)
    )


@pytest.mark.parametrize(
    "row",
    reference_rows("aff3ct-published") + reference_rows("model"),
    ids=lambda row: "-".join(row[key] for key in ("n", "k", "decoder", "ebn0_db")),
)
def test_published_curves(row):
    ebn0 = float(row["ebn0_db"])
    code = Code(
        int(row["n"]),
        int(row["k"]),
        list(map(int, row["code"].split("x"))),
        "reliability",
        ebn0,
        crc="CRC10" if row["source"] == "model" else None,
    )
    rates = simulate(
        code,
        ebn0,
        list_size=1 if row["decoder"] == "SC" else 8,
        errors=min(3 * int(row["errors"]), 80 + int(1e5 * float(row["bler"]))),
    )
    assert abs(deviations(rates, float(row["bler"]), int(row["errors"]))) < 3.3


# From an independent floating-point model: L = 8, no CRC, at least 150 errors each.
MODEL_TABLE = [
    (144, [2, 2, 2, 2, 3, 3], [1.9e-2, 1.9e-2, 6.3e-3, 1.2e-2, 9.4e-3, 2.9e-3, 4.2e-3], (3, 6)),
    (200, [2, 2, 2, 5, 5], [1.0e-2, 7.0e-3, 1.8e-2, 5.1e-3, 5.2e-3, 2.8e-3, 1.6e-3], (2, 6)),
    (90, [2, 3, 3, 5], [4.6e-2, 1.1e-2, 3.8e-2, 1.5e-2, 1.4e-2, 1.1e-2], (2, 3)),
]


@pytest.mark.parametrize("n, kernels, blers, best", MODEL_TABLE)
def test_designs_match_or_beat_the_model(n, kernels, blers, best):
    k, power = n // 2, [2] * n.bit_length()
    codes = [Code(n, k, kernels, design, 3) for design in ("reliability", "hybrid", "distance")]
    codes += [
        Code(n, k, power, "reliability", 3, rate_matching=kind) for kind in ("puncture", "shorten")
    ]
    codes += [
        Code(n, k, kernels, "hybrid", best[1], best[0]),
        Code(n, k, power, "reliability", 6, rate_matching="shorten"),
    ]
    for code, bler in zip(codes, blers):
        assert deviations(simulate(code, 3, errors=600), bler, 150) < 3, code


@pytest.mark.parametrize(
    "psi, bler", enumerate([5.4e-1, 8.1e-3, 3.0e-2, 7.6e-3, 7.1e-3, 3.7e-3, 3.2e-3, 2.5e-3, 5.0e-3])
)
def test_each_psi_matches_or_beats_the_model(psi, bler):
    code = Code(384, 192, [2] * 7 + [3], "hybrid", 2.5, psi)
    assert deviations(simulate(code, 2.5, errors=400), bler, 150) < 3


@pytest.mark.parametrize("n", [48, 200, 1944, 32768])
@pytest.mark.parametrize("rate", [1 / 8, 1 / 2, 7 / 8])
@pytest.mark.parametrize("list_size", [1, 8])
def test_fixed_point_is_within_a_twentieth_of_a_decibel(n, rate, list_size, random):
    """It makes no more errors than float does on the same noise made 0.05 dB stronger."""
    code = Code(n, int(n * rate), design="reliability")
    ebn0 = code.design_ebn0
    while simulate(code, ebn0, list_size=list_size, frames=100).bler < (0.3 if n > 2000 else 0.1):
        ebn0 -= 0.05 if n > 2000 else 0.2
    bits = random.integers(0, 2, (max(24, 500000 // n // (1 + list_size // 8)), code.k))
    symbols, noise = 2.0 * code.encode(bits) - 1, random.standard_normal((len(bits), n))
    allowed = block_errors(
        Decoder(code, list_size, arithmetic="float"),
        bits,
        symbols + sigma_of(code, ebn0 - 0.05) * noise,
    )
    for scale in 0.001, 1, 1000:
        soft = scale * (symbols + sigma_of(code, ebn0) * noise)
        assert 0 < block_errors(Decoder(code, list_size), bits, soft) <= allowed


@pytest.mark.parametrize(
    "n, k, crc",
    [
        (57, 20, None),
        (150, 120, "CRC8"),
        (333, 111, None),
        (512, 256, "CRC16"),
        (1111, 800, None),
        (1944, 972, "CRC10"),
    ],
)
def test_auto_is_no_worse_than_the_papers_design(n, k, crc):
    auto, ebn0 = Code(n, k, crc=crc), 0.0
    while simulate(auto, ebn0, errors=20).bler > 1e-2:
        ebn0 += 0.25
    paper = Code(n, k, design="reliability", design_ebn0=ebn0, crc=crc)
    assert simulate(auto, ebn0, errors=400).bler < 1.3 * simulate(paper, ebn0, errors=400).bler


def tail(x):
    return math.erfc(x / math.sqrt(2)) / 2


def check_theory(rates, bler):
    assert abs(rates.block_errors - bler * rates.frames) < 3.5 * math.sqrt(bler * rates.frames)


@pytest.mark.parametrize("ebn0", [6, 9, 10.53])  # the last is a bit error rate of 1e-6
def test_uncoded_matches_theory(ebn0):
    rates = simulate(Code(256, 256), ebn0, list_size=1, errors=400)
    check_theory(rates, 1 - (1 - tail(math.sqrt(2 * 10 ** (ebn0 / 10)))) ** 256)


@pytest.mark.parametrize("n, ebn0, errors", [(2, 0, 10000), (16, 6, 2000), (4, 10.53, 60)])
def test_repetition_matches_theory(n, ebn0, errors):
    rates = simulate(Code(n, 1, design="distance"), ebn0, list_size=1, errors=errors)
    check_theory(rates, tail(math.sqrt(2 * 10 ** (ebn0 / 10))))
    assert rates.ber == rates.bler


def test_other_channels_match_theory():
    twice, thrice = Code(2, 1), Code(3, 1, [3], "distance")
    share = math.sqrt(5 / 6)  # of Es/N0 = 5 on each of two fading branches
    check_theory(
        simulate(twice, 10, channel="rayleigh", errors=3000), ((1 - share) / 2) ** 2 * (2 + share)
    )
    check_theory(simulate(thrice, channel="bec", probability=0.2, errors=3000), 0.2**3 / 2)
    check_theory(
        simulate(thrice, channel="bsc", probability=0.05, errors=3000),
        3 * 0.05**2 - 2 * 0.05**3,
    )
    assert simulate(twice, 3, channel="bsc", frames=1).probability == pytest.approx(
        tail(10**0.15)
    )


@pytest.mark.parametrize("n, ebn0", [(90, 2.80), (144, 2.37), (200, 2.10), (1944, 0.88)])
def test_finite_length_limit(n, ebn0):
    """An independent model puts 1e-3 at these levels."""
    assert (
        finite_length_limit(n, n // 2, ebn0 + 0.01)
        < 1e-3
        < finite_length_limit(n, n // 2, ebn0 - 0.01)
    )


def test_intervals_cover_the_truth():
    truth = tail(math.sqrt(2))
    intervals = np.array(
        [
            simulate(Code(2, 1), 0, frames=300, seed=seed, threads=1).bler_interval
            for seed in range(400)
        ]
    )
    assert 0.91 < ((intervals[:, 0] < truth) & (truth < intervals[:, 1])).mean() < 0.985
