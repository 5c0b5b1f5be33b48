# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's and the help's examples run, and its links lead somewhere."""
import os
import re
import shlex
from pathlib import Path

import pytest
from gnuradio.mkpolar import Code, _native, burst_transmitter

from fence import FENCE, USRP, clear_air, fenced_environment, in_own_network, run_fenced
from surface import command_parsers
from tools import DATA, ROOT, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def listings(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def run_command(line):
    """Long searches are cut short, and radios are simulated."""
    words = shlex.split(line.replace("type=b200", USRP), comments=True)
    Path("input.bin").write_bytes(bytes(range(256)) * 20)
    if words[1] in ("tune", "bench"):
        words = [word for word in words if word not in ("--suite", "all")] + ["--seconds", "0.2"]
    if words[1] == "measure":
        words += "--step 1 --errors 5 --packets 10 --lowest-per 0.2".split()
    if words[1] == "link":  # test_link_command.py has the traffic.
        words = ["sh", "-c", f"/sbin/ip link set lo up && {shlex.join(words)} --seconds 0.2"]
        return in_own_network(*FENCE, *words, env=fenced_environment("live=1"))
    has_radio = {"--usrp", "--soapy"} & {*words}
    if has_radio and words[1] in ("tx", "measure"):
        clear_air()
    if has_radio:
        run_fenced(*words, scene="path_loss=70,forget=1" * (words[1] == "measure"))
    else:
        run(*words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    for listing in listings(page, "sh"):
        for line in listing.replace("\\\n", "").splitlines():
            if (line := line.removeprefix("scripts/env ")).startswith("mkpolar "):
                run_command(line)
    if script := "\n".join(listings(page, "python")):
        run("python3", "-c", script)
    for listing in listings(page, "json"):
        Path("listing.json").write_text(listing)
        Code.load("listing.json")
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        assert not anchor or anchor in [
            re.sub(r"\W+", "-", title.lower().replace("'", ""))
            for title in re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
        ]


def test_the_readme_shows_precoded_multi_kernel_codes():
    names = {}
    exec("\n".join(listings(PAGES[0], "python")), names)
    (named,) = re.findall(r"mkpolar sim (?:--code (\S+))?", PAGES[0].read_text())
    for code in names["code"], Code.load(named):
        assert code.constraints and len({*code.kernels}) > 1


def test_the_site_has_every_page_and_name():
    """scripts/manual fails on a broken link, and on a page that docs/README.md does not list."""
    run(ROOT / "scripts/manual", "site")
    index = Path("site/searchindex.js").read_text()
    assert "mkp_decoder_create" in index and "docs/tutorials/polar-codes" in index
    for page, name, words in (
        ("c", "mkp_decode_soft", "many frames a call are faster"),
        ("cpp", "burst_transmitter", "Samples of silence before each burst"),
        ("python", "simulate", "Measures one point"),
    ):
        text = Path(f"site/docs/site/{page}.html").read_text()
        assert name in text and words in text


def test_the_bit_rates_are_the_transmitters():
    page = (ROOT / "docs/link.md").read_text().partition("### Bit rates")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (\S+-\d/\d) \| (\d+) \| (\d+) \| (\d+) \|$", page, re.MULTILINE)
    assert tuple(row[0] for row in rows) == _native.mode_names()
    for mode, *rates in rows:
        sender = burst_transmitter(mode=mode)
        wanted = (8000 * size / sender.burst_samples(size) for size in (20, 250, 1500))
        assert rates == [f"{rate:.0f}" for rate in wanted]


def test_where_auto_takes_2x2_kernels_alone():
    for n in 200, 1944:
        assert {*Code(n, n // 2).kernels} == {2}
        assert len({*Code(n, n // 2, exact_length=True).kernels}) > 1


@pytest.mark.parametrize(
    "commands",
    [["design"], ["sim"], ["tune"], ["plot"], ["measure"], ["loopback", "tx", "rx", "inspect"]],
    ids=str,
)
def test_the_examples_in_help(commands):
    if commands == ["plot"]:
        Path("curve.csv").write_bytes((DATA / "results-v1.csv").read_bytes())
        Path("list.csv").write_bytes((DATA / "evolved-v3.csv").read_bytes())
    for command in commands:
        examples = re.findall(
            r"^  (mkpolar .*)",
            command_parsers()[command].format_help().replace("\\\n", ""),
            re.MULTILINE,
        )
        assert examples
        for example in examples:
            run_command(example)


def test_every_help_has_an_example():
    assert all("example" in parser.format_help() for parser in command_parsers().values())
    for program in "mkpolar", *(
        ROOT / "scripts" / name for name in os.listdir(ROOT / "scripts") if "." not in name
    ):
        result = run(program, "--help")
        assert "example" in result.stdout + result.stderr


def test_every_cited_key_is_in_the_references():
    key = r"\[((?:[A-Z][a-z]+)+\d\d|TS\d\d\.\d+)\]"
    listed = re.findall(rf"^\| {key} \|", (ROOT / "docs/references.md").read_text(), re.MULTILINE)
    assert len(listed) == len({*listed}) > 0
    for path in *PAGES, *ROOT.glob("lib/**/*.[ch]*"), *ROOT.glob("docs/studies/*.py"):
        assert {*re.findall(key, path.read_text())} <= {*listed}, path


def test_the_decoder_has_the_shape_that_its_page_gives():
    decode, page = ROOT / "lib/core/decode", (ROOT / "docs/architecture.md").read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests/python").glob("test_*.py"))
    assert all(f"def {name}(" in tests for name in re.findall(r"`(test_\w+)`", page))
    for folder in (path for path in decode.iterdir() if path.is_dir()):
        text = "".join(path.read_text() for path in folder.rglob("*.[ch]"))
        assert set(re.findall(r'#include "decode/([\w.]+)', text)) <= {folder.name, "shared"}
        assert f"\n| `{folder.name}` |" in page
