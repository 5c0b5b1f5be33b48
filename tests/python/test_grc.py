# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks, in Python and in C++."""
import itertools
import os
import runpy
import subprocess
from pathlib import Path

import numpy as np
import yaml
from gnuradio import gr
from gnuradio.mkpolar import Code

from fence import run_fenced
from flowgraph_tools import wait_for
from grc_tools import BLOCKS, Graph
from surface import BUILD
from tools import OWN_KERNEL, ROOT, noisy, run


def test_every_block_with_every_option(environment):
    """gnuradio 2260"""
    Code(12, 4).save("code.json")
    graph = Graph()
    graph.add("mkpolar_code", "code", n=64, k=20, crc="'CRC8'")
    graph.add("variable", "mode", value="'bpsk-1/2'")
    graph.add("variable", "driver", value="'usrp'")
    needs = {
        "mkpolar_code": dict(n=64, k=20),
        "mkpolar_radio_sink": dict(frequency=915e6),
        "mkpolar_radio_source": dict(frequency=915e6),
        "mkpolar_code_file": dict(path=Path("code.json").resolve()),
    }
    serials = itertools.count()
    for kind, block in BLOCKS.items():
        assert len(block["documentation"]) > 200
        if "need_qt_gui" in block["flags"] or kind == "mkpolar_throttle":  # the examples have both
            continue
        if kind.endswith("2"):  # Its earlier id has the same options.
            graph.wire(graph.add(kind), block)
            continue
        choices = [
            {p["id"]: option} for p in block["parameters"] for option in p.get("options", [])
        ]
        for choice in [{}, *choices]:
            if "qam" in choice.get("modulation", ""):
                choice["version"] = 2
            if choice.get("arithmetic") == "fixed8":
                choice["list_size"] = 1
            if "radio" in kind:  # A radio has one stream each way.
                choice["address"] = f"serial=usrp{next(serials)}"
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
    assert run_fenced("python3", "check.py", scene="present=usrp", env=environment).stdout.endswith(
        "76 [ 3  6 10 11] 6\n"
    )


def test_the_earlier_ids_are_up_to_date():
    generator = runpy.run_path(str(ROOT / "grc/earlier/generate.py"))
    assert len(generator["EARLIER_DEFAULTS"]) == sum(kind.endswith("2") for kind in BLOCKS)
    for name in generator["EARLIER_DEFAULTS"]:
        is_current = BLOCKS[f"mkpolar_{name}"] == generator["earlier_block"](name)
        assert is_current, "run scripts/env python3 grc/earlier/generate.py"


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


def test_every_setting_changes_while_running_or_says_that_it_cannot(environment, random):
    for block in BLOCKS.values():
        callbacks = " ".join(block["templates"].get("callbacks", []))
        for own in block["parameters"]:
            is_fixed = own["dtype"] in ("enum", "gui_hint") or own["id"] == "value"
            assert is_fixed or f"${{{own['id']}}}" in callbacks, own
    graph = Graph()
    graph.add("variable", "k", value=45)
    graph.add("variable", "size", value=1)
    graph.add("mkpolar_code", "code", n=90, k="k")
    graph.add("mkpolar_fec_decoder", "several", list_size="size", ndim=1, dim1=2)
    bits, soft = noisy(Code(90, 45), 2, 300, random)
    soft.tofile("soft")
    graph.chain(
        graph.add("blocks_file_source", "source", file="soft", type="float", repeat=False),
        graph.add("mkpolar_stream_decoder", list_size="size"),
        graph.add("blocks_vector_sink_x", "sink", type="byte"),
    )
    graph.compile(environment)
    script = (
        "import made; g = made.made(); g.run(); g.set_size(16); g.set_size(0); g.set_k(40); "
        "g.source.seek(0, 0); g.run(); open('bits', 'wb').write(bytes(g.sink.data()))"
    )
    result = run("python3", "-c", script, env=environment)
    decoded = np.fromfile("bits", np.uint8).reshape(2, 300, 45)
    before, after = (decoded != bits).any(axis=2).sum(axis=1)
    assert before > 3 * after
    assert "k = 40 has no effect: it cannot change while the flowgraph runs" in result.stderr
    assert result.stderr.count("list_size = 0; use 1 to 1024") == 3


def define_in_cpp(name, block, given, giving):
    """GNU Radio 3.10.5's own definitions of these have no working C++."""
    templates = {
        "includes": [f"#include <gnuradio/pdu/{block}.h>"],
        "declarations": f"pdu::{block}::sptr ${{id}};",
        "make": f'${{id}} = pdu::{block}::make(types::byte_t, "packet_len");',
        "link": ["gnuradio::gnuradio-pdu"],
    }
    ports = {"inputs": [given], "outputs": [giving]}
    definition = {"id": name, "flags": ["cpp"], **ports, "cpp_templates": templates}
    Path(f"{name}.block.yml").write_text(yaml.safe_dump({**definition, "file_format": 1}))


