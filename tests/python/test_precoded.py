# SPDX-License-Identifier: GPL-3.0-or-later
"""The precoded design, exact lengths, tuning, and the codes that come with the package."""
import math
import re

import numpy as np
import pytest
from gnuradio.mkpolar import Code, Decoder, finite_length_limit, simulate, tune
from gnuradio.mkpolar._code import DESIGNS

from tools import OWN_KERNEL, cli, noisy

# Eb/N0 for a block error rate of 1e-3 with a list of 32. docs/studies/precoding.py measures them.
TARGETS = {64: 3.35, 90: 3.05, 128: 2.72, 144: 2.65, 192: 2.4, 200: 2.42, 256: 2.27, 384: 2.05}
TARGETS.update({1024: 1.73, 1536: 1.58})
FINGERPRINTS = "44847743 62361c50 313bfa08 baaaf35d 20e40b2b 4fe8b101 9a666ea1 ac25db49".split()
FINGERPRINTS += "06c26c26 bb1b0ae9".split()


def bler(code, ebn0, list_size):
    return simulate(code, ebn0, list_size=list_size, errors=150).bler


@pytest.mark.parametrize("n, k", [(53, 17), (60, 45), (111, 55), (160, 130), (300, 80), (432, 250)])
def test_precoded_beats_auto(n, k):
    code = Code(n, k, design="precoded")
    ebn0 = code.design_ebn0 - 0.3
    best = min(bler(Code(n, k, crc=crc), ebn0, 32) for crc in (None, "CRC6", "CRC8"))
    assert 1e-3 < bler(code, ebn0, 32) < 0.8 * best
    for own in code, Code(n, k, design="precoded", design_list_size=8):
        assert bler(own, ebn0, 8) < bler(Code(n, k), ebn0, 8)


def test_chosen_constraints_beat_random_ones(random):
    code = Code(64, 32, design="precoded")
    ours = simulate(code, 3.35, list_size=32, errors=500).bler
    others = []
    for _ in range(3):
        constraints = {row: np.flatnonzero(random.random(row) < 0.5) for row in code.constraints}
        twin = Code(64, 32, code.kernels, info_set=code.info_set, constraints=constraints)
        others.append(simulate(twin, 3.35, list_size=32, errors=500).bler)
    assert ours < 0.9 * np.mean(others)


def test_a_crc_is_part_of_the_precoding():
    """The design must do better than its own profile for k + 8 bits without a CRC."""
    code = Code(128, 56, design="precoded", crc="CRC8")
    blind = Code(128, 64, design="precoded")
    twin = Code(128, 56, crc="CRC8", info_set=blind.info_set, constraints=blind.constraints)
    assert bler(code, 2.7, 32) < 0.9 * min(
        bler(other, 2.7, 32) for other in (twin, Code(128, 56, crc="CRC8"))
    )


