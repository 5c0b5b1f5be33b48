# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoding, CRCs, and what Code accepts."""
import copy
import pickle
import resource

import numpy as np
import pytest
from gnuradio import mkpolar
from gnuradio.mkpolar import Code, Decoder

from tools import OWN_KERNEL, VECTORS, run, transform

MODEL = VECTORS["from_an_independent_model"]


@pytest.mark.parametrize("vector", MODEL["transform"])
def test_transform_vectors(vector):
    n = len(vector["u"])
    x = Code(n, n, vector["kernels"]).encode(list(map(int, vector["u"])))
    assert "".join(map(str, x)) == vector["x"]


@pytest.mark.parametrize("name, value", MODEL["crc_of_ascii_123456789"].items())
def test_crc_vectors(name, value):
    width = int(name.strip("CR"))
    code = Code(128, 72, info_set=range(72 + width), crc=name)
    u = code.encode(np.unpackbits(np.frombuffer(b"123456789", np.uint8))) @ transform([2] * 7) % 2
    assert int("".join(map(str, u[72 : 72 + width])), 2) == int(value, 16)


@pytest.mark.parametrize("width, polynomial", [(6, 0x21), (11, 0x621), (24, 0xB2B117)])
def test_with_a_start_of_0_a_crc_is_5gs(width, polynomial, random):
    """3GPP TS 38.212, 5.1: the payload and its CRC leave no remainder."""
    code = Code(128, 72, info_set=range(72 + width), crc=(width, polynomial, 0))
    u = code.encode(random.integers(0, 2, 72)) @ transform([2] * 7) % 2
    remainder = 0
    for bit in u[: 72 + width]:
        remainder = remainder << 1 | int(bit)
        remainder ^= (1 << width | polynomial) * (remainder >> width)
    assert remainder == 0


def test_the_longest_code(random):
    code = Code(262144, 131072, crc="CRC32")
    bits = random.integers(0, 2, code.k)
    result = Decoder(code, 2).decode(code.encode(bits) - 0.5 + 0.3 * random.standard_normal(code.n))
    assert result.crc_ok and np.array_equal(result.bits, bits)