def test_a_flowgraph_in_cpp_builds_and_runs(environment, data):
    """Each way of naming a code encodes the file, and Python must agree."""
    tuned = Code.load("tuned:90,45")
    pac = dict(n=24, k=8, kernels=[3, OWN_KERNEL, 2], design="distance", convolution=0o13)
    best = dict(n=200, k=100, design="precoded", design_list_size=8, systematic=True)
    hybrid = dict(n=141, k=60, design="hybrid", psi=2, design_ebn0=3.5)
    faded = dict(n=200, k=80, design_channel="rayleigh", design_modulation="64qam")
    erased = dict(n=256, k=100, design="reliability", design_channel="bec", design_probability=0.1)
    graph = Graph()
    graph.add("mkpolar_code", "faded", **faded)
    graph.add("mkpolar_code", "erased", **erased)
    # GNU Radio 3.10.12 writes a Parameter's number in quotes, which does not compile.
    has_parameters = int(gr.minor_version()) == 5
    if has_parameters:
        graph.add("parameter", "size", type="intx", value=4)
    else:
        graph.add("variable", "size", value=16)
    graph.add("variable", "payload", value=100)
    graph.add("mkpolar_code", "code", **{**best, "k": "payload"}, crc="'CRC8'")
    graph.add("mkpolar_code", "pac", **pac)
    graph.add("mkpolar_code", "hybrid", **hybrid, rate_matching="'shorten'")
    graph.add("mkpolar_code_file", "tuned", path="tuned:90,45")
    graph.add("mkpolar_code", "a_longer", extends="tuned", more="payload")
    graph.add("mkpolar_code_file", "nr", path="nr-dci:108,40,7")
    listed = dict(
        n=9, k=4, kernels=[2] * 3, sent_positions=[7, *range(8)], message_positions=[7, 3, 6, 5]
    )
    graph.add("mkpolar_code", "listed", **listed)
    graph.add("mkpolar_fec_encoder", "a_variable", code="tuned")
    graph.add("mkpolar_fec_decoder", "a_grid", ndim=2, algorithm="stack")
    codes = {
        "code": Code(**best, crc="CRC8"),
        "pac": Code(**pac),
        "hybrid": Code(**hybrid, rate_matching="shorten"),
        "tuned": tuned,
        "a_longer": tuned.extended(100),
        "nr": Code.nr(108, 40, "dci", rnti=7),
        "listed": Code(**listed),
        "faded": Code(**faded),
        "erased": Code(**erased),
    }
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    bits.tofile("bits")

    def file(kind, name):
        return graph.add(
            f"blocks_file_{kind}",
            file=f'"{name}"',
            type="byte",
            **{"repeat": False} if kind == "source" else {},
        )

    for name in codes:
        encoder = graph.add("mkpolar_stream_encoder", f"{name}_encoder", code=name)
        graph.chain(file("source", "bits"), encoder, file("sink", name))
    graph.chain(
        "code_encoder",
        graph.add(
            "digital_chunks_to_symbols_xx",
            in_type="byte",
            out_type="float",
            symbol_table=[-1, 1],
            dimension=1,
        ),
        graph.add("mkpolar_stream_decoder", list_size="size", adaptive=True, soft_output=True),
        file("sink", "decoded"),
    )
    packets = graph.add("cut"), "0", "pdus"
    graph.chain(
        file("source", "in"),
        graph.add("blocks_stream_to_tagged_stream", type="byte", packet_len=500),
        packets,
        (graph.add("mkpolar_burst_transmitter", mode="16qam-1/2", lead_in=1e-3), "in", "0"),
        (graph.add("mkpolar_burst_receiver", code=None), "0", "out"),
        (graph.add("join"), "pdus", "0"),
        file("sink", "received"),
    )
    own = graph.add("mkpolar_burst_transmitter", version=2), "in", "0"
    graph.chain(packets, own, graph.add("mkpolar_burst_receiver"))
    debug = graph.add("blocks_message_debug"), "store", ""
    pdus = ((graph.add(f"mkpolar_pdu_{kind}"), "in", "out") for kind in ("encoder", "decoder"))
    graph.chain(packets, *pdus, debug)
    near = graph.add("mkpolar_link_station", "near", mode="16qam-3/4", give_up=True)
    far = graph.add("mkpolar_link_station", "far", address=2, peer=1)
    graph.chain(packets, (near, "in", "0"), far, graph.add("mkpolar_loop_delay"), near)
    graph.chain((far, "", "out"), (graph.add("join"), "pdus", "0"), file("sink", "answered"))
    stream, pdus = {"domain": "stream", "dtype": "byte"}, {"domain": "message", "id": "pdus"}
    define_in_cpp("cut", "tagged_stream_to_pdu", stream, pdus)
    define_in_cpp("join", "pdu_to_tagged_stream", pdus, stream)
    environment = {**environment, "GRC_BLOCKS_PATH": f"{ROOT}/grc:{os.getcwd()}"}
    graph.compile(environment, output_language="cpp", run_options="prompt")
    # A component has a manifest of its own, so test_install.py may run meanwhile.
    run("cmake", "--install", BUILD, "--prefix", "prefix", "--component", "Unspecified")
    run("cmake", "-S", "made", "-B", "tree", f"-DCMAKE_PREFIX_PATH={os.getcwd()}/prefix")
    run("cmake", "--build", "tree")
    wanted = {
        name: code.encode(bits[: len(bits) // code.k * code.k].reshape(-1, code.k)).tobytes()
        for name, code in codes.items()
    }
    wanted.update(decoded=bits.tobytes(), received=data, answered=data)
    for name in wanted:
        Path(name).touch()
    options = ["--size", "16"] * has_parameters
    with subprocess.Popen(["tree/made", *options], stdin=subprocess.PIPE) as program:
        # The last few thousand bytes stay in a buffer.
        wait_for(
            lambda: all(os.path.getsize(name) > len(own) - 9000 for name, own in wanted.items())
        )
        program.communicate(b"\n")
    assert program.returncode == 0
    for name, own in wanted.items():
        assert own.startswith(Path(name).read_bytes()), name
