# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's designs, spectra and distances."""
import itertools
import math

import numpy as np
import pytest
from gnuradio.mkpolar import Code, Decoder, optimal_rows, simulate, spectrum

from tools import KERNELS, OWN_KERNEL, VECTORS, least_weight, transform

PAPER, MODEL = VECTORS["from_the_paper"], VECTORS["from_an_independent_model"]
EXAMPLE = PAPER["example"]


def sizes(text):
    return [int(size) for size in text.split(",")]


@pytest.mark.parametrize("psi", range(4))
def test_the_papers_example(psi):
    code = Code(12, 4, [2, 2, 3], "hybrid", EXAMPLE["design_ebn0"], psi)
    wanted = EXAMPLE["by_psi"][str(psi)]
    assert code.info_set.tolist() == wanted["info_set"]
    assert (code.min_distance, code.min_distance_exact) == (wanted["min_distance"], True)
    assert code.reliabilities == pytest.approx(EXAMPLE["means_within_0.02"], abs=0.02)
    if design := {0: "distance", 3: "reliability"}.get(psi):
        assert code == Code(12, 4, [2, 2, 3], design, EXAMPLE["design_ebn0"])


@pytest.mark.parametrize("kernels, means", MODEL["means_for_channel_mean_4"].items())
def test_means(kernels, means):
    code = Code(len(means), len(means), sizes(kernels), "reliability", 0)
    assert code.reliabilities == pytest.approx(means, abs=1e-3)


def test_spectra():
    for kernels, wanted in PAPER["spectra"].items():
        assert spectrum(sizes(kernels)).tolist() == wanted
    for kernels, wanted in MODEL["spectra_algorithm_2_or_better"].items():
        assert (spectrum(sizes(kernels)) >= wanted).all()
    assert optimal_rows([3, 3], 4).tolist() == PAPER["rows_3,3_k4"]
    assert [optimal_rows([5], k).tolist() for k in (1, 2, 3, 4)] == [
        [0],
        [3, 4],
        [2, 3, 4],
        [1, 2, 3, 4],
    ]


def test_proposition_1_holds_for_every_order():
    wanted = np.sort(np.kron(np.kron([2, 1], [2, 1]), spectrum([3, 5])))[::-1]
    for kernels in [2, 2, 3, 5], [3, 2, 5, 2], [3, 5, 2, 2]:
        assert np.array_equal(spectrum(kernels), wanted)