@pytest.mark.parametrize("n", [2, 3, 5, 7, 97])
@pytest.mark.parametrize("design", ["auto", "reliability", "distance", "hybrid"])
def test_short_codes_and_extreme_rates(n, design, random):
    """aff3ct 19"""
    for k in 1, n:
        code = Code(n, k, design=design)
        bits = random.integers(0, 2, (40, k))
        for list_size in 1, 8, 128:
            assert np.array_equal(
                Decoder(code, list_size).decode(code.encode(bits) - 0.5).bits, bits
            )


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(n=1), "n = 1; use 2 to 262144"),
        (dict(n=262145), "n = 262145"),
        (dict(n=2**70), "use 2 to 262144"),
        (dict(n=12.5), "n = 12.5"),
        (dict(n="12"), "n = '12'"),
        (dict(k=0), "k = 0"),
        (dict(k=-3), "k = -3"),
        (dict(k=13), "k = 13; with n = 12 use 1 to 12"),
        (dict(k=7, crc="CRC6"), "use 1 to 6"),
        (dict(crc="CRC16"), "shorter CRC"),
        (dict(crc="CRC7"), "CRC7.*CRC24C"),
        (dict(crc=(4, 0x13, 0)), "0x13.*top term"),
        (dict(crc=(33, 1, 0)), "33"),
        (dict(crc=8), "crc = 8"),
        (dict(kernels=[2, 3]), "product is 6, below n = 12"),
        (dict(kernels=[2, 2, 2, 2]), "product is 16.*puncture or shorten"),
        (dict(kernels=[4, 3]), "= 4 is not built in"),
        (dict(kernels=[]), r"kernels = \[\]"),
        (dict(kernels=[2] * 19), "19 kernels"),
        (dict(kernels=[5] * 18), "at most 262144"),
        (dict(kernels=[[[1, 1], [1, 1]], 2, 3]), "singular"),
        (dict(kernels=[[[1, 1], [0, 1]], 2, 3]), "does not polarise"),
        (dict(kernels=[[[1, 0], [2, 1]], 2, 3]), "0 and 1"),
        (dict(kernels=[[[1, 0, 1], [1, 1]], 2, 3]), "square"),
        (dict(kernels=[np.tri(12)]), "12 x 12"),
        (dict(kernels=[OWN_KERNEL, 3], estimator="gaussian"), "monte-carlo"),
        (dict(design="best"), "'best'.*'hybrid'"),
        (dict(design="hybrid", psi=4), "psi = 4; with 3 kernels use 0 to 3"),
        (dict(psi=1), "hybrid"),
        (dict(design_ebn0=float("nan")), "nan"),
        (dict(design_ebn0=1e9), "-50 to 50"),
        (dict(info_set=[1, 2, 3]), "3 entries"),
        (dict(info_set=[]), "0 entries"),
        (dict(info_set=[1, 2, 3, 3]), "duplicate index 3"),
        (dict(info_set=[1, 2, 3, 12]), "holds 12"),
        (dict(info_set=range(10**12)), "list of indices"),
        (dict(kernels=[2] * 4, rate_matching="shorten", info_set=[1, 2, 3, 15]), "shortened bit"),
        (dict(n=8, k=8, kernels=[3, 3], rate_matching="shorten"), "puncture instead"),
        (dict(rate_matching="repeat"), "'puncture'"),
        (dict(bit_reversed=True), "power of two"),
        (dict(n=8, kernels=[OWN_KERNEL, 2], bit_reversed=True), "T2"),
        (dict(design_seed=3), "monte-carlo"),
        (dict(estimator="monte-carlo", design_frames=2**31 - 1), "design_frames"),
    ],
)
def test_impossible_codes(arguments, message):
    with pytest.raises(ValueError, match=message):
        Code(**{"n": 12, "k": 4, **arguments})


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(list_size=0), "list_size = 0; use 1 to 1024"),
        (dict(list_size=1025), "1025"),
        (dict(list_size=2**40), "1 to 1024"),
        (dict(adaptive=True), "CRC"),
        (dict(arithmetic="double"), "'exact'"),
        (dict(isa="mmx"), "portable"),
        (dict(code=12), "Code"),
    ],
)
def test_impossible_decoders(arguments, message):
    with pytest.raises(ValueError, match=message):
        Decoder(**{"code": Code(12, 4), **arguments})


def test_sizes_past_the_limits_under_a_memory_cap():
    script = """if True:
        import resource
        from gnuradio import mkpolar as m
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        for make in (lambda: m.Code(2**30, 2**29), lambda: m.Code(8, 4, [5] * 13),
                     lambda: m.Decoder(m.Code(8, 4), 10**9), lambda: m.spectrum([3] * 18),
                     lambda: m.stream_decoder(m.Code(8, 4), threads=10**6),
                     lambda: m.burst_receiver(m.Code(8, 4), samples_per_symbol=10**9),
                     lambda: m.stream_decoder(m.Code(2**18, 9, design="distance"), 128, threads=9)):
            try:
                make()
            except (ValueError, MemoryError) as error:
                print(type(error).__name__)
    """
    result = run(
        "env",
        "OPENBLAS_NUM_THREADS=1",
        "python3",
        "-c",
        script,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CORE, (0, 0)),
    )
    assert result.stdout.split() == ["ValueError"] * 6 + ["MemoryError"]


