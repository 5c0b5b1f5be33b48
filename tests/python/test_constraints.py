# SPDX-License-Identifier: GPL-3.0-or-later
"""Dynamic frozen bits against their definition, brute force and published figures."""
import itertools
import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from gnuradio.mkpolar import Code, Decoder, available_isas, simulate

from tools import OWN_KERNEL, all_words, cli, least_weight, noisy, run, transform

REED_MULLER = [row for row in range(128) if bin(row).count("1") >= 4]
SMALL = dict(n=12, k=4, kernels=[2, 2, 3], info_set=[3, 6, 10, 11])
KERNEL_LISTS = [
    [3, 2, 3],
    [2, 5],
    [5, 3],
    [3, 5, 2],
    [5, 5],
    [2] * 5,
    [2, 2, 2, 3],
    [OWN_KERNEL, 5],
]


def random_code(kernels, k, random, removed=0, rate_matching=None, crc=None):
    """Also its constraints as given, which name frozen inputs too."""
    length = len(transform(kernels))
    settings = dict(kernels=kernels, rate_matching=rate_matching, crc=crc, design="distance")
    settings.update(estimator="monte-carlo", design_frames=16)
    sent = Code(length - removed, 1, **settings).sent_positions
    held = np.delete(transform(kernels), sent, axis=1).any(axis=1) * (rate_matching == "shorten")
    free = random.permutation(np.flatnonzero(~held.astype(bool)))
    rows, frozen = np.split(free, [k + (crc[0] if crc else 0)])
    constraints = {row: np.flatnonzero(random.random(row) < 0.5) for row in frozen[1:]}
    return Code(len(sent), k, info_set=rows, constraints=constraints, **settings), constraints


def by_definition(code, constraints, bits):
    matrix = transform(code.kernels)
    inputs = np.zeros((len(bits), len(matrix)), int)
    inputs[:, code.info_set] = bits
    for position in sorted(constraints):
        inputs[:, position] = inputs[:, constraints[position]].sum(axis=1) % 2
    return inputs @ matrix % 2


@pytest.mark.parametrize("kernels", KERNEL_LISTS)
@pytest.mark.parametrize("rate_matching", [None, "puncture", "shorten"])
def test_encoder_and_distance_against_the_definition(kernels, rate_matching, random):
    for k in 1, 2, 3, 4, 5:
        code, given = random_code(kernels, k, random, 2 * bool(rate_matching), rate_matching)
        words = by_definition(code, given, all_words(k))
        assert np.array_equal(code.encode(all_words(k)), words[:, code.sent_positions])
        assert np.array_equal(by_definition(code, code.constraints, all_words(k)), words)
        assert rate_matching != "shorten" or not np.delete(words, code.sent_positions, 1).any()
        assert code.min_distance == least_weight(code.encode(np.eye(k))) and code.min_distance_exact


@pytest.mark.parametrize("kernels", KERNEL_LISTS)
@pytest.mark.parametrize("rate_matching", [None, "puncture", "shorten"])
def test_a_full_list_is_maximum_likelihood(kernels, rate_matching, random):
    decoders = [dict(isa=isa) for isa in available_isas()]
    decoders += [dict(arithmetic="float"), dict(arithmetic="exact")]
    for k, crc in (2, None), (3, (2, 3, 3)), (4, None), (5, None):
        code, _ = random_code(kernels, k, random, 2 * bool(rate_matching), rate_matching, crc)
        soft = np.rint(6 * noisy(code, 3, 40, random)[1]).astype(np.int16)
        best = (soft @ code.encode(all_words(k)).T).max(axis=1)
        for settings, size in itertools.product(decoders, (2 ** len(code.info_set), 64)):
            decoded = Decoder(code, size, **settings).decode(soft).bits
            assert np.array_equal((soft * code.encode(decoded)).sum(axis=1), best)