@pytest.mark.parametrize(
    "outer, inner", [(3, 3), (3, 5), (5, 3), (3, 2), (5, 2), (OWN_KERNEL, 3), (3, OWN_KERNEL)]
)
def test_algorithm_2_written_out_does_no_better(outer, inner):
    matrix, size = transform([outer, inner]), len(transform([inner]))
    best = np.zeros(len(matrix), int)
    for count in range(1, len(matrix) // size + 1):
        for parts in itertools.combinations_with_replacement(range(1, size + 1), count):
            rows = np.concatenate(
                [
                    sector * size + optimal_rows([inner], part)
                    for sector, part in zip(optimal_rows([outer], count), parts)
                ]
            )
            best[len(rows) - 1] = max(best[len(rows) - 1], least_weight(matrix[rows]))
    assert (spectrum([outer, inner]) >= best).all()


def random_kernel(size, random):
    while True:
        matrix = random.integers(0, 2, (size, size))
        try:
            return spectrum([matrix]), matrix
        except ValueError:
            pass


@pytest.mark.parametrize("size", range(2, 9))
def test_a_kernels_spectrum_is_the_best_subset(size, random):
    found, matrix = random_kernel(size, random)
    assert found.tolist() == [
        max(least_weight(matrix[list(rows)]) for rows in itertools.combinations(range(size), k))
        for k in range(1, size + 1)
    ]


@pytest.mark.parametrize("kernels", [[3, 2, 3], [5, 5], [3, 3, 3], [5, 2, 2], [OWN_KERNEL, 5]])
def test_optimal_rows_reach_the_spectrum(kernels):
    for k, distance in enumerate(spectrum(kernels), 1):
        assert least_weight(transform(kernels)[optimal_rows(kernels, k)]) >= distance


def generator_of(code):
    return code.encode(np.eye(code.k)) ^ code.encode(np.zeros(code.k))


def test_min_distance_equals_brute_force(random):
    for _ in range(400):
        kernels = [[2, 3, 5, OWN_KERNEL][i] for i in random.integers(0, 4, random.integers(1, 4))]
        length = len(transform(kernels))
        matching = random.choice([None, None, "puncture", "shorten"]) if length > 8 else None
        n = length - (random.integers(1, length // 4) if matching else 0)
        crc = (3, 3, 7) if n > 9 and random.random() < 0.3 else None
        k = random.integers(
            1, 1 + (n - 3 * bool(crc) if n <= 27 and not matching else min(n // 3, 13))
        )
        settings = dict(design=random.choice(["reliability", "distance", "hybrid"]))
        if matching != "shorten" and random.random() < 0.5:
            settings = dict(info_set=random.permutation(length)[: k + 3 * bool(crc)])
        code = Code(
            n,
            k,
            kernels,
            crc=crc,
            rate_matching=matching,
            estimator="monte-carlo",
            design_frames=64,
            **settings,
        )
        assert (code.min_distance, code.min_distance_exact) == (
            least_weight(generator_of(code)),
            True,
        )


def test_distances_of_long_codes(random):
    reed_muller = Code(1024, 386, design="distance")
    assert (reed_muller.min_distance, reed_muller.min_distance_exact) == (64, True)
    bounds = 0
    for code in (
        Code(1944, 972, design="distance"),
        Code(1944, 972, design="hybrid"),
        Code(2187, 1000, info_set=random.permutation(2187)[:1000]),
        Code(1999, 900, crc="CRC16"),
        Code(700, 300, [2] * 10, rate_matching="puncture"),
    ):
        generator = generator_of(code)
        assert 1 <= code.min_distance <= generator.sum(axis=1).min()
        assert code.min_distance <= (generator[1:] ^ generator[:-1]).sum(axis=1).min()
        bounds += not code.min_distance_exact
    assert bounds > 0


def test_the_bound_holds_where_the_search_gives_up():
    """Too long to search, yet so few words that they can be listed here."""
    for kernels in [3] * 11, [5] * 7:
        n = math.prod(kernels)
        code = Code(n, 9, kernels, "distance")
        assert (
            spectrum(kernels)[8]
            <= code.min_distance
            <= least_weight(generator_of(code).astype(np.float32))
        )


def test_order_search_maximises_the_papers_metric():
    assert Code(192, 96, design="reliability", design_ebn0=3).kernels == [2] * 6 + [3]

    def metric(kernels):
        return np.sort(Code(180, 130, kernels, "reliability", -2).reliabilities)[-130:].sum()

    searched = Code(180, 130, [5, 3, 3, 2, 2], "reliability", -2, search_order=True)
    best = max(map(metric, set(itertools.permutations([2, 2, 3, 3, 5]))))
    assert metric(searched.kernels) == pytest.approx(best)


def test_every_design_at_every_snr(random):
    """gnuradio 5430"""
    for n, ebn0, design in itertools.product(
        [6, 15, 90, 97, 384, 625, 1944],
        range(-10, 21, 5),
        ["auto", "reliability", "distance", "hybrid"],
    ):
        code = Code(n, random.integers(1, n + 1), design=design, design_ebn0=ebn0)
        bits = random.integers(0, 2, code.k)
        assert len(set(code.info_set)) == code.k and (code.reliabilities >= 0).all()
        assert np.array_equal(Decoder(code).decode(code.encode(bits) - 0.5).bits, bits)


@pytest.mark.parametrize("ebn0", [-50, 0, 50])
def test_means_stay_finite_and_ordered_at_the_length_limit(ebn0):
    means = Code(262144, 131072, design="reliability", design_ebn0=ebn0).reliabilities
    assert (
        np.isfinite(means).all() and (means > 0).all() and (means[::2] <= means[1::2] * 1.001).all()
    )


def test_monte_carlo_agrees_with_the_gaussian_estimate():
    gaussian = Code(144, 72, [2, 2, 2, 2, 3, 3], "reliability", 3)
    first, again, other = (
        Code(144, 72, gaussian.kernels, "reliability", 3, estimator="monte-carlo", design_seed=seed)
        for seed in (1, 1, 2)
    )
    assert len(np.intersect1d(first.info_set, gaussian.info_set)) >= 70
    assert np.array_equal(first.reliabilities, again.reliabilities)
    assert not np.array_equal(first.reliabilities, other.reliabilities)
    measured = simulate(first, 3, list_size=1, errors=1000).bler
    for code in first, gaussian:
        assert code.estimate_sc_bler(3) == pytest.approx(measured, rel=0.4)


def test_an_own_kernel_decodes_like_the_built_in_pair_that_it_equals():
    twins = [
        Code(96, 48, [2, kernel, *rest], "reliability", 3)
        for kernel, rest in ((np.kron(KERNELS[2], KERNELS[2]), [2, 2, 3]), (2, [2, 2, 2, 3]))
    ]
    own, built_in = (simulate(code, 3, errors=500).bler for code in twins)
    assert twins[0].estimator == "monte-carlo" and own < 1.3 * built_in


@pytest.mark.parametrize("n, mother", [(97, 100), (1000, 1000), (1001, 1024), (1999, 2000)])
@pytest.mark.parametrize("kind", [None, "puncture", "shorten"])
def test_any_length_with_few_bits_removed(n, mother, kind):
    code = Code(n, n // 2, design="reliability", rate_matching=kind if n < mother else None)
    assert math.prod(code.kernels) == mother
    assert simulate(code, 3.5, frames=2000).bler < 0.05


def test_the_papers_baselines_drop_the_first_or_last_bits():
    assert Code(
        144, 72, design="reliability", rate_matching="puncture"
    ).sent_positions.tolist() == list(range(112, 256))
    assert Code(
        144, 72, design="reliability", rate_matching="shorten"
    ).sent_positions.tolist() == list(range(144))


@pytest.mark.parametrize(
    "kernels", [[2, 2, 3], [3, 2, 2], [5, 3], [3, 2, 5], [2, 2, 5, 5], [OWN_KERNEL, 3]]
)
def test_shortened_bits_are_always_zero(kernels):
    """No information row has a 1 in a shortened column, so no codeword has."""
    matrix = transform(kernels)
    for n in range(len(matrix) * 2 // 3, len(matrix)):
        code = Code(
            n,
            max(1, n // 3),
            kernels,
            "hybrid",
            rate_matching="shorten",
            estimator="monte-carlo",
            design_frames=64,
        )
        assert not np.delete(matrix[code.info_set], code.sent_positions, axis=1).any()