@pytest.mark.parametrize(
    "dtype", ["?", "i1", "u1", ">i2", "u2", "i4", "i8", "u8", "f2", ">f4", "f8", "g"]
)
def test_any_real_dtype_and_stride(dtype, random):
    code = Code(30, 11, crc="CRC6")
    bits = random.integers(0, 2, (11, 4, 6)).astype(dtype).T[::2]
    codewords = code.encode(bits)
    assert codewords.shape == (3, 4, 30) and codewords.dtype == np.uint8
    assert np.array_equal(codewords, code.encode(bits.tolist()))
    if np.dtype(dtype).kind != "u":
        soft = np.asfortranarray(codewords if dtype == "?" else 2.0 * codewords - 1).astype(dtype)
        result = Decoder(code).decode(soft)
        assert np.array_equal(result.bits, bits) and result.crc_ok.tolist() == [[True] * 4] * 3


def test_unsigned_input_is_hard_bits_or_a_mistake(random):
    code, bits = Code(30, 11), random.integers(0, 2, (50, 11))
    decoded, _ = Decoder(code).decode(code.encode(bits))
    assert np.array_equal(decoded, bits)
    with pytest.warns(UserWarning, match="wrap around"):
        Decoder(code).decode(2 * code.encode(bits) - 1)


def test_empty_and_single_frames():
    code = Code(30, 11, crc="CRC6")
    assert code.encode([]).shape == (0, 30) and code.encode(np.zeros((2, 0, 11))).shape == (
        2,
        0,
        30,
    )
    assert Decoder(code).decode([]).bits.shape == (0, 11)
    assert Decoder(code).decode(code.encode([1] * 11) - 0.5).crc_ok.shape == ()
    assert Decoder(Code(30, 11)).decode([1.0] * 30).crc_ok is None


@pytest.mark.parametrize(
    "bits, message",
    [
        ([0, 1, 1], r"shape \(3,\).*4"),
        (1, "shape"),
        ([0, 1, 2, 0], "holds 2"),
        ([0, -1, 1, 0], "-1"),
        ([0, 0.5, 1, 0], "0.5"),
        ([0, 1, 257, 0], "257"),
        ([0, np.nan, 1, 0], "nan"),
        ([0, 1j, 1, 0], "complex"),
        ("0110", "numbers"),
        ([[0, 1, 1, 0], [1]], "every frame"),
    ],
)
def test_bad_bits(bits, message):
    with pytest.raises(ValueError, match=message):
        Code(12, 4).encode(bits)


@pytest.mark.parametrize(
    "soft, message", [(np.ones(13), "12"), (np.ones(12, complex), "complex"), (None, "numbers")]
)
def test_bad_soft_values(soft, message):
    with pytest.raises(ValueError, match=message):
        Decoder(Code(12, 4)).decode(soft)


def test_fingerprint_follows_the_codewords_alone():
    base = dict(n=16, k=4, kernels=[2] * 4, info_set=[7, 8, 9, 11])
    changes = [
        {},
        dict(info_set=[7, 8, 9, 10]),
        dict(bit_reversed=True),
        dict(k=3, crc=(1, 1, 0)),
        dict(k=3, crc=(1, 1, 1)),
        dict(kernels=[2, 2, OWN_KERNEL]),
        dict(n=14, rate_matching="shorten"),
        dict(n=14, rate_matching="puncture"),
    ]
    assert len({Code(**{**base, **change}).fingerprint for change in changes}) == len(changes)
    designed = Code(90, 45, design="hybrid")
    listed = Code(90, 45, designed.kernel_matrices, info_set=designed.info_set[::-1])
    assert listed == designed and listed.fingerprint == designed.fingerprint
    assert pickle.loads(pickle.dumps(designed)) == copy.deepcopy(designed) == designed


def test_import_alone_in_a_fresh_interpreter():
    """gnuradio 4841"""
    script = "from gnuradio import mkpolar as m; print(m.fec_encoder.make(m.Code(6, 3)).rate())"
    assert run("python3", "-c", script).stdout == "2.0\n"
    assert mkpolar.available_isas()[-1] == "portable"


def test_a_code_that_could_not_be_made_can_be_shown():
    with pytest.raises(ValueError) as failure:
        Code(12, 13)
    assert "not made" in repr(failure.traceback[-1].locals["self"])