@pytest.mark.parametrize("list_size", [1, 4, 8, 32, 100])
@pytest.mark.parametrize("n, kernels", [(256, None), (180, [2, 2, 3, 3, 5]), (700, None)])
def test_fast_against_plain_on_the_same_noise(n, kernels, list_size, random):
    code = Code(n, n // 2, kernels, "precoded", design_list_size=max(2, list_size))
    bits, soft = noisy(code, code.design_ebn0 - 1, 8000 // max(list_size, 4), random)
    fast, plain = (
        (Decoder(code, list_size, arithmetic=name).decode(soft).bits != bits).any(axis=1)
        for name in ("fixed", "float")
    )
    # The fast decoder alone decides a sector's only information bit from all its code bits.
    assert code.constraints and (fast & ~plain).sum() <= 3 + 3 * np.sqrt(plain.sum())
    assert list_size == 1 or plain.sum() <= 2 * fast.sum() + 3


@pytest.mark.parametrize("polynomial", [0o133, 0o3, 0o3211, 2**64 - 3])
def test_a_convolution_gives_the_pac_code(polynomial, random):
    rows = np.sort(random.permutation(30)[:8])
    code = Code(30, 8, [2, 3, 5], info_set=rows, convolution=polynomial)
    data = np.zeros((256, 30), int)
    data[:, rows] = all_words(8)
    taps = [int(digit) for digit in f"{polynomial:b}"]
    words = np.array([np.convolve(row, taps)[:30] for row in data]) @ transform([2, 3, 5]) % 2
    assert {*map(tuple, code.encode(all_words(8)).tolist())} == {*map(tuple, words.tolist())}


def test_pac_128_64_meets_its_published_error_rates():
    """barryu9/polar-subcode-design, results/paper_r112/fer.csv: a list of 32."""
    code = Code(128, 64, info_set=REED_MULLER, convolution=0o133)
    assert (code.min_distance, code.min_distance_exact) == (16, True)
    for ebn0, published in (2.0, 0.01823), (2.5, 0.00395), (2.75, 0.00149), (3.0, 0.000571):
        rates = simulate(code, ebn0, list_size=32, errors=400)
        assert rates.bler == pytest.approx(published, rel=0.2)


def test_one_code_has_one_fingerprint_however_it_is_spelled():
    direct = Code(**SMALL, constraints={4: [3], 7: [3, 6]})
    roundabout = Code(**SMALL, constraints={7: (6, 4, 0), 4: {3}, 8: [], 9: [3, 4]})
    assert roundabout.constraints == {4: [3], 7: [0, 4, 6]}
    assert direct == roundabout and direct.fingerprint == roundabout.fingerprint
    plain, other = Code(**SMALL), Code(**SMALL, constraints={4: [3], 7: [6]})
    assert len({direct, other, plain}) == len({c.fingerprint for c in (direct, other, plain)}) == 3
    assert plain.constraints == {} and Code(**SMALL, constraints={5: [4]}) == plain
    assert pickle.loads(pickle.dumps(roundabout)).constraints == roundabout.constraints


@pytest.mark.parametrize(
    "constraints, message",
    [
        ({7: [8], 8: [7]}, "input 7 .* circular"),
        ({7: [7]}, "input 7 .* circular"),
        ({12: [3]}, "input 12, which is out of range"),
        ({-1: [3]}, "input -1, which is out of range"),
        ({7: [-2]}, "input 7 names input -2, which is out of range"),
        ({7: [99]}, "input 7 names input 99, which is out of range"),
        ({7: [2**40]}, "input 7"),
        ({6: [3]}, "input 6, which is an information bit"),
        ({7: [3, 3]}, "input 7 names input 3 twice"),
        ({7: [1.5]}, "input 7"),
        ({7: 3}, "input 7"),
        ([[7, 3]], "constraints"),
    ],
)
def test_bad_constraints_are_named_in_arguments_and_files(constraints, message):
    with pytest.raises(ValueError, match=message):
        Code(**SMALL, constraints=constraints)
    fields = dict(format="mkpolar-code", version=2, constraints=constraints, **SMALL)
    Path("bad.json").write_text(json.dumps(fields))
    with pytest.raises(ValueError, match="bad.json.*" + message):
        Code.load("bad.json")


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(constraints={7: [3]}), "give info_set"),
        (dict(SMALL, constraints={7: [3]}, convolution=3), "leave one of the two out"),
        (dict(convolution=0), "convolution = 0"),
        (dict(design="precoded", convolution=3), "makes its own"),
        (dict(design="precoded", design_list_size=0), "use 1 to 1024"),
        (dict(design_list_size=8), "for the precoded design"),
        (
            dict(n=7, k=1, info_set=[3], rate_matching="shorten", constraints={7: [3]}),
            "7, .* short",
        ),
        (dict(n=65536, k=30000, convolution=0o133), "at most"),
    ],
)
def test_settings_that_do_not_go_together(settings, message):
    with pytest.raises(ValueError, match=message):
        Code(**{"n": 12, "k": 4, **settings})


