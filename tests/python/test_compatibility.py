# SPDX-License-Identifier: GPL-3.0-or-later
"""What is public stays, nothing is public by accident, and what users stored still opens."""
import pickle
import re
import zlib
from pathlib import Path

import numpy as np
from gnuradio import mkpolar
from gnuradio.mkpolar import Code
from gnuradio.mkpolar._files import results

import surface
from flowgraph_tools import payloads_of, receive
from tools import DATA, OWN_KERNEL, ROOT, cli, run

RECORDED_TEXT = b"A burst recorded in format version 1.\n"


def test_the_surface_is_as_recorded():
    recorded, present = set((DATA / "surface.txt").read_text().splitlines()), set(surface.facts())
    assert not recorded - present, "these were public, and must keep working"
    assert not present - recorded, "if these are meant to be public for good, record them"
    assert {name for name in vars(mkpolar) if not name.startswith("_")} == set(mkpolar.__all__)


def test_only_the_public_symbols_are_exported():
    declared = {name for fact in surface.c_facts() for name in re.findall(r"(mkp_\w+)\(", fact)}
    assert surface.exported("lib/core/libmkpolar.so") == declared
    classes = (
        r"(code|(fec|stream|pdu)_(en|de)coder|burst_(transmitter|receiver)|link_station|loop_delay)"
    )
    for symbol in surface.exported("lib/blocks/libgnuradio-mkpolar.so"):
        assert re.match(rf"((typeinfo|typeinfo name|vtable) for )?gr::mkpolar::{classes}\b", symbol)
    assert (
        "[libmkpolar.so.1]" in run("readelf", "-d", surface.BUILD / "lib/core/libmkpolar.so").stdout
    )


def test_a_version_1_code_file():
    code = Code.load(DATA / "code-v1.json")
    assert (code.n, code.k, code.kernels, code.rate_matching) == (
        45,
        17,
        [2, OWN_KERNEL, 3, 2],
        "shorten",
    )
    assert (code.crc, code.design, code.psi, code.design_seed) == ((6, 0x21, 0x3F), "hybrid", 2, 7)
    assert (
        "".join(map(str, code.encode(np.arange(17) % 3 == 0)))
        == "110101110011000110110011111001111111110101000"
    )


def test_a_version_1_result_file():
    rows = results.read(DATA / "results-v1.csv")
    assert [(row.rates.ebn0, row.rates.frames, row.rates.block_errors) for row in rows[::4]] == [
        (1, 1024, 270),
        (3, 69120, 200),
    ]
    assert results.to_text(rows) == (DATA / "results-v1.csv").read_text()


def test_a_version_2_code_file():
    code = Code.load(DATA / "code-v2.json")
    assert (code.n, code.k, code.design, code.design_list_size) == (45, 17, "precoded", 8)
    assert (code.fingerprint, len(code.constraints)) == ("17c48805", 12)
    assert (
        "".join(map(str, code.encode(np.arange(17) % 3 == 0)))
        == "011111111111100111111001101111111111101000000"
    )


def check_results_open_and_resume(name, options):
    rows = results.read(DATA / name)
    assert results.to_text(rows) == (DATA / name).read_text()
    Path("c.csv").write_text(results.to_text(rows))
    cli(f"sim {options} --ebn0 0 --frames 9 -o c.csv")
    assert results.read("c.csv")[1:] == rows


def test_a_version_2_result_file():
    check_results_open_and_resume("results-v2.csv", f"--code {DATA / 'code-v2.json'}")


def test_a_version_3_code_file_and_its_results():
    code = Code.load(DATA / "code-v3.json")
    assert (code.n, code.k, code.fingerprint, code.systematic) == (75, 30, "961bcf1d", True)
    assert (
        np.packbits(code.encode(np.arange(30) % 3 == 0)).tobytes().hex() == "b92492493d4cf3cc07a0"
    )
    rows = results.read(DATA / "results-v3.csv")
    assert results.to_text(rows) == (DATA / "results-v3.csv").read_text()
    Path("c.csv").write_text(results.to_text(rows))
    cli(f"sim --code {DATA / 'code-v3.json'} --extend 20,30 --ebn0 -9 --frames 9 -o c.csv")
    assert [row for row in results.read("c.csv") if row.rates.ebn0 != -9] == rows