@pytest.mark.parametrize(
    "settings",
    [
        *(dict(n=n, k=k) for n in (2, 3, 5, 7, 31) for k in sorted({1, n // 2, n - 1, n})),
        *(dict(n=500, k=k) for k in (1, 2, 499, 500)),
        *(dict(n=77, k=40, design_list_size=size) for size in (1, 2, 128, 1024)),
        *(dict(n=77, k=40, design_ebn0=level) for level in (-50, -5, 20, 50)),
        dict(n=96, k=40, rate_matching="shorten", crc="CRC32"),
        dict(n=128, k=40, bit_reversed=True),
        dict(n=75, k=30, kernels=[5, 3, 2, 3], rate_matching="shorten", search_order=True),
        dict(n=48, k=20, kernels=[2, OWN_KERNEL, 3, 2], design_frames=200),
        dict(n=48, k=20, kernels=[2, 2, 3, OWN_KERNEL], design_frames=200),
        dict(n=99, k=50, estimator="monte-carlo", design_frames=200),
        dict(n=16, k=5, info_set=[7, 11, 13, 14, 15]),
        dict(n=30000, k=20000),
    ],
    ids=str,
)
def test_any_settings_give_a_working_code(settings, random):
    code = Code(design="precoded", **settings)
    assert code.design == "precoded"
    assert code.design_list_size == settings.get("design_list_size", 32)
    bits, soft = noisy(code, 25, 8, random)
    assert np.array_equal(Decoder(code, 32).decode(soft).bits, bits)
    chosen = {
        name: getattr(code, name) for name in ("kernels", "rate_matching", "design_ebn0", "crc")
    }
    assert Code(design="precoded", **{**settings, **chosen, "search_order": False}) == code


def test_an_exact_length_that_is_as_good_is_chosen():
    assert all(Code(n, n // 2, design="precoded").exact_length for n in (144, 192, 384, 1536))
    assert Code(1944, 972, design="precoded").rate_matching


@pytest.mark.parametrize("design", DESIGNS)
def test_exact_length(design):
    for n in 45, 90, 200, 256, 1944:
        code = Code(n, n // 2, design=design, exact_length=True, crc="CRC6" if n % 4 else None)
        assert math.prod(code.kernels) == n and code.exact_length and not code.rate_matching
    for settings, message in (
        (dict(n=91), "n = 91 .* 90 or 96"),
        (dict(n=262143), "262144"),
        (dict(n=96, rate_matching="puncture"), "leave one out"),
        (dict(n=95, kernels=[2, 2, 2, 2, 2, 3]), "use n = 96"),
    ):
        with pytest.raises(ValueError, match=message):
            Code(k=40, design=design, exact_length=True, **settings)


@pytest.mark.parametrize(
    "command",
    ["design", "sim --ebn0 1", "tune --ebn0 1", "bench", "loopback -", "tx - --iq-file x"]
    + ["rx -o out --iq-file -"],
)
def test_every_command_takes_exact_length(command):
    assert "90 or 96" in cli(f"{command} -n 91 -k 40 --exact-length", status=2, input="").stderr


def test_design_reports_the_list_error_rate_beside_the_limit():
    output = cli("design -n 200 -k 100 --design precoded").stdout
    rate, ebn0, limit = map(
        float,
        re.search(
            r"list error rate: +(\S+) at Eb/N0 = (\S+) dB, L = 32.*\nlimit: +(\S+)", output
        ).groups(),
    )
    assert 3e-4 < rate < 2e-3 and limit == pytest.approx(finite_length_limit(200, 100, ebn0), 0.01)
    assert rate == pytest.approx(bler(Code(200, 100, design="precoded"), ebn0, 32), rel=0.35)
    assert (
        len(output)
        < 900
        < 5000
        < len(cli("design -n 200 -k 100 --design precoded --ebn0 0 --show-sets").stdout)
    )
    assert "rate:  below" in cli("design -n 9000 -k 9 --ebn0 20 --list-size 2").stdout


def after(codes):
    return dict(seconds=1e6, progress=lambda tried, best: tried < codes)


def test_tune_improves_on_the_code_that_it_resumes():
    kernels = [2, 2, OWN_KERNEL, 2, 2]
    start = Code(64, 32, kernels, "reliability", design_frames=64)
    assert tune(64, 32, 2, resume=start, **after(1)).code == start
    first = tune(64, 32, 2, resume=start, **after(30))
    assert first.code.constraints and bler(first.code, 2.5, 8) < 0.8 * bler(start, 2.5, 8)
    assert tune(64, 32, 2, resume=first, **after(1)).code == first.code
    assert not tune(64, 32, 2, precoded=False, **after(10)).code.constraints


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(k=21), r"\(50,20\), not \(50,21\)"),
        (dict(exact_length=True), "rate-matched"),
        (dict(precoded=False), "has constraints"),
        (dict(crcs=["CRC8"]), "CRC of width 0"),
        (dict(resume="code.json"), "pass a mkpolar.Code"),
    ],
)
def test_tune_refuses_a_code_that_does_not_fit(settings, message):
    code = Code(50, 20, design="precoded", rate_matching="puncture")
    with pytest.raises(ValueError, match=message):
        tune(**{"n": 50, "k": 20, "ebn0": 2, "resume": code, **settings})


def test_the_tune_command_resumes_from_its_output():
    line = "tune -n 40 -k 12 --ebn0 1 --seconds 0.2 -o c.json --resume"
    cli(line + " --crc CRC6")
    cli(line)
    assert Code.load("c.json").crc == (6, 0x21, 0x3F)
    assert "not (40,13)" in cli(line.replace("12", "13"), status=2).stderr


@pytest.mark.parametrize("n", TARGETS)
def test_the_shipped_codes_are_near_their_targets(n):
    code = Code.load(f"tuned:{n},{n // 2}")
    assert (code.n, code.k) == (n, n // 2) and code.constraints
    assert code.fingerprint == dict(zip(TARGETS, FINGERPRINTS))[n], "two radios must agree"
    assert simulate(code, TARGETS[n], list_size=32, errors=40).bler_interval[0] < 1e-3


def test_the_shipped_code_for_a_list_of_256():
    code = Code.load("tuned:128,64,256")
    assert code.fingerprint == "42a00fb5", "two radios must agree"
    assert simulate(code, 2.56, list_size=256, errors=20).bler_interval[0] < 1e-3


def test_an_unknown_shipped_code_lists_the_others():
    with pytest.raises(ValueError, match="tuned:64,32 tuned:90,45"):
        Code.load("tuned:100,50")
