# SPDX-License-Identifier: GPL-3.0-or-later
"""mkpolar design, sim, tune, plot and bench."""
import csv
import os
import signal
import subprocess
from pathlib import Path

import pytest
from gnuradio.mkpolar import Code, simulate, tune

from fence import in_own_network
from flowgraph_tools import wait_for
from tools import DATA, cli

SIM = "sim -n 90 -k 37 --crc CRC6 --seed 5 "


def counts(text):
    return [
        [
            row[name]
            for name in ("ebn0_db", "frames", "block_errors", "undetected_errors", "bit_errors")
        ]
        for row in csv.DictReader(text.splitlines())
    ]


def test_design():
    output = cli(
        "design --kernels 2,2,3 -k 4 --design distance -o c.json --plot r.svg --tanner t.pdf"
    ).stdout
    assert (
        "2,2,3" in output
        and "3 6 10 11" in output
        and "6 (exact)" in output
        and "SC error rate" in output
    )
    assert Path("t.pdf").read_bytes().startswith(b"%PDF") and "<svg" in Path("r.svg").read_text()
    assert cli("design --code c.json --to-aff3ct a.cde a.pc").stdout == output
    assert Code.load("c.json").fingerprint in cli("design --from-aff3ct a.cde a.pc -k 4").stdout
    assert "(lower bound)" in cli("design -n 1999 -k 900 --crc 16,0x1021,0").stdout
    assert "100/110/011,2" in cli("design --kernels 100/110/011,2 -k 3").stdout


def test_sim_counts_depend_on_the_seed_alone():
    line = SIM + "--ebn0 -1:1.5:2,3 --errors 150"
    wanted = counts(cli(line + " --threads 1").stdout)
    assert [row[0] for row in wanted] == ["-1", "0.5", "2", "3"]
    assert all(0 < int(undetected) < int(errors) for _, _, errors, undetected, _ in wanted)
    assert (
        counts(cli(line + " --threads 3").stdout)
        == wanted
        != counts(cli(line + " --seed 6").stdout)
    )


