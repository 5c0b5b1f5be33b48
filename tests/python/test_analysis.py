# SPDX-License-Identifier: GPL-3.0-or-later
"""Kernels' descriptions, matrices, weight spectra and bounds, against brute force and theory."""
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from gnuradio.mkpolar import Code, describe_kernel, simulate
from gnuradio.mkpolar._files import results

from tools import DATA, KERNEL_3, KERNEL_7, OWN_KERNEL, all_words, cli, random_kernel, transform

EVOLVED = {"estimator": "density-evolution"}
KINDS = {
    "plain": lambda: Code(32, 14, design="reliability"),
    "multi-kernel": lambda: Code(30, 13, [3, 2, 5], "distance"),
    "own kernels": lambda: Code(42, 14, [KERNEL_7, 2, KERNEL_3], **EVOLVED),
    "a product as one": lambda: Code(48, 13, [OWN_KERNEL, 3, OWN_KERNEL], **EVOLVED),
    "punctured": lambda: Code(29, 12, [2, 2, 3, 3], rate_matching="puncture"),
    "shortened": lambda: Code(33, 14, [5, 2, 2, 2], rate_matching="shorten"),
    "CRC from ones": lambda: Code(40, 13, crc="CRC6"),
    "CRC from zeros": lambda: Code(36, 12, crc=(5, 0x15, 0)),
    "precoded": lambda: Code(45, 14, design="precoded", crc=(3, 3, 7)),
    "PAC": lambda: Code(32, 13, convolution=0o133),
    "systematic": lambda: Code(36, 14, design="precoded", crc="CRC6", systematic=True),
    "bit-reversed": lambda: Code(32, 12, bit_reversed=True),
    "extended": lambda: Code(24, 13, crc="CRC6").extended(17),
    "5G uplink": lambda: Code.nr(70, 13, "uci"),
    "5G downlink": lambda: Code.nr(108, 12, "dci", rnti=0x4601),
    "no redundancy": lambda: Code(12, 12),
}


def reed_muller(order, stages, **settings):
    rows = [row for row in range(2**stages) if bin(row).count("1") >= stages - order]
    return Code(2**stages, len(rows), [2] * stages, info_set=rows, **settings)


def rank(matrix):
    basis = []
    for row in matrix:
        word = int("".join(map(str, row)), 2)
        for other in basis:
            word = min(word, word ^ other)
        basis += [word] * bool(word)
    return len(basis)


def all_weights(code):
    words = code.encode(all_words(code.k))
    return sorted(Counter((words[1:] ^ words[0]).sum(axis=1).tolist()).items())


def read_alist(path):
    """Both halves of the file must give the matrix."""
    lines = [[*map(int, line.split())] for line in Path(path).read_text().splitlines()]
    (columns, rows), longest, weights = lines[0], lines[1], lines[2:4]
    halves = []
    for side, (lists, length) in enumerate(
        ((lines[4 : 4 + columns], rows), (lines[4 + columns :], columns))
    ):
        assert all(len(own) == longest[side] for own in lists)
        half = np.zeros((len(lists), length + 1), int)
        for index, own in enumerate(lists):
            half[index, own] = 1
        halves.append(half[:, 1:])
        assert halves[-1].sum(axis=1).tolist() == weights[side]
    assert np.array_equal(halves[0].T, halves[1])
    return halves[1]


@pytest.mark.parametrize("size", range(2, 9))
def test_a_kernels_description(size, random):
    for _ in range(4):
        rows = np.array(random_kernel(size, random))
        described = describe_kernel(rows)
        cosets = [(rows[i] + all_words(size - 1 - i) @ rows[i + 1 :]) % 2 for i in range(size)]
        distances = [coset.sum(axis=1).min() for coset in cosets]
        assert described.partial_distances == distances
        assert described.exponent == pytest.approx(np.log(distances).mean() / math.log(size))
        z, erased = random.random(), all_words(size)
        chances = np.where(erased, z, 1 - z).prod(axis=1)
        for coset, coefficients in zip(cosets, described.erasure_polynomials):
            lost = chances[((1 - erased) @ coset.T == 0).any(axis=1)].sum()
            assert np.polynomial.polynomial.polyval(z, coefficients) == pytest.approx(lost)


