# SPDX-License-Identifier: GPL-3.0-or-later
"""The studies behind the tables of constants work on the library's own models, and the link is as
near to perfect synchronisation as the manual says."""
import math
import re

import numpy as np
import pytest
from gnuradio.mkpolar import Code, _native, simulate
from gnuradio.mkpolar._code import rebuild

import air
import burst_codes
import burst_model
import causes
import gain_bank
import internals
import precoded_fit
from flowgraph_tools import payloads_of, receive, transmit
from tools import ROOT

LINK = (ROOT / "docs/link.md").read_text()
MARGIN = float(re.search(r"at most (\S+) dB more than perfect", LINK)[1])


@pytest.mark.full
@pytest.mark.timeout(1200)
@pytest.mark.parametrize("mode", burst_model.MODES)
def test_the_link_needs_little_more_than_perfect_synchronisation(mode, random):
    """A tenth of a decibel halves the loss, so a link that gave it away would fail here."""
    esn0 = float(re.search(rf"^\| {mode} \| (\S+) \|", LINK, re.MULTILINE)[1])
    described, words = _native.mode_code(mode, 500)
    code, modulation = rebuild(described), mode.split("-")[0]
    ebn0 = esn0 - 10 * math.log10(burst_model.BITS[modulation] * code.k / code.n)
    bler = simulate(code, ebn0, modulation=modulation, list_size=32, errors=200, threads=1).bler
    perfect = 1 - (1 - bler) ** words
    assert perfect == pytest.approx(0.01, rel=0.35)
    payloads, count = [random.bytes(500) for _ in range(10)], 2500
    bursts = transmit(None, payloads, mode=mode)
    good, _ = receive(None, air.on_air(bursts, count, air.offset(0.02), esn0 + MARGIN, random))
    assert set(payloads_of(good)) == set(payloads)
    assert count - len(good) <= perfect * count


@pytest.mark.full
@pytest.mark.parametrize("kind", causes.KINDS)
def test_each_cause_is_named_rightly(kind, random):
    named = causes.named_causes(kind, causes.ENOUGH, random)
    total = sum(named.values())
    assert named[kind] >= 0.9 * total and total - named[kind] - named["unknown"] < 0.05 * total


def test_the_precoded_fit_has_the_librarys_model():
    library = internals.load("precoded_fit", rebuild=False)
    released = precoded_fit.released_constants(library)
    for n, k, kernels, removal in (
        (90, 30, [5, 3, 3, 2], None),
        (110, 70, [2, 3, 2, 2, 5], "shorten"),
        (170, 60, [2] * 6 + [3], "puncture"),
    ):
        mother = {"kernels": kernels, "rate_matching": removal}
        code = Code(n, k, design="precoded", design_list_size=8, design_ebn0=2.5, **mother)
        shape = {**mother, "info_set": list(code.info_set)}
        size = {"n": n, "k": k, "list_size": 8, "ebn0": 2.5}
        case = precoded_fit.Case(library, precoded_fit.measure(size, shape, 200, 1))
        assert np.exp(case.matrix @ released) == pytest.approx(case.released)
        assert precoded_fit.best_shape([case], released) == shape
        assert abs(case.miss(precoded_fit.fit([case]))) < 0.05 < abs(case.miss(precoded_fit.START))


@pytest.mark.full
def test_the_gain_bank_costs_what_the_manual_says():
    library = internals.load("gain_bank", rebuild=False)
    released = gain_bank.released_table(library)
    table = (ROOT / "docs/constants.md").read_text()
    for name, trial in zip(gain_bank.CHANNELS, gain_bank.trials_for(library, 300, 2)):
        listed = float(re.search(rf"^\| {name} \|[^|]+\| (\S+) \|", table, re.MULTILINE)[1])
        assert trial.loss(released) == pytest.approx(listed, rel=0.05), name


def test_the_burst_codes_study_reads_and_makes_the_formats_rows():
    for mode, size in ("bpsk-1/4", 3), ("qpsk-1/2", 36), ("64qam-2/3", 60), ("qpsk-3/4", 140):
        listed = burst_codes.code_of(burst_model.mode_code(mode, size)[0].row)
        assert listed == rebuild(_native.mode_code(mode, size)[0])
    made = burst_codes.row_of("1/2", burst_codes.design("1/2", 320, 160))
    assert made in burst_codes.ROWS
