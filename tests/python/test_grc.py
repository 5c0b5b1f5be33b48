# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks and the example flowgraphs."""
import itertools
import json
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml
from gnuradio.mkpolar import Code, simulate

from tools import MOCK, ROOT, run

HERE = Path(__file__).parent
BLOCKS = {
    block["id"]: block
    for block in (
        yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").glob("*.block.yml"))
    )
}


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A home of its own keeps GRC's cache of blocks fresh."""
    return {
        **os.environ,
        "HOME": str(tmp_path_factory.mktemp("home")),
        "QT_QPA_PLATFORM": "offscreen",
    }


@pytest.fixture(scope="module")
def examples(tmp_path_factory, environment):
    folder = tmp_path_factory.mktemp("examples")
    run("grcc", "-o", folder, *(ROOT / "examples").glob("*.grc"), env=environment)
    return folder


class Graph:
    def __init__(self):
        self.blocks, self.connections = [], []

    def add(self, kind, name=None, **parameters):
        name = name or f"block_{len(self.blocks)}"
        self.blocks.append(
            {
                "name": name,
                "id": kind,
                "states": {"state": "enabled"},
                "parameters": {key: str(value) for key, value in parameters.items()},
            }
        )
        return name

    def wire(self, name, block):
        for port in block.get("inputs", []):
            if port["domain"] == "message":
                self.connections.append(
                    [self.add("blocks_message_strobe"), "strobe", name, port["id"]]
                )
            else:
                source = (
                    self.add("mkpolar_burst_transmitter")
                    if block["id"] == "mkpolar_radio_sink"
                    else self.add("blocks_null_source", type=port["dtype"])
                )
                if block["id"] == "mkpolar_radio_sink":
                    self.connections.append(
                        [self.add("blocks_message_strobe"), "strobe", source, "in"]
                    )
                self.connections.append([source, "0", name, "0"])
        for port in block.get("outputs", []):
            if port["domain"] == "message":
                self.connections.append(
                    [name, port["id"], self.add("blocks_message_debug"), "store"]
                )
            else:
                self.connections.append(
                    [name, "0", self.add("blocks_null_sink", type=port["dtype"]), "0"]
                )

    def compile(self, environment, status=0):
        options = {"parameters": {"id": "made", "generate_options": "no_gui"}, "states": {}}
        Path("made.grc").write_text(
            yaml.safe_dump(
                {
                    "options": options,
                    "blocks": self.blocks,
                    "connections": self.connections,
                    "metadata": {"file_format": 1},
                }
            )
        )
        return run("grcc", "made.grc", env=environment, status=status).stdout


def test_every_block_with_every_option(environment):
    """gnuradio 2260"""
    Code(12, 4).save("code.json")
    graph = Graph()
    graph.add("mkpolar_code", "code", n=64, k=20, crc="'CRC8'")
    needs = {
        "mkpolar_code": dict(n=64, k=20),
        "mkpolar_radio_sink": dict(frequency=915e6),
        "mkpolar_radio_source": dict(frequency=915e6),
        "mkpolar_code_file": dict(path=Path("code.json").resolve()),
    }
    for kind, block in BLOCKS.items():
        assert len(block["documentation"]) > 200
        choices = [
            {p["id"]: option} for p in block["parameters"] for option in p.get("options", [])
        ]
        for choice in [{}, *choices]:
            if "qam" in choice.get("modulation", ""):
                choice["version"] = 2
            if choice.get("arithmetic") == "fixed8":
                choice["list_size"] = 1
            graph.wire(graph.add(kind, **needs.get(kind, {}), **choice), block)
    graph.add(
        "mkpolar_code",
        "hybrid",
        n=12,
        k=4,
        kernels=[2, 2, 3],
        design="hybrid",
        psi=0,
        design_ebn0=3,
    )
    graph.add("mkpolar_code", "listed", n=4, k=1, kernels=[[[1, 0], [1, 1]], 2], info_set=[3])
    for kind, settings in ("transmitter", dict(mode="qpsk-3/4")), ("receiver", dict(adaptive=True)):
        kind = "mkpolar_burst_" + kind
        graph.wire(graph.add(kind, code=None, **settings), BLOCKS[kind])
    pac = dict(n=8, k=3, info_set=[3, 5, 7])
    graph.add("mkpolar_code", "pac", convolution=0o3, **pac)
    graph.add("mkpolar_code", "twin", constraints={4: [3], 6: [5]}, design_list_size=4, **pac)
    graph.add(
        "mkpolar_code", "best", n=90, design="precoded", k=9, design_list_size=4, exact_length=True
    )
    graph.add("mkpolar_code_file", "shipped", path="tuned:64,32")
    graph.add("mkpolar_fec_decoder", "grid", ndim=2, dim1=2, dim2=3)
    graph.add("variable", "n", value="grid[1][2].get_input_size() + hybrid.n")
    graph.compile(environment)
    Path("check.py").write_text(
        "import sys; sys.path.insert(0, '.'); "
        "import made; g = made.made(); g.start(); g.stop(); g.wait(); "
        "assert g.pac == g.twin and g.best.design_list_size == 4 and g.best.exact_length; "
        "print(g.n, g.hybrid.info_set, len({id(d) for row in g.grid for d in row}))"
    )
    assert run(*MOCK, "check.py", env=environment).stdout.endswith("76 [ 3  6 10 11] 6\n")


