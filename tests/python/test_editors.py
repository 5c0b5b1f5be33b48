# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks, the examples and the tutorials' flowgraphs in GNU Radio Companion's two editors."""
import importlib.util
import json
import re
from pathlib import Path

import pytest
from gnuradio.mkpolar import Code

from grc_tools import BLOCKS
from tools import ROOT, run

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))
TUTORIALS = {"fec-flowgraph.md": "tutorial_fec", "packet-link.md": "tutorial_packets"}


def open_examples(editor, environment):
    script = Path(__file__).with_name(editor)
    output = run("xvfb-run", "-a", "python3", script, *EXAMPLES, env=environment)
    seen = json.loads(output.stdout.splitlines()[-1])
    assert seen["visible"] and len(seen["graphs"]) == len(EXAMPLES)
    assert not {name: graph["faults"] for name, graph in seen["graphs"].items() if graph["faults"]}
    return seen


def check_dropped_blocks(dropped):
    assert {*dropped} == {block["label"].removesuffix(" (old)") for block in BLOCKS.values()}
    assert not {label: block["faults"] for label, block in dropped.items() if block["faults"]}
    sender = dropped["MK Polar Burst Transmitter"]["settings"]
    assert (sender["mode"], sender["version"], sender["lead_in"]) == ("qpsk-1/2", "2", "500e-6")
    assert dropped["MK Polar Code"]["settings"]["design"] == "precoded"


def check_tutorial(page, graph):
    """Its tables must give just the example's blocks, changed settings and wires."""
    blocks, wires = {}, []
    for row in re.findall(r"^\| ([A-Z].*)\|$", page.read_text(), re.MULTILINE):
        label, settings, inputs, *_ = (cell.strip() for cell in f"{row}|".split("|"))
        pairs = re.findall(r"(\w[^:;]*): `([^`]*)`", settings)
        blocks[label] = {name.lower(): value.lower() for name, value in pairs}
        for wire in filter(None, inputs.split("; ")):
            wires.append(
                (*re.fullmatch(r"(?:`(\w+)` of )?(.*?)(?: to `(\w+)`)?", wire).groups(), label)
            )
    assert blocks.pop("Options").items() <= graph["blocks"].pop("Options").items()
    assert blocks == graph["blocks"] and len(wires) == len(graph["wires"])
    for source_port, source, sink_port, sink in wires:
        assert any(
            [source, source_port or real[1], sink, sink_port or real[3]] == real
            for real in graph["wires"]
        ), (source, sink)


def test_the_gtk_editor(environment):
    seen = open_examples("gtk_editor.py", environment)
    code = Code(200, 100, design="precoded", design_list_size=8, exact_length=True)
    shown = {f"Fingerprint {code.fingerprint}", "Kernels " + ",".join(map(str, code.kernels))}
    assert shown <= set(seen["graphs"]["fec_loopback"]["labels"])
    check_dropped_blocks(seen["dropped"])
    for page, example in TUTORIALS.items():
        check_tutorial(ROOT / "docs/tutorials" / page, seen["graphs"][example])


def test_the_qt_editor(environment):
    if not importlib.util.find_spec("gnuradio.grc.gui_qt"):
        pytest.skip("this GNU Radio has no Qt editor; scripts/in-debian 13 has one")
    open_examples("qt_editor.py", environment)
