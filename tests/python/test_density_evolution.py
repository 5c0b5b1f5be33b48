# SPDX-License-Identifier: GPL-3.0-or-later
"""Density evolution against brute force, simulation and published error rates."""
import json
import math
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from gnuradio.mkpolar import Code, describe_kernel, simulate, tune
from gnuradio.mkpolar._files import results

from tools import (
    KERNEL_3,
    KERNEL_7,
    OWN_KERNEL,
    all_words,
    cli,
    length_of,
    random_kernel,
    transform,
)

EVOLVED = {"estimator": "density-evolution"}
LINKS = [
    ("bec", "bpsk"),
    ("bsc", "bpsk"),
    ("rayleigh", "bpsk"),
    ("awgn", "qpsk"),
    ("awgn", "16qam"),
    ("awgn", "64qam"),
    ("rayleigh", "qpsk"),
    ("rayleigh", "16qam"),
    ("rayleigh", "64qam"),
]


def error_rates(code):
    """Of each input under SC decoding, if the earlier ones are right."""
    return np.array([math.erfc(math.sqrt(mean) / 2) / 2 for mean in code.reliabilities])


def erasure_rates(rows, chances):
    """Over all patterns. An input is lost if a word that begins with it is wholly erased."""
    length = len(rows)
    patterns = all_words(length)
    weights = np.where(patterns, chances, 1 - chances).prod(axis=1)
    words = patterns @ rows % 2 @ (1 << np.arange(length))
    first = patterns.argmax(axis=1)
    kept = ~np.arange(2**length)[:, None]
    return np.array(
        [weights[(words[1:][first[1:] == i] & kept == 0).any(axis=1)].sum() for i in range(length)]
    )


def level_for(code, bler, **link):
    """The first quarter of a decibel at which the estimate is below that."""
    low, high = -20, 120
    while low < high:
        middle = (low + high) // 2
        is_below = code.estimate_sc_bler(middle / 4, **link) < bler
        low, high = (low, middle) if is_below else (middle + 1, high)
    return low / 4