def test_only_a_constrained_code_is_stored_as_version_2():
    constrained = Code(100, 40, design="precoded", crc="CRC8", design_list_size=4)
    for code, version in (constrained, 2), (
        Code(100, 40, design="precoded", design_list_size=1),
        1,
    ):
        code.save("code.json")
        fields = json.loads(Path("code.json").read_text())
        assert fields["version"] == version and Code.load("code.json") == code
        assert (version == 2) == ("constraints" in fields) == ("precoded" in str(fields))
    constrained.save("code.json")
    assert Code.load("code.json").design_list_size == 4
    fields = json.loads(Path("code.json").read_text())
    del fields["constraints"]
    Path("code.json").write_text(json.dumps(fields))
    with pytest.raises(ValueError, match="fingerprint"):
        Code.load("code.json")
    with pytest.raises(ValueError, match="cannot hold constraints"):
        Code(64, 32, design="precoded").save_aff3ct("code.cde")


def test_results_and_plots_tell_a_code_from_its_plain_twin():
    code = "--kernels 2,2,3 -k 4 --info-set 3,6,10,11 "
    sim = f"sim --ebn0 1,2 -o c.csv {code}"
    cli(sim + "--constraints 4=3,7=3+6 --frames 100")
    cli(sim + "--constraints 4=3,7=3+6 --frames 300")
    assert Path("c.csv").read_text().count(",300,") == 2
    assert Path("c.csv").read_text().rsplit(",", 1)[0].endswith(",2,,2,4:0x8 7:0x48")
    assert "fingerprint" in cli(sim, status=2).stderr
    assert "(12,4), 2x2x3, precoded, L = 8" in cli("plot c.csv -o c.png").stdout
    output = cli(f"design {code} --convolution 7 --tanner t.svg --plot r.svg").stdout
    assert "4 = 3" in output and "parity of the dots" in Path("t.svg").read_text()
    assert "dynamic frozen" in Path("r.svg").read_text()


def test_many_far_constraints_decode_and_say_that_they_are_slow(random):
    rows = Code(8192, 4096).info_set
    frozen = np.setdiff1d(np.arange(8192), rows)
    constraints = {row: np.flatnonzero(random.random(row) < 0.02) for row in frozen}
    code = Code(8192, 4096, info_set=rows, constraints=constraints)
    code.save("c.json")
    bits, soft = noisy(code, 4, 20, random)
    with pytest.warns(UserWarning, match="slow"):
        assert np.array_equal(Decoder(code).decode(soft).bits, bits)
    assert cli("sim --code c.json --ebn0 1,2 --frames 9").stderr.count("sim: decoding is slow") == 1
    script = "from gnuradio.mkpolar import *; pdu_decoder(Code.load('c.json'))"
    logged = run("python3", "-c", script)
    assert "decoding is slow" in logged.stdout + logged.stderr
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for n in 32, 300, 2048, 20000:
            Decoder(Code(n, n * 3 // 4, design="precoded"))
        Decoder(Code(128, 64, info_set=REED_MULLER, convolution=0o133))
