# SPDX-License-Identifier: GPL-3.0-or-later
"""mkpolar loopback, tx and rx, on IQ files."""
import contextlib
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio.mkpolar import Code
from gnuradio.mkpolar._link.transfer import HEADER, MAGIC, packets, survey

from flowgraph_tools import transmit
from tools import ROOT, cli, run


def test_the_demo():
    output = run(ROOT / "scripts" / "demo").stdout
    for fact in (
        "2,2,2,2,2,2,2,2,2,3",
        "urban",
        "instruction set",
        "raw errors",
        "decoded errors:   0",
        "Mb/s",
        "identical",
    ):
        assert fact in output


@pytest.mark.parametrize("size", [0, 1, 1024, 1025])
def test_loopback_with_every_impairment(size, random):
    Path("in").write_bytes(random.bytes(size))
    cli(
        "loopback in -o out -n 90 -k 37 --ebn0 8 --modulation bpsk --frequency-offset -0.02 "
        "--clock-offset 50 --phase 100 --dc-offset 2 --level -40 --gap 300 --sps 3"
    )
    assert Path("out").read_bytes() == Path("in").read_bytes()


def test_a_damaged_file_is_never_passed_off_and_repeats_mend_it(data):
    Path("out").write_text("old")
    assert "packets are missing: bytes" in cli("loopback in -o out --ebn0 1.1", status=1).stderr
    assert Path("out").read_text() == "old"
    cli("loopback in -o out --ebn0 1.1 --repeat 12")
    assert Path("out").read_bytes() == data


def test_a_second_run_fills_the_gaps(data):
    cli("tx in --iq-file air")
    samples = np.fromfile("air", np.complex64)
    samples[: len(samples) // 2].tofile("first")
    samples[len(samples) // 3 :].tofile("second")
    result = cli("rx -o out --iq-file first", status=1)
    assert "11 of 20 packets are missing: bytes 9216-19999" in result.stderr and not os.path.exists(
        "out"
    )
    with open("out.partial", "ab") as journal:
        journal.write(b"\x04\x22 a record that a crash cut short")
    cli("rx -o out --iq-file second")
    assert Path("out").read_bytes() == data and not os.path.exists("out.partial")


def test_packets_that_lie(data):
    """Each passes its CRC-32, so only the transfer's own checks stand in the way."""
    with open("in", "rb") as file:
        sent = list(packets(file, survey(file, 8000), 1))
    header = HEADER.pack
    lies = [
        b"",
        b"../../etc/passwd",
        header(MAGIC, bytes(16), 2**64 - 1, 1, 5) + b"x",
        header(MAGIC, bytes(16), 9, 0, 0),
        header(MAGIC, bytes(16), 1, 1, 7) + b"x",
        sent[0][:-1],
        sent[0],
        sent[1][:-1] + b"?",
        sent[2],
    ]
    np.concatenate(transmit(Code(1944, 972), lies)).tofile("air")
    assert "SHA-256" in cli("rx -o out --iq-file air", status=1).stderr
    assert not os.path.exists("out") and os.path.getsize("out.partial") < 30000
    cli("tx in --iq-file air --packet-size 8000")
    cli("rx -o out --iq-file air")
    assert Path("out").read_bytes() == data


def test_another_code_is_named(data):
    cli("tx in --iq-file air -n 200 -k 100")
    assert Code(200, 100).fingerprint[4:] in cli("rx -o out --iq-file air", status=1).stderr
    assert sorted(os.listdir()) == ["air", "in"]


@pytest.mark.parametrize("size", [0, 3, 100001])
def test_an_iq_file_without_bursts(size, random):
    Path("air").write_bytes(random.bytes(size))
    assert "no piece of a file arrived" in cli("rx -o out --iq-file air", status=1).stderr


def test_nothing_of_the_users_is_overwritten(data):
    cli("tx in --iq-file in", status=2)
    cli("rx -o in --iq-file in", status=2)
    Path("out.partial").write_text("my own notes, which are not a journal")
    cli("rx -o out --iq-file in", status=2)
    assert Path("in").read_bytes() == data and Path("out.partial").read_text().startswith("my own")


def test_rx_keeps_its_code_file():
    Code(8, 4).save("code.json")
    assert "an input too" in cli("rx --code code.json -o code.json --iq-file air", status=2).stderr


@pytest.mark.parametrize("share, options, status", [(1, "", 0), (0.5, " --seconds 0.5", 1)])
def test_rx_ends_while_its_pipe_stays_open(share, options, status, data):
    air = subprocess.run("mkpolar tx in --iq-file -".split(), capture_output=True).stdout
    command = ("mkpolar rx -o out --iq-file -" + options).split()
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as process:
        with contextlib.suppress(BrokenPipeError):
            process.stdin.write(air[: int(share * len(air))])
        assert process.wait(60) == status
    assert len(air) % 8 == 0 and (status or Path("out").read_bytes() == data)


@pytest.mark.parametrize("name", ["cf32", "wav"])
def test_a_full_disk_is_reported(name, data):
    error = cli(f"tx in --iq-file /dev/full --format {name}", status=1).stderr
    assert "mkpolar tx: " in error and "descriptor" not in error
