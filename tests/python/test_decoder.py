# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders against maximum likelihood, each other, and awkward input."""
import sys
import threading

import numpy as np
import pytest
from gnuradio.mkpolar import Code, Decoder, available_isas, simulate

from tools import OWN_KERNEL, all_words, block_errors, noisy, run, sigma_of

ARITHMETICS = ["fixed", "float", "exact"]


@pytest.mark.parametrize(
    "kernels", [[5], [2, 5], [5, 3], [3, 5, 2], [5, 5], [2, 2, 3], [OWN_KERNEL, 5]]
)
@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_full_list_is_maximum_likelihood(kernels, arithmetic, random):
    """On whole numbers, so that the fixed-point decoder sees the same input."""
    n = int(np.prod([kernel if isinstance(kernel, int) else len(kernel) for kernel in kernels]))
    for k in range(1, min(n, 10 if arithmetic == "fixed" else 8) + 1):
        code = Code(n, k, kernels, info_set=random.permutation(n)[:k], estimator="monte-carlo")
        soft = np.rint(6 * noisy(code, 3, 60, random)[1]).astype(np.int16)
        best = (soft @ code.encode(all_words(k)).T).max(axis=1)
        decoded = code.encode(Decoder(code, 2**k, arithmetic=arithmetic).decode(soft).bits)
        assert np.array_equal((soft * decoded).sum(axis=1), best)


def test_the_crc_picks_the_likeliest_word_that_passes_it(random):
    code = Code(20, 4, [2, 2, 5], crc=(3, 3, 7))
    soft = np.rint(6 * noisy(code, 1, 300, random)[1]).astype(np.int16)
    for arithmetic in ARITHMETICS:
        result = Decoder(code, 128, arithmetic=arithmetic).decode(soft)
        assert result.crc_ok.all()
        assert np.array_equal(
            (soft * code.encode(result.bits)).sum(axis=1),
            (soft @ code.encode(all_words(4)).T).max(axis=1),
        )