def test_errors_show_at_design_time(environment):
    graph = Graph()
    graph.add("mkpolar_code", "code", n=64, k=20)
    graph.add("mkpolar_code", n=90, k=91)
    graph.add("mkpolar_code_file", path="nowhere.json")
    graph.add("mkpolar_fec_decoder", list_size=5000)
    for kind, setting in ("stream_decoder", dict(adaptive=True)), ("burst_receiver", dict(code=5)):
        graph.wire(graph.add("mkpolar_" + kind, **setting), BLOCKS["mkpolar_" + kind])
    output = graph.compile(environment, status=1)
    for message in (
        "with n = 90 use 1 to 90",
        "nowhere.json",
        "list_size = 5000",
        "code.crc",
        "mkpolar.Code)",
    ):
        assert message in output


def run_example(examples, environment, name, condition, *assignments, **hooks):
    return run(
        *MOCK,
        HERE / "run_example.py",
        examples / f"{name}.py",
        condition,
        *assignments,
        env={**environment, **hooks},
    ).stdout


def test_fec_loopback(examples, environment):
    hook = """probes = [blocks.vector_sink_f(), blocks.vector_sink_f()]
graph.connect(graph.raw_rate, probes[0])
graph.connect(graph.rate, probes[1])"""
    output = run_example(
        examples,
        environment,
        "fec_loopback",
        "all(p.nitems_read(0) > 400000 for p in probes)",
        BEFORE_START=hook,
        AFTERWARDS="print(*(p.data()[400000] for p in probes))",
    )
    raw, decoded = map(float, output.split()[-2:])
    assert raw == pytest.approx(0.104, rel=0.03)  # Q(sqrt(Eb/N0)) at 2 dB
    assert decoded == pytest.approx(
        simulate(Code(200, 100, [2, 2, 2, 5, 5]), 2, errors=2000).ber, rel=0.3
    )


def test_ber_curves(examples, environment):
    """gnuradio 2642. The simulator, which the published curves hold, is the reference."""
    hook = """sinks = [blocks.vector_sink_b() for _ in range(20)]
for port, sink in enumerate(sinks):
    source = (graph.curve_sc, graph.curve_list)[port // 10], port % 10
    graph.disconnect(source, (graph.plot, port))
    graph.connect(source, sink)"""
    report = (
        "print([sum(bin(a ^ b).count('1') for a, b in zip(x.data()[:60000], y.data())) / 480000"
        " for x, y in zip(sinks[::2], sinks[1::2])])"
    )
    output = run_example(
        examples,
        environment,
        "ber_curves",
        "all(s.nitems_read(0) > 60000 for s in sinks)",
        BEFORE_START=hook,
        AFTERWARDS=report,
    )
    code = Code(48, 24, [3, 2, 2, 2, 2], "reliability", 3)
    for ber, (list_size, esn0) in zip(
        json.loads(output.splitlines()[-1]), itertools.product((1, 8), range(-2, 3))
    ):
        wanted = simulate(code, esn0 + 3.0103, list_size=list_size, errors=1000)
        assert ber == pytest.approx(wanted.ber, rel=0.1 + 5 / (20000 * wanted.bler) ** 0.5)