def test_sim_counts_the_same_on_two_ranks():
    """Open MPI 5 uses the loopback interface only where there is no other."""
    line = SIM + "--ebn0 -1:1.5:2,3 --errors 150"
    ranks = (
        "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1 "
        f"-n 2 mkpolar {line} -o ranks.csv"
    )
    script = f"ip link set lo up && {ranks} && {{ {ranks} --seed 6 2>&1; echo status $?; }}"
    refusal = in_own_network("sh", "-c", script, env=os.environ)
    assert counts(Path("ranks.csv").read_text()) == counts(cli(line + " --threads 1").stdout)
    assert "--overwrite" in refusal and refusal.endswith("status 2\n")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_sim_keeps_finished_points_and_resumes(how):
    process = subprocess.Popen(
        ["mkpolar", *(SIM + "--ebn0 1,2,30 --errors 50 -o c.csv").split()],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for(lambda: os.path.exists("c.csv") and len(counts(Path("c.csv").read_text())) >= 2)
        process.send_signal(how)
        assert process.wait(60) == (1 if how == signal.SIGINT else -how)
    finally:
        process.kill()
    assert counts(Path("c.csv").read_text())[:2] == counts(
        cli(SIM + "--ebn0 1,2 --errors 50").stdout
    )
    cli(SIM + "--ebn0 0,2 --errors 900 -o c.csv")
    resumed = counts(Path("c.csv").read_text())
    assert [resumed[0], resumed[2]] == counts(cli(SIM + "--ebn0 0,2 --errors 900").stdout)
    assert resumed[1][0] == "1"


def test_sim_does_not_overwrite_another_run():
    cli(SIM + "--ebn0 1 --frames 10 -o c.csv")
    before = Path("c.csv").read_text()
    assert "list_size 8, not 4" in cli(SIM + "--ebn0 1 --list-size 4 -o c.csv", status=2).stderr
    assert Path("c.csv").read_text() == before
    cli(SIM + "--channel bec --probability 0.5 --seconds 0.05 -o c.csv --overwrite")
    assert "1 points from 0.5" in cli("plot c.csv -o c.png").stdout


def test_resume_refuses_another_point():
    earlier = simulate(Code(8, 4), 0, frames=10)
    for code, ebn0, channel in (
        (Code(8, 4), 1, "awgn"),
        (Code(8, 5), 0, "awgn"),
        (Code(8, 4), 0, "bsc"),
    ):
        with pytest.raises(ValueError, match="resume"):
            simulate(code, ebn0, channel=channel, resume=earlier)


def test_an_exception_in_progress_ends_a_run():
    with pytest.raises(ZeroDivisionError):
        simulate(Code(8, 4), 30, errors=1, progress=lambda rates: 1 / 0)


def test_tune_finds_a_better_code_than_the_paper():
    """It stops by the count of codes, not the clock, so the result is the same everywhere."""
    result = tune(
        90, 45, 2, seconds=1e6, progress=lambda tried, best: tried < 150, exact_length=True
    )
    assert result.tried == 150 and result.code.rate_matching is None
    paper = Code(90, 45, design="reliability", design_ebn0=2)
    assert simulate(result.code, 2, errors=1000).bler < 0.7 * simulate(paper, 2, errors=1000).bler


def test_tune_writes_a_code_and_reports_it_truly():
    output = cli("tune -n 50 -k 20 --ebn0 1 --crc any --seconds 1 -o c.json").stdout
    code = Code.load("c.json")
    assert (code.n, code.k) == (50, 20) and code.fingerprint in output
    reported = float(output.split("BLER:")[1].split()[0])
    assert reported == pytest.approx(simulate(code, 1, errors=5000).bler, rel=0.35)


@pytest.mark.parametrize(
    "extension, start", [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot(extension, start):
    cli(SIM + "--ebn0 1,2,9 --frames 2000 -o c.csv")
    output = cli(f"plot c.csv {DATA / 'results-v1.csv'} --label mine -o p.{extension}").stdout
    image = Path(f"p.{extension}").read_bytes()
    assert image.startswith(start) and output.startswith("mine: 3 points from 1 to 9")
    assert extension != "svg" or b"(90,37) normal approximation" in image


def test_bench_says_what_it_times():
    """aff3ct 63"""
    output = cli(
        "bench -n 256 -k 128 --seconds 0.01 --suite codec --suite flowgraph --suite sim"
    ).stdout
    for text in (
        "payload bits",
        "input conversion and output included",
        "block errors",
        "99th pct",
        "GNU Radio L = 8",
        "GNU Radio SC",
        "stream decoder, two threads",
        "simulator",
    ):
        assert text in output
    assert all(
        " 0/" in line
        for line in output.splitlines()
        if line.startswith(("encoder", "GNU Radio encoder"))
    )


@pytest.mark.parametrize(
    "line, message",
    [
        ("design", "-n and -k"),
        ("design -n 12 -k 13", "use 1 to 12"),
        ("design --code none.json", "none.json"),
        ("design -n 12 -k 4 --kernels two", "such as 2,2,3"),
        ("design --code c.json -k 4", "does not go with"),
        ("design -n 128 -k 4 --tanner t.png", "at most 64"),
        ("design -n 8 -k 4 -o no/c.json", "no folder"),
        ("sim -n 8 -k 4", "--ebn0"),
        ("sim -n 8 -k 4 --ebn0 4:1:1", "START:STEP:END"),
        ("sim -n 8 -k 4 --ebn0 1:0:2", "START:STEP:END"),
        ("sim -n 8 -k 4 --ebn0 0:6:1", "START:STEP:END"),
        ("sim -n 8 -k 4 --ebn0 1,99", "-50 to 50"),
        ("sim -n 8 -k 4 --ebn0 1 --errors 0", "at least 1"),
        ("sim -n 8 -k 4 --probability 0.1", "erasure"),
        ("sim -n 8 -k 4 --ebn0 1 --list-size 0 -o c.csv", "1 to 1024"),
        ("tune -n 7 -k 3 --ebn0 1 --exact-length", "n = 7"),
        ("plot none.csv -o p.png", "none.csv"),
        ("plot none.csv -o p.gif", ".svg"),
        ("loopback none", "none"),
        ("rx -o out --iq-file none", "none"),
        ("decode", "invalid choice"),
    ],
)
def test_wrong_usage_is_one_line_and_leaves_nothing(line, message):
    (error,) = cli(line, status=2).stderr.splitlines()
    assert message in error and os.listdir() == []