def test_design_describes_kernels():
    output = cli("design --kernels 2,100/110/101").stdout
    assert "2, partial distances 1 2, exponent 0.5000" in output
    assert "100/110/101, partial distances 1 2 2, exponent 0.4206" in output
    assert "input 0: 2z - z^2" in output and "input 1: 2z^2 - z^3" in output
    assert "exponent" in cli("design --kernels 100/110/101,2 -k 2 --design distance").stdout
    with pytest.raises(ValueError, match="invertible|singular"):
        describe_kernel([[1, 1], [1, 1]])


@pytest.mark.parametrize("kind", KINDS)
def test_the_matrices_give_exactly_the_codewords(kind):
    code = KINDS[kind]()
    payloads, generator, checks = (
        all_words(code.k),
        code.generator_matrix(),
        code.parity_check_matrix(),
    )
    words = code.encode(payloads)
    assert np.array_equal((payloads @ generator + words[0]) % 2, words)
    assert checks.shape == (code.n - code.k, code.n) and rank(checks) == code.n - code.k
    assert not ((words ^ words[0]).astype(int) @ checks.T % 2).any()
    code.save_alist("h.alist")
    code.save_alist("g.alist", "generator")
    assert np.array_equal(read_alist("g.alist"), generator)
    assert code.k == code.n or np.array_equal(read_alist("h.alist"), checks)


def test_a_plain_generator_is_rows_of_the_kronecker_product():
    code = Code(420, 200, [2, KERNEL_7, 3, 5, 2], **EVOLVED)
    generator, checks = code.generator_matrix(), code.parity_check_matrix()
    assert np.array_equal(generator, transform(code.kernels)[code.info_set])
    assert rank(checks) == 220 and not (generator.astype(int) @ checks.T % 2).any()


def test_where_two_payloads_share_a_codeword():
    code = Code(6, 3, [2, 2, 2], info_set=[0, 6, 7], rate_matching="puncture")
    assert code.parity_check_matrix().shape == (4, 6)
    assert list(code.weight_spectrum(9).items()) == all_weights(code)


def test_design_writes_alist_files_and_the_offset_of_a_crc():
    output = cli("design -n 24 -k 8 --crc CRC6 --alist h --generator-alist g").stdout
    code = Code(24, 8, crc="CRC6")
    assert np.array_equal(read_alist("h"), code.parity_check_matrix())
    assert np.array_equal(read_alist("g"), code.generator_matrix())
    assert "".join(map(str, code.encode([0] * 8))) in output


@pytest.mark.parametrize("kind", KINDS)
def test_the_spectrum_by_every_method(kind):
    """Less effort leaves first the search of the tree, and then only the words that were found."""
    code = KINDS[kind]()
    wanted = all_weights(code)
    whole = code.weight_spectrum(code.n)
    assert whole.exact and list(whole.items()) == wanted
    for effort in np.geomspace(1e-6, 2e-3, 12):
        spectrum = code.weight_spectrum(effort=effort)
        assert spectrum and all(count <= dict(wanted)[own] for own, count in spectrum.items())
        assert not spectrum.exact or list(spectrum.items()) == wanted[: len(spectrum)]