@pytest.mark.parametrize("list_size", [1, 2, 3, 4, 6, 8, 16, 32, 33, 64, 100, 256])
@pytest.mark.parametrize(
    "settings",
    [
        dict(n=90, kernels=[2, 3, 3, 5]),
        dict(n=256, crc="CRC8"),
        dict(n=150, kernels=[5, 2, 2, 3, 3], rate_matching="shorten"),
    ],
)
def test_fast_against_plain_on_the_same_noise(list_size, settings, random):
    """aff3ct 61"""
    code = Code(k=settings["n"] // 2, design="reliability", **settings)
    bits, soft = noisy(code, 1.5, 4000 // max(list_size, 4), random)
    fast, plain = (
        Decoder(code, list_size, arithmetic=name).decode(soft).bits for name in ARITHMETICS[:2]
    )
    only_fast, only_plain = (
        int(((a != bits).any(axis=1) & (b == bits).all(axis=1)).sum())
        for a, b in ((fast, plain), (plain, fast))
    )
    assert only_fast <= only_plain + 3 * np.sqrt(only_fast + only_plain)
    assert only_fast + only_plain < 0.05 * len(bits)


@pytest.mark.parametrize("list_size", [33, 64, 100, 257, 1024])
@pytest.mark.parametrize("kernels", [[2] * 7, [3, 2, 5, 2, 2], [5, OWN_KERNEL, 3]], ids=str)
def test_a_long_list_ends_as_well_as_the_plain_one(list_size, kernels, random):
    """In pure noise, where every path counts, and on numbers that both hold exactly."""
    n = int(np.prod([kernel if isinstance(kernel, int) else len(kernel) for kernel in kernels]))
    code = Code(n, n // 2, kernels, "reliability")
    soft = np.rint(random.normal(0, 50, (40, n))).astype(np.int16)
    fast, plain = (
        (soft * code.encode(Decoder(code, list_size, arithmetic=name).decode(soft).bits)).sum(
            axis=1
        )
        for name in ARITHMETICS[:2]
    )
    assert np.mean(fast == plain) >= 0.9  # ties may break differently


def test_adaptive_decoding_climbs_to_a_long_list():
    code = Code(128, 48, design="reliability", crc="CRC24C")
    short, full, adaptive = (
        simulate(code, 2, list_size=size, adaptive=climbs, frames=2000).block_errors
        for size, climbs in ((32, False), (1024, False), (1024, True))
    )
    assert adaptive <= 1.2 * full + 2 < short / 2


@pytest.mark.parametrize(
    "settings, ebn0",
    [
        (dict(n=2048, k=1024), 1.8),
        (dict(n=1024, k=900), 4),
        (dict(n=1536, k=60), 1),
        (dict(n=200, k=100, kernels=[2, 5, 2, 5, 2], design="reliability"), 2),
        (dict(n=333, k=200, rate_matching="shorten", crc="CRC8"), 2.7),
        (dict(n=256, k=128, design="precoded", design_list_size=4), 2),
        (dict(n=24, k=9, kernels=[OWN_KERNEL, 3, 2], design="distance"), 2),
    ],
)
def test_sc_in_8_bits_is_within_a_tenth_of_a_decibel(settings, ebn0, random):
    code = Code(**settings)
    bits, soft = noisy(code, ebn0, 3000, random)
    sent = 2.0 * code.encode(bits) - 1
    allowed = block_errors(Decoder(code, 1), bits, sent + (soft - sent) * 10 ** (0.1 / 20))
    soft *= 2 ** random.uniform(0, 1, (len(soft), 1)).astype(np.float32)
    decoder = Decoder(code, 1, arithmetic="fixed8")
    for given in (
        soft,
        np.rint(900 * soft).astype("i2"),
        np.rint(soft * 12).clip(-128, 127).astype("i1"),
    ):
        assert 50 < block_errors(decoder, bits, given) < allowed


def test_8_bits_are_for_sc_and_warn_of_long_codes():
    with pytest.raises(ValueError, match="list_size = 8, but arithmetic fixed8 is for SC"):
        Decoder(Code(8, 4), arithmetic="fixed8")
    with pytest.warns(UserWarning, match="above a length of 2048"):
        Decoder(Code(4096, 2048), 1, arithmetic="fixed8")


def test_a_decoder_that_cannot_fit_is_refused_at_once():
    script = """
import resource
from gnuradio.mkpolar import Code, Decoder
code = Code(262144, 131072, design="distance")
with open("/proc/self/statm") as file:
    resource.setrlimit(resource.RLIMIT_AS, [4096 * int(file.read().split()[0]) + 2 * 10**8] * 2)
Decoder(code, 1024)"""
    errors = run("python3", "-c", script, status=1).stderr
    assert "MemoryError: list_size = 1024 needs about 1074 MB" in errors


def test_exact_arithmetic_beats_min_sum(random):
    code = Code(270, 90, [2, 5, 3, 3, 3], "reliability", 1)
    bits, soft = noisy(code, 1, 1500, random)
    llrs = 2 * soft / sigma_of(code, 1) ** 2
    plain, exact = (
        block_errors(Decoder(code, 1, arithmetic=name), bits, llrs) for name in ARITHMETICS[1:]
    )
    assert 0.7 * plain < exact < plain


@pytest.mark.parametrize("arithmetic", ARITHMETICS[:2])
def test_the_papers_t5_equation_costs_blocks(arithmetic, random):
    code = Code(200, 100, [2, 2, 2, 5, 5], "distance")
    bits, soft = noisy(code, 3, 2500, random)
    exact, paper = (
        block_errors(Decoder(code, arithmetic=arithmetic, approximate_t5=approximate), bits, soft)
        for approximate in (False, True)
    )
    assert 1.7 * exact < paper < 0.07 * len(bits)


@pytest.mark.parametrize("list_size", [1, 8])
def test_any_scale(list_size, random):
    """gnuradio 7060"""
    code = Code(384, 192)
    bits, soft = noisy(code, 1.5, 3000, random)
    decoder = Decoder(code, list_size)
    wanted = block_errors(decoder, bits, soft)
    integers = [
        np.rint(np.clip(soft, -4, 4) * scale).astype(dtype)
        for scale, dtype in ((30, "i1"), (8, "i1"), (8000, "i2"), (20, "i2"))
    ]
    for scaled in [soft * scale for scale in (1e-30, 0.001, 0.7, 1000, 1e30)] + integers:
        assert block_errors(decoder, bits, scaled) == pytest.approx(wanted, rel=0.1)


@pytest.mark.parametrize("huge", [1e4, 1e30, np.inf])
def test_a_few_huge_values_do_not_flatten_the_rest(huge, random):
    code = Code(48, 24)
    bits, soft = noisy(code, 2, 4000, random)
    before = block_errors(Decoder(code), bits, soft)
    soft[:, ::10] = huge * (code.encode(bits)[:, ::10] - 0.5)
    fast, plain = (
        block_errors(Decoder(code, arithmetic=name), bits, soft) for name in ARITHMETICS[:2]
    )
    assert fast < before and fast <= 1.1 * plain + 3


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("erased, certain", [(0, np.inf), (np.nan, 1), (np.nan, np.inf)])
def test_erasures(arithmetic, erased, certain, random):
    """aff3ct 57. A long list fails only where the unerased columns leave the payload open."""
    code = Code(30, 7, [2, 3, 5], "reliability")
    bits = random.integers(0, 2, (100, 7))
    codewords, everything = code.encode(bits), code.encode(all_words(7))
    known = random.random(codewords.shape) < 0.35
    fits = ((everything[None] == codewords[:, None]) | ~known[:, None]).all(axis=2).sum(axis=1)
    soft = np.where(known, certain * (codewords - 0.5), erased)
    decoded = Decoder(code, 128, arithmetic=arithmetic).decode(soft).bits
    assert 20 < (fits == 1).sum() < 100 and np.array_equal(decoded[fits == 1], bits[fits == 1])
    assert np.array_equal(code.encode(decoded)[known], codewords[known])


@pytest.mark.parametrize(
    "settings",
    [
        dict(list_size=1),
        dict(),
        dict(adaptive=True),
        dict(arithmetic="float"),
        dict(arithmetic="exact", adaptive=True, list_size=2),
    ],
)
def test_crc_status(settings, random):
    """sionna 77 and 79: noise passes at the expected rate, and negated or empty input fails."""
    decoder = Decoder(Code(128, 48, crc="CRC16"), **settings)
    bits, soft = noisy(decoder.code, 7, 50, random)
    assert decoder.decode(soft).crc_ok.all() and not decoder.decode(-soft).crc_ok.any()
    assert not decoder.decode([[0] * 128, [np.nan] * 128, [-1] * 128]).crc_ok.any()
    weak = Decoder(Code(32, 8, crc="CRC8"), **settings)
    accepted = weak.decode(random.standard_normal((20000, 32))).crc_ok.mean()
    assert accepted == pytest.approx(settings.get("list_size", 8) / 256, rel=0.3)


@pytest.mark.parametrize("list_size", [4, 8, 32, 128])
def test_adaptive_loses_nothing(list_size, random):
    code = Code(256, 112, crc="CRC16")
    bits, soft = noisy(code, 1.5, 2100, random)
    plain, adaptive = (
        block_errors(Decoder(code, list_size, flag), bits, soft) for flag in (False, True)
    )
    assert plain > 20 and abs(adaptive - plain) <= 0.1 * plain


def test_each_isa_is_really_chosen():
    assert [Decoder(Code(8, 4), isa=isa).isa for isa in available_isas()] == available_isas()
    assert Decoder(Code(8, 4)).isa == available_isas()[0]


def test_threads_may_share_a_decoder(random):
    decoder = Decoder(Code(200, 100))
    inputs = [noisy(decoder.code, 1, 500, random)[1] for _ in range(4)]
    wanted = [decoder.decode(soft).bits for soft in inputs]
    agreed = []

    def work(soft, bits):
        agreed.append(all(np.array_equal(decoder.decode(soft).bits, bits) for _ in range(30)))

    threads = [threading.Thread(target=work, args=pair) for pair in zip(inputs, wanted)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert agreed == [True] * 4


def test_decoding_lets_other_threads_run():
    """With switching off, this thread runs before the other ends only if that releases the GIL."""
    decoder, results = Decoder(Code(1024, 512), 32, arithmetic="float"), []
    soft = np.ones((300, 1024), np.float32)
    thread = threading.Thread(target=lambda: results.append(decoder.decode(soft)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread.start()
        assert not results
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert results