@pytest.mark.parametrize("sizes", [[2, 5], [3, 3], [5, 2], [2, 2, 2], [6], [7], [8], [2, 4]])
@pytest.mark.parametrize("sending", ["whole", "puncture", "shorten", "repeat"])
def test_it_is_exact_on_the_erasure_channel(sizes, sending, random):
    length = math.prod(sizes)
    for _ in range(3):
        kernels = [random_kernel(size, random) for size in sizes]
        if sending == "repeat":
            sent = {"sent_positions": [*range(1, length), 2, 2, 5]}
        else:
            sent = {"rate_matching": None if sending == "whole" else sending}
        n = {"whole": length, "repeat": length + 2}.get(sending, length - 1)
        chance = random.uniform(0.05, 0.8)
        try:
            code = Code(n, 1, kernels, design_channel="bec", design_probability=chance, **sent)
        except ValueError as error:
            assert "shortening these kernels" in str(error)
            continue
        copies = np.bincount(code.sent_positions, minlength=length)
        chances = chance**copies * (copies > 0 if sending == "shorten" else 1)
        if sending == "repeat" and not transform(kernels)[code.info_set, 0].any():
            continue  # The bit that is left out may then count as shortened.
        wanted = erasure_rates(transform(kernels), chances)
        assert 2 * error_rates(code) == pytest.approx(wanted, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("kernels", [[2] * 10, [KERNEL_7, 5, 3, OWN_KERNEL, 2]], ids=["2", "mix"])
def test_long_codes_follow_the_erasure_polynomials(kernels):
    n = length_of(kernels)
    rates = np.array([0.4])
    for kernel in kernels:
        polynomials = np.array(describe_kernel(kernel).erasure_polynomials).T
        rates = np.polynomial.polynomial.polyval(rates, polynomials).T.ravel()
    code = Code(n, n // 3, kernels, "reliability", design_channel="bec", design_probability=0.4)
    assert 2 * error_rates(code) == pytest.approx(rates, rel=1e-4, abs=1e-250)
    assert list(code.info_set) == sorted(np.argsort(rates)[: code.k])


@pytest.mark.parametrize("probability, published", [(0.53, 500 / 9060), (0.52, 500 / 44486)])
def test_on_erasures_it_does_as_well_as_aff3ct_publishes(probability, published):
    """error_rate_references, Polar_N8192_K3031_SC_FAST"""
    design = {"design_channel": "bec", "design_probability": probability}
    code = Code(8192, 3031, [2] * 13, "reliability", **design)
    link = {"channel": "bec", "probability": probability}
    measured = simulate(code, list_size=1, errors=100, threads=1, **link).bler
    assert measured < published
    assert code.estimate_sc_bler(None, **link) == pytest.approx(measured, rel=0.3)


def test_an_own_kernel_does_as_well_as_aff3ct_publishes_for_t3():
    code = Code(729, 364, [KERNEL_3] * 6, "reliability", 3, **EVOLVED)
    assert simulate(code, 3, errors=150, threads=1).bler < 2e-3


@pytest.mark.parametrize("kernel", [transform([2, 2]).tolist(), OWN_KERNEL], ids=["same", "mixed"])
def test_a_product_given_as_one_kernel_does_as_well_as_its_factors(kernel):
    one, two, usual = (
        simulate(Code(256, 128, kernels, "reliability", 2.5, **settings), 2.5, errors=300).bler
        for kernels, settings in (([kernel] * 4, EVOLVED), ([2] * 8, EVOLVED), ([2] * 8, {}))
    )
    assert max(abs(math.log(one / two)), math.log(one / usual)) < 3 * math.sqrt(2 / 300)


@pytest.mark.parametrize("mix", range(10))
def test_the_estimate_for_sc_on_a_random_mix_of_kernels(mix):
    random = np.random.default_rng(mix)
    kernels = []
    while length_of(kernels) < 80:
        size = int(random.integers(2, 9))
        is_built_in = size in (2, 3, 5) and random.random() < 0.4
        kernels.append(size if is_built_in else random_kernel(size, random))
    length = length_of(kernels)
    n = length - length // 9 * (mix % 2)
    k = round(n * random.uniform(0.25, 0.75))
    code = Code(n, k, kernels, rate_matching="puncture" if mix % 2 else None, **EVOLVED)
    ebn0 = level_for(code, 0.01)
    measured = simulate(code, ebn0, list_size=1, errors=200, threads=1).bler
    assert measured / 1.5 < code.estimate_sc_bler(ebn0) < 1.5 * measured


@pytest.mark.parametrize("channel, modulation", LINKS)
@pytest.mark.parametrize(
    "n, k, kernels, matching",
    [(512, 170, [2] * 9, None), (330, 240, [2, 2, 5, 2, 3, 3], "shorten")],
    ids=["whole", "shortened"],
)
def test_the_design_for_a_channel_is_no_worse_there(n, k, kernels, matching, channel, modulation):
    link = {"channel": channel, "modulation": modulation}
    design = {"rate_matching": matching, "design_channel": channel, "design_modulation": modulation}
    white = Code(n, k, kernels, "reliability", rate_matching=matching)
    ebn0 = level_for(white, 0.04, **link)
    own = Code(n, k, kernels, "reliability", ebn0, **design)
    ours, theirs = (
        simulate(code, ebn0, list_size=1, errors=200, threads=1, **link).bler
        for code in (own, white)
    )
    assert math.log(ours / theirs) < 3 * math.sqrt(2 / 200)
    assert ours / 1.5 < own.estimate_sc_bler(ebn0, **link) < 1.5 * ours


@pytest.mark.parametrize("channel, ebn0", [("bec", 2.6), ("bsc", 3.6), ("rayleigh", 3.5)])
@pytest.mark.parametrize("design", [{}, {"design": "precoded", "design_list_size": 8}], ids=str)
def test_a_list_gains_from_the_design_for_its_channel(design, channel, ebn0):
    ours, theirs = (
        simulate(Code(1024, 512, **design, **own), ebn0, channel=channel, frames=6000).block_errors
        for own in ({"design_channel": channel}, {})
    )
    assert ours < theirs > 20


@pytest.mark.parametrize("design", ["auto", "reliability", "hybrid", "precoded"])
def test_every_design_takes_it_and_files_keep_it(design):
    for settings in (
        EVOLVED,
        {"design_channel": "bsc", "design_probability": 0.04},
        {"design_channel": "rayleigh", "design_modulation": "16qam", "design_ebn0": 8},
        {"kernels": [2, KERNEL_3, OWN_KERNEL, 2, 2], "design_channel": "bec"},
    ):
        code = Code(96, 40, design=design, **settings)
        code.save("code.json")
        for again in Code.load("code.json"), pickle.loads(pickle.dumps(code)):
            assert again == code and again.estimator == "density-evolution"
            assert all(getattr(again, name) == value for name, value in settings.items())
            assert np.array_equal(again.reliabilities, code.reliabilities)
        link = {"channel": code.design_channel, "modulation": code.design_modulation}
        assert simulate(code, code.design_ebn0 + 2, frames=500, threads=1, **link).bler < 0.02


def test_a_file_keeps_its_version_so_earlier_releases_load_it():
    code = Code(64, 32, design="reliability", design_channel="bec", design_probability=0.3)
    code.save("code.json")
    fields = json.loads(Path("code.json").read_text())
    assert fields["version"] == 1 and [*fields["design"]] == ["density_evolution"]


@pytest.mark.parametrize(
    "settings", [{"channel": "bec", **EVOLVED}, {"channel": "rayleigh", "modulation": "16qam"}]
)
def test_tune_designs_for_its_channel(settings):
    best = tune(60, 30, 5, seconds=0.5, threads=1, **settings)
    link = {"channel": settings["channel"], "modulation": settings.get("modulation", "bpsk")}
    assert (best.code.design_channel, best.code.design_modulation) == tuple(link.values())
    ours, plain = (
        simulate(code, 5, errors=300, threads=1, **link).bler
        for code in (best.code, Code(60, 30, design="reliability"))
    )
    assert ours < 1.3 * plain


def test_monte_carlo_stays_the_default_and_says_so_once():
    with pytest.warns(UserWarning, match="density-evolution") as said:
        code = Code(27, 9, [KERNEL_3] * 3)
    assert len(said) == 1 and code.estimator == "monte-carlo"
    code.save("code.json")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Code(27, 9, [KERNEL_3] * 3, estimator="monte-carlo") == code
        assert Code.load("code.json") == code
        Code(27, 9, [KERNEL_3] * 3, "distance")
    said = cli("sim --kernels 100/110/101,2,2 -k 4 --ebn0 1,2 --frames 9").stderr
    assert said.count("density-evolution") == 1


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"design_channel": "rician"}, "design_channel.*rician.*rayleigh"),
        ({"design_modulation": "8psk"}, "design_modulation.*8psk.*16qam"),
        ({"design_probability": 0.1}, "design_probability = 0.1 is for the erasure"),
        ({"design_channel": "bsc", "design_probability": 0.6}, "0.6; use 1e-12 to 0.4999"),
        ({"design_channel": "bec", "design_probability": math.nan}, "design_probability"),
        ({"design_channel": "bec", "design_probability": 0.1, "design_ebn0": 1}, "leave one out"),
        ({"design_channel": "bec", "design_modulation": "qpsk"}, "use BPSK"),
        ({"design_channel": "bec", "estimator": "gaussian"}, "use density-evolution"),
        ({"design_frames": 100, **EVOLVED}, "for the monte-carlo estimator"),
    ],
)
def test_mistakes(settings, message):
    with pytest.raises(ValueError, match=message):
        Code(64, 32, **settings)


@pytest.mark.parametrize("channel, modulation", [("awgn", "bpsk"), *LINKS])
def test_the_ends_of_the_range(channel, modulation):
    design = {"design_channel": channel, "design_modulation": modulation, **EVOLVED}
    for ebn0 in -50, 50:
        code = Code(
            65, 20, [2, KERNEL_7, 5], "reliability", ebn0, rate_matching="puncture", **design
        )
        assert (code.reliabilities >= 0).all()
        bler = code.estimate_sc_bler(ebn0, channel=channel, modulation=modulation)
        assert bler == pytest.approx(float(ebn0 < 0), abs=1e-3)


def test_the_commands_design_for_a_channel_and_record_it():
    options = "-n 128 -k 64 --design reliability --design-channel bec --design-probability 0.3"
    assert "estimated at p = 0.3 on bec" in cli(f"design {options} -o code.json").stdout
    cli("sim --code code.json --channel bec --probability 0.35 --errors 20 -o c.csv")
    cli(f"sim {options} --channel bec --probability 0.4 --errors 20 -o c.csv")
    cells = [row.cells for row in results.read("c.csv")]
    assert [(own["design_channel"], own["design_probability"]) for own in cells] == [
        ("bec", "0.3")
    ] * 2