def test_the_spectrum_of_reed_muller_codes():
    """The Magma handbook lists RM(2,7) and its dual. The last count is the textbook's formula."""
    assert reed_muller(2, 5).weight_spectrum() == {8: 620, 12: 13888, 16: 36518}
    for order, stages, lightest in (
        (2, 7, {32: 10668}),
        (4, 7, {8: 188976}),
        (3, 7, {16: 94488}),
        (5, 10, {32: 32 * math.prod(2**i - 1 for i in range(6, 11)) // (3 * 7 * 15 * 31)}),
    ):
        spectrum = reed_muller(order, stages).weight_spectrum(1, effort=0.3)
        assert spectrum == lightest and spectrum.exact


def test_the_spectrum_of_the_pac_code():
    """[Yao21]"""
    spectrum = reed_muller(3, 7, convolution=0o133).weight_spectrum(2)
    assert spectrum == {16: 3120, 18: 2696} and spectrum.exact


@pytest.mark.full
def test_the_third_term_of_the_pac_code():
    assert reed_muller(3, 7, convolution=0o133).weight_spectrum(effort=100)[20] == 95828


def test_a_search_that_is_cut_short_says_so():
    code = Code(1024, 512, design="precoded", crc="CRC16")
    spectrum = code.weight_spectrum(effort=0.05)
    assert not spectrum.exact and min(spectrum) >= code.min_distance
    assert spectrum == code.weight_spectrum(effort=0.05)


@pytest.mark.parametrize("n", [4, 5])
@pytest.mark.parametrize("channel", ["awgn", "rayleigh", "bec", "bsc"])
def test_the_union_bound_is_exact_for_two_codewords(n, channel):
    code = Code(n, 1, design="distance")
    rates = simulate(code, 2, channel=channel, errors=4000, threads=1)
    assert code.weight_spectrum().union_bound(2, channel=channel) == pytest.approx(
        rates.bler, rel=0.06
    )


@pytest.mark.parametrize("channel, ebn0", [("awgn", 4), ("rayleigh", 7), ("bec", 4)])
def test_maximum_likelihood_is_just_below_the_union_bound(channel, ebn0):
    code = Code(20, 7, [2, 2, 5], "distance")
    rates = simulate(code, ebn0, channel=channel, list_size=32, errors=200, threads=1)
    bound = code.weight_spectrum(20).union_bound(ebn0, channel=channel)
    assert bound / 2 < rates.ml_errors / rates.frames < 1.2 * bound


def test_the_ml_count_shows_whether_a_longer_list_helps():
    """tests/core/ml_count.c has brute force."""
    code = Code.load("tuned:64,32")
    short, long = (simulate(code, 2, list_size=size, frames=4000) for size in (1, 256))
    assert short.ml_errors < 0.2 * short.block_errors
    assert short.ml_errors < 0.9 * long.block_errors < long.ml_errors <= long.block_errors
    half = simulate(code, 2, list_size=1, frames=1500, threads=1)
    assert simulate(code, 2, list_size=1, frames=4000, resume=half).ml_errors == short.ml_errors


@pytest.mark.parametrize(
    "code", ["-n 48 -k 24 --crc CRC6", "--code tuned:64,32", "-n 32 -k 9 --design-channel bec"]
)
def test_plot_draws_the_count_and_the_bound(code):
    cli(f"sim {code} --ebn0 1,2 --errors 50 -o c.csv")
    counted = sum(row.rates.ml_errors for row in results.read("c.csv"))
    output = cli("plot c.csv --ml --union-bound -o c.svg").stdout
    assert counted > 0 and f"lost by maximum likelihood too: {counted}" in output
    assert "union bound from weight" in output


def test_plot_says_what_it_lacks():
    assert "simulate the points again" in cli(f"plot {DATA}/results-v1.csv --ml -o c.png", 2).stderr
    cli("sim --code nr-uci:40,12 --ebn0 1 --errors 9 -o c.csv")
    assert "name that code with --code" in cli("plot c.csv --union-bound -o c.png", 2).stderr
    cli("plot c.csv --union-bound --code nr-uci:40,12 -o c.png")


def test_design_prints_the_spectrum():
    output = cli("design -n 8 -k 4 --kernels 2,2,2 --weight-spectrum --ebn0 6").stdout
    assert "14 of weight 4, 1 of weight 8 (exact)" in output
    bound = sum(
        count * math.erfc(math.sqrt(w / 2 * 10**0.6)) / 2 for w, count in ((4, 14), (8, 1))
    )
    assert float(re.search(r"union bound: +(\S+)", output)[1]) == pytest.approx(bound, rel=0.01)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Code(8, 4).weight_spectrum(0), "terms"),
        (lambda: Code(8, 4).weight_spectrum(effort=0), "effort = 0; use above 0"),
        (lambda: Code(8, 4).weight_spectrum().union_bound(), "either ebn0 or"),
        (lambda: Code(8, 4).save_alist("x", "h"), "parity-check"),
        (lambda: Code(65536, 9, design="distance").parity_check_matrix(), "at most 32768"),
        (lambda: Code(2**17, 2**16, design="distance").generator_matrix(), "too large"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()