def test_link_loopback(examples, environment):
    output = run_example(
        examples,
        environment,
        "link_loopback",
        "graph.received >= 3 and graph.snr",
        AFTERWARDS="print(graph.damaged, graph.snr, graph.offset)",
    )
    assert list(map(float, output.split()[-3:])) == pytest.approx([0, 8, 0.01], rel=0.1)


@pytest.mark.parametrize("rate", [1e6, 20e6])
def test_usrp_flowgraphs_on_the_mock(rate, examples, environment):
    """gnuradio 2617"""
    settings = "freq=915e6", f"samp_rate={rate}"
    run_example(examples, environment, "usrp_transmit", "graph.sent >= 5", *settings)
    assert "Sink gain 0" in Path("radio.log").read_text()
    assert json.loads(Path("air.json").read_text())["frequency"] == pytest.approx(915e6, abs=1)
    run_example(examples, environment, "usrp_receive", "graph.received >= 3", *settings)
    os.remove("air.cf32")
    run_example(examples, environment, "usrp_loopback", "graph.received >= 3", *settings)


def test_a_hackrf_flowgraph_reaches_an_rtl_sdr_flowgraph(examples, environment):
    run_example(examples, environment, "soapy_transmit", "graph.sent >= 6", "freq=915e6")
    run_example(examples, environment, "soapy_receive", "graph.received >= 3", "freq=915e6")


@pytest.mark.parametrize(
    "name, options, message",
    [
        ("usrp_transmit", "", "set one that you may use"),
        ("usrp_loopback", "-f 7G", "cannot reach"),
        ("soapy_transmit", "-f 8G", "cannot reach"),
    ],
)
def test_an_example_sends_nothing_on_a_wrong_frequency(
    name, options, message, examples, environment
):
    result = run(*MOCK, examples / f"{name}.py", *options.split(), env=environment, status=1)
    assert message in result.stderr.splitlines()[-1] and not os.path.exists("air.cf32")


def in_own_network(*command, **settings):
    """In a namespace that has no interface to anywhere, and goes when the command ends."""
    unshare = (
        "unshare",
        "--map-root-user",
        "--net",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
    )
    path = settings["env"]["PATH"] + ":/usr/sbin:/sbin"
    probe = "ip tuntap add mode tun probe && unshare --net true"
    tried = subprocess.run(
        [*unshare, "sh", "-c", probe], capture_output=True, text=True, env={"PATH": path}
    )
    if tried.returncode:
        pytest.skip(
            f"no network namespace with a TUN device may be made here: {tried.stderr.strip()}"
        )
    return run(*unshare, *command, env={**settings["env"], "PATH": path}).stdout


def test_ping_and_tcp_through_a_fading_channel(examples, environment):
    output = in_own_network("python3", HERE / "ip_traffic.py", examples, env=environment)
    assert int(re.search(r"20 packets transmitted, (\d+) received", output)[1]) >= 18
    assert "1000000 bytes arrived intact" in output


def test_ip_over_the_mock_radio(examples, environment):
    """The radio hears itself, so the interface gets back what it sent."""
    script = (
        f"{' '.join(map(str, MOCK))} {examples}/ip_radio.py -t 915M -f 915M & "
        "until ip link set mkpolar0 up; do sleep 0.2; done; "
        "ip address add 10.0.0.1/24 dev mkpolar0; "
        "until grep -E 'mkpolar0: +[1-9][0-9]{3}' /proc/net/dev; "
        "do ping -c1 -w1 -s 999 10.0.0.2; done; true"
    )
    assert "mkpolar0:" in in_own_network("sh", "-c", script, env=environment)
