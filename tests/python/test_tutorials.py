# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command and listing of the tutorials, as typed, in a checkout.

test_editors.py holds their tables of blocks against the examples that are run here.
"""
import os
import re
from pathlib import Path

import pytest

from surface import BUILD
from tools import ROOT, run

PAGES = sorted(ROOT.glob("docs/tutorials/*.md"))
PYTHON = "scripts/env python3"

# The prompt echoes what Matplotlib returns, and GNU Radio reports that it has no preferences yet.
UNASKED_LINES = r"^(\[<|<|\[Text|vmcircbuf_prefs).*\n"

# The editor has loaded its blocks and its file by the time that its window has a title.
UNTIL_THE_EDITOR_IS_OPEN = """setsid {} >editor.log 2>&1 &
until xdotool search --name ' - GNU Radio Companion$|^untitled|[.]grc - '
do kill -0 $! || exit; sleep 0.2; done
kill -KILL -- -$!
! grep Error editor.log"""


@pytest.fixture
def checkout(environment):
    """What the commands write stays out of the real checkout. Only scripts/env sets any path."""
    for name in "scripts", "grc", "examples", "README.md":
        Path(name).symlink_to(ROOT / name)
    kept = {name: environment[name] for name in ("HOME", "QT_QPA_PLATFORM")}
    return {**kept, "PATH": os.defpath, "LANG": "C.UTF-8", "MKPOLAR_BUILD": str(BUILD)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_as_typed(page, checkout):
    listings = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    assert {language for language, _ in listings} <= {"sh", "python", "output", "text"}
    pasted, printed, typed = (
        "".join(text for language, text in listings if language == wanted)
        for wanted in ("python", "output", "sh")
    )
    assert not pasted or PYTHON in typed.splitlines()
    for line in typed.splitlines():
        if line == PYTHON:  # At its prompt, Python goes on after an error.
            result = run("bash", "-c", f"{line} -i -q", input=pasted, env=checkout)
            assert not re.sub(r">>> |\.\.\. |\n", "", result.stderr)
            assert re.sub(UNASKED_LINES, "", result.stdout, flags=re.MULTILINE) == printed
        elif "gnuradio-companion" in line:
            run("xvfb-run", "-a", "bash", "-c", UNTIL_THE_EDITOR_IS_OPEN.format(line), env=checkout)
        else:
            run("bash", "-c", line, env=checkout)


def run_flowgraph(name, environment, condition, **hooks):
    run("grcc", ROOT / f"examples/{name}.grc", env=environment)
    runner = Path(__file__).with_name("run_example.py")
    settings = {**environment, **hooks, "QT_QPA_PLATFORM": "xcb"}  # Qt's own screen is too small.
    return run("xvfb-run", "-a", "python3", runner, f"{name}.py", condition, env=settings).stdout


def test_the_fec_flowgraph_shows_the_error_rate_that_its_page_gives(environment):
    output = run_flowgraph(
        "tutorial_fec",
        environment,
        "probe.nitems_read(0) > 1000000",
        BEFORE_START="probe = blocks.vector_sink_f(); graph.connect(graph.rate, probe)",
        AFTERWARDS="print(probe.data()[1000000])",
    )
    (bits,) = re.findall(r"one wrong bit in (\d+)", PAGES[1].read_text())
    assert float(output.split()[-1]) == pytest.approx(1 / int(bits), rel=0.3)


def test_the_packet_link_prints_its_text(environment):
    output = run_flowgraph("tutorial_packets", environment, "graph.console.nitems_read(0) >= 38")
    assert output.count("Hello over the air\n") >= 2