def test_a_code_file_and_results_for_another_channel():
    path = DATA / "evolved-v1.json"
    code = Code.load(path)
    assert (code.fingerprint, code.estimator) == ("350da0ed", "density-evolution")
    assert (code.design_channel, code.design_probability) == ("bec", 0.35)
    rows = results.read(DATA / "evolved-v3.csv")
    assert [row.rates.ml_errors for row in rows] == [59, 97]
    Path("c.csv").write_text(results.to_text(rows))
    assert Path("c.csv").read_text() == (DATA / "evolved-v3.csv").read_text()
    cli(f"sim --code {path} --channel bec --probability 0.3 --frames 9 -o c.csv")
    assert results.read("c.csv")[1:] == rows


def test_a_systematic_code_file_and_its_results():
    path = DATA / "systematic-v2.json"
    code = Code.load(path)
    assert (code.fingerprint, list(code.systematic_positions)) == (
        "a2eda393",
        [6, 7, 8, 11, 12, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25],
    )
    check_results_open_and_resume("systematic-v2.csv", f"--code {path} --min-confidence 0.9")


def test_systematic_positions_stay_where_they_are():
    """Two radios must agree on them, and no file or fingerprint lists them."""
    codes = [
        Code(n, n // 3, kernels, "reliability", crc=crc, rate_matching=matching, systematic=True)
        for kernels, n in (([2] * 8, 256), ([3, 5, 2, 2, 2, 2], 240), ([2, 5, 2, 3, 3, 2], 360))
        for n, matching in ((n, None), (n - 29, "puncture"), (n - 29, "shorten"))
        for crc in (None, "CRC8")
    ]
    positions = np.concatenate([code.systematic_positions for code in codes])
    assert zlib.crc32(positions.astype("<i4")) == 0x18C8D10C


def test_a_pickle_of_the_first_release():
    assert pickle.loads((DATA / "code-v1.pickle").read_bytes()) == Code(12, 4, design="distance")


def test_a_version_1_recording():
    """mkpolar tx's bursts for the default code, through a channel with noise and offsets."""
    cli(f"rx -o out --sps 2 --iq-file {DATA / 'burst-v1.cf32'}")
    assert Path("out").read_bytes() == RECORDED_TEXT
    good, _ = receive(Code(1944, 972), [np.fromfile(DATA / "burst-v1.cf32", np.complex64)], sps=2)
    assert [metadata["modulation"] for metadata, _ in good] == ["bpsk", "qpsk"]
    assert all(payload.endswith(RECORDED_TEXT) for payload in payloads_of(good))


def test_a_version_2_recording():
    """mkpolar tx's bursts in three modes, and for the code of code-v2.json, through an echo."""
    samples = np.fromfile(DATA / "burst-v2.cf32", np.complex64)
    good, _ = receive(Code.load(DATA / "code-v2.json"), [samples], sps=2)
    assert [metadata["mode"] for metadata, _ in good] == [
        "bpsk-1/4",
        "qpsk-3/4",
        "64qam-2/3",
        "custom",
    ]
    assert all(payload.endswith(b"version 2.\n") for payload in payloads_of(good))


def test_the_burst_format_keeps_its_codes():
    """A new rate's rows may follow these."""
    rows = (ROOT / "docs" / "burst-codes.csv").read_text().splitlines(keepends=True)
    assert zlib.crc32("".join(rows[:67]).encode()) == 0xC1B3F380


def test_a_version_1_partial_file():
    Path("out.partial").write_bytes((DATA / "transfer-v1.partial").read_bytes())
    Path("in").write_bytes(RECORDED_TEXT)
    cli("tx in --iq-file air --packet-size 20")
    samples = np.fromfile("air", np.complex64)
    samples[len(samples) // 2 :].tofile("air")
    cli("rx -o out --iq-file air")
    assert Path("out").read_bytes() == RECORDED_TEXT
