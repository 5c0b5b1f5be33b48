# SPDX-License-Identifier: GPL-3.0-or-later
"""Every decoder on own kernels, against brute force."""
import numpy as np
import pytest
from gnuradio.mkpolar import Code, Decoder

from tools import (
    KERNEL_3,
    KERNEL_7,
    OWN_KERNEL,
    all_words,
    length_of,
    noisy,
    random_kernel,
    sigma_of,
    transform,
)

EVOLVED = {"estimator": "density-evolution"}
# A list is a product, given as one kernel with its columns shuffled; a number is a random kernel.
SHAPES = [[3, 4], [4, 3], [5, 2], [2, 6], [7], [8], [[2, 2], 3], [[3], [2, 2]], [[5], 2]]
SHAPES += [[[2, 3], 2], [[3, 2]], [[2, 2, 2]], [[2, KERNEL_3], 2], [KERNEL_3, OWN_KERNEL]]


def kernels_of(shape, random):
    def make(entry):
        if isinstance(entry, int):
            return random_kernel(entry, random)
        is_matrix = entry in (KERNEL_3, OWN_KERNEL)
        return random.permutation(entry if is_matrix else transform(entry), axis=1).tolist()

    return [make(entry) for entry in shape]


def decode_by_brute_force(code, soft):
    """SC in the max-log form. Also returns which frames had no ties."""
    inputs = all_words(code.n)
    scores = soft @ (inputs @ transform(code.kernels) % 2).T
    decided, is_clear = np.zeros((len(soft), code.n), int), np.ones(len(soft), bool)
    for position in range(code.n):
        if position in code.info_set:
            zero, one = (scores[:, inputs[:, position] == bit].max(axis=1) for bit in (0, 1))
            decided[:, position] = one > zero
            is_clear &= one != zero
        scores = np.where(inputs[:, position] == decided[:, [position]], scores, -np.inf)
    return decided[:, code.info_set], is_clear


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_sc_equals_marginalising_over_all_inputs(shape, random):
    kernels = kernels_of(shape, random)
    n = length_of(kernels)
    for k in 1, n // 3, n // 2, n - 1, n:
        code = Code(n, k, kernels, info_set=random.permutation(n)[:k], **EVOLVED)
        soft = random.integers(-9, 10, (70, n)).astype(np.int16)
        wanted, is_clear = decode_by_brute_force(code, soft)
        assert is_clear.sum() > 10
        for arithmetic in "fixed", "float":
            decoder = Decoder(code, 1, arithmetic=arithmetic)
            for bits in decoder.decode(soft).bits, [decoder.decode(own).bits for own in soft]:
                assert np.array_equal(np.array(bits)[is_clear], wanted[is_clear])


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("settings", [{}, {"systematic": True}, {"rate_matching": "puncture"}])
def test_a_full_list_is_maximum_likelihood(shape, settings, random):
    kernels = [*kernels_of(shape, random), 3, *kernels_of(shape, random)[:1]]
    n = length_of(kernels) - 5 * ("rate_matching" in settings)
    for k, decoder in (2, {}), (3, {}), (5, {}), (6, {}), (3, {"algorithm": "stack"}):
        code = Code(n, k, kernels, "distance", **settings)
        soft = np.rint(noisy(code, -2, 21, random)[1]).astype(np.int16)
        decoded = code.encode(Decoder(code, 2**k, **decoder).decode(soft).bits)
        assert np.array_equal(
            (soft * decoded).sum(axis=1), (soft @ code.encode(all_words(k)).T).max(axis=1)
        )


@pytest.mark.parametrize("list_size", [2, 8, 32, 64])
@pytest.mark.parametrize("sizes", [[3, 3, 3, 3], [4, 4, 4], [5, 2, 6], [7, 7], [2, 8, 3]], ids=str)
def test_a_list_ends_as_well_as_the_plain_one(sizes, list_size, random):
    kernels = [random_kernel(size, random) for size in sizes]
    n = length_of(kernels)
    code = Code(n, n // 2, kernels, "precoded" if list_size == 8 else "reliability", **EVOLVED)
    soft = np.rint(random.normal(0, 50, (max(40, 800 // list_size), n))).astype(np.int16)
    fast, plain = (
        (soft * code.encode(Decoder(code, list_size, arithmetic=name).decode(soft).bits)).sum(1)
        for name in ("fixed", "float")
    )
    assert np.mean(fast == plain) >= 0.9  # Ties may break differently.


@pytest.mark.parametrize("kernels", [[OWN_KERNEL, 2, OWN_KERNEL], [KERNEL_7, KERNEL_3]], ids=str)
@pytest.mark.parametrize("settings", [{}, {"systematic": True, "crc": (2, 3, 3)}])
@pytest.mark.parametrize("decoder", [{"arithmetic": "exact"}, {"llr_scale": 1}])
def test_soft_output_of_a_full_list_is_the_posterior(kernels, settings, decoder, random):
    code = Code(length_of(kernels), 3, kernels, "distance", **settings)
    llrs = 2 * noisy(code, -3, 50, random)[1] / sigma_of(code, -3) ** 2
    words = code.encode(all_words(3))
    chances = np.exp(llrs.astype(float) @ words.T)
    chances /= chances.sum(axis=1, keepdims=True)
    result = Decoder(code, 32, soft_output=True, **decoder).decode(llrs)
    assert result.confidence == pytest.approx(chances.max(axis=1), abs=0.03)
    assert 1 / (1 + np.exp(-result.soft)) == pytest.approx(chances @ words, abs=0.03)
