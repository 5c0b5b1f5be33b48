# SPDX-License-Identifier: GPL-3.0-or-later
"""The example flowgraphs, running."""
import functools
import itertools
import json
import re
from pathlib import Path

import pytest
from gnuradio.mkpolar import Code, simulate

from fence import FENCE, air_records, clear_air, fenced_environment, finish, in_own_network
from fence import run_fenced, start_fenced
from tools import ROOT, run

HERE = Path(__file__).parent
EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))


@pytest.fixture(scope="module")
def examples(tmp_path_factory, environment):
    folder = tmp_path_factory.mktemp("examples")
    run("grcc", "-o", folder, *EXAMPLES, env=environment)
    return folder


def test_every_code_in_them_is_precoded_and_mixes_kernels(examples):
    made = [
        eval(line.partition("= mkpolar.")[2])
        for path in examples.glob("*.py")
        for line in path.read_text().splitlines()
        if "mkpolar.Code(" in line
    ]
    assert made and all(code.design == "precoded" and len({*code.kernels}) > 1 for code in made)


def run_example(examples, environment, name, condition, *assignments, scene=None, **hooks):
    """With a scene, it runs behind the fence."""
    command = "python3", HERE / "run_example.py", examples / f"{name}.py", condition, *assignments
    runner = run if scene is None else functools.partial(run_fenced, scene=scene)
    return runner(*command, env={**environment, **hooks}).stdout


def test_fec_loopback(examples, environment):
    hook = """probes = [blocks.vector_sink_f(), blocks.vector_sink_f()]
graph.connect(graph.raw_rate, probes[0])
graph.connect(graph.rate, probes[1])"""
    output = run_example(
        examples,
        environment,
        "fec_loopback",
        "all(p.nitems_read(0) > 1600000 for p in probes)",
        BEFORE_START=hook,
        AFTERWARDS="print(*(sum(p.data()[200000:1600001:200000]) / 8 for p in probes))",
    )
    raw, decoded = map(float, output.split()[-2:])
    code = Code(200, 100, design="precoded", design_list_size=8, exact_length=True)
    assert raw == pytest.approx(0.104, rel=0.03)  # Q(sqrt(Eb/N0)) at 2 dB
    assert decoded == pytest.approx(simulate(code, 2, errors=2000).ber, rel=0.3)


def test_incremental_redundancy_shows_its_gain(examples, environment):
    hook = """probes = [blocks.vector_sink_f(), blocks.vector_sink_f()]
graph.connect(graph.extended_rate, probes[0])
graph.connect(graph.repeated_rate, probes[1])"""
    output = run_example(
        examples,
        environment,
        "incremental_redundancy",
        "all(p.nitems_read(0) > 300000 for p in probes)",
        BEFORE_START=hook,
        AFTERWARDS="print(*(p.data()[299999] for p in probes))",
    )
    extended, repeated = map(float, output.split()[-2:])
    first = Code(192, 144, design="precoded", design_list_size=8, exact_length=True)
    twice = -2 + 3.0103 + 1.2494  # Es/N0 for both copies, as Eb/N0
    assert repeated == pytest.approx(simulate(first, twice, errors=1000).ber, rel=0.25)
    assert extended < repeated / 10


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
    for ber, (list_size, esn0) in zip(
        json.loads(output.splitlines()[-1]), itertools.product((1, 8), range(-2, 3))
    ):
        code = Code(48, 24, design="precoded", design_list_size=list_size, exact_length=True)
        wanted = simulate(code, esn0 + 3.0103, list_size=list_size, errors=1000)
        assert ber == pytest.approx(wanted.ber, rel=0.1 + 5 / (20000 * wanted.bler) ** 0.5)


def test_link_loopback_shows_its_figures_and_changes_mode(examples, environment):
    output = run_example(
        examples,
        environment,
        "link_loopback",
        "graph.statistics.received >= 3",
        BEFORE_START="graph.set_mode('bpsk-1/2')",
        AFTERWARDS="import json; print(json.dumps(graph.statistics.readings()))",
    )
    shown = json.loads(output.splitlines()[-1])
    assert (shown["Damaged"], shown["Mode"], shown["Interference"]) == ("0", "bpsk-1/2", "none")
    figures = float(shown["Es/N0"].split()[0]), float(shown["Carrier offset"].rstrip("%"))
    assert figures == pytest.approx((8, 1), rel=0.1)


def test_station_loopback_shows_its_figures(examples, environment):
    output = run_example(
        examples,
        environment,
        "station_loopback",
        "int(graph.statistics.readings().get('Acknowledged', 0)) > 20",
        AFTERWARDS="import json; print(json.dumps(graph.statistics.readings()))",
    )
    shown = json.loads(output.splitlines()[-1])
    assert shown["Peer"] == "connected" and shown["Unacknowledged"] == "0"
    assert float(shown["Es/N0 at the peer"].split()[0]) == pytest.approx(10, abs=1)


def test_two_station_flowgraphs_answer_each_other(examples, environment):
    condition = "graph.station.statistics()['received'] >= 3"
    command = "python3", HERE / "run_example.py", examples / "station_radio.py", condition
    # Each outlasts its own condition, until the other has met it too.
    linger = "open(str(graph.address), 'w'); import os, time\n"
    linger += "while not os.path.exists(str(graph.peer)): time.sleep(0.1)"
    settings = dict(
        scene="live=1,present=usrp,path_loss=45", env={**environment, "AFTERWARDS": linger}
    )
    ends = [
        start_fenced(*command, "freq=915e6", f"address={own}", f"peer={3 - own}", **settings)
        for own in (1, 2)
    ]
    try:
        for end in ends:
            finish(end)
    finally:
        ends[1].kill()


def scene_for(name):
    """The USRP examples take the first device that UHD finds, which may be any of SoapySDR's."""
    return "present=hackrf+rtlsdr" if "soapy" in name else "present=usrp"


def run_radio_example(examples, environment, name, *settings):
    is_sender = name.endswith("transmit")
    condition = "graph.statistics." + ("sent >= 6" if is_sender else "received >= 3")
    # The radio is given time to send what it holds, since the run ends without closing it.
    wait = "import time; time.sleep(1.5)" * is_sender
    run_example(
        examples,
        environment,
        name,
        condition,
        "freq=915e6",
        *settings,
        scene=scene_for(name),
        AFTERWARDS=wait,
    )


@pytest.mark.parametrize("rate", [1e6, 20e6])
def test_the_usrp_flowgraphs_deliver(rate, examples, environment):
    """gnuradio 2617"""
    run_radio_example(examples, environment, "usrp_transmit", f"samp_rate={rate}")
    air = air_records()
    assert set(air["gain"]) == {0} and air["frequency"] == pytest.approx(915e6, abs=1)
    run_radio_example(examples, environment, "usrp_receive", f"samp_rate={rate}")
    clear_air()
    run_radio_example(examples, environment, "usrp_loopback", f"samp_rate={rate}")


def test_a_hackrf_flowgraph_reaches_an_rtl_sdr_and_a_usrp_flowgraph(examples, environment):
    for name in "soapy_transmit", "soapy_receive", "usrp_receive":
        run_radio_example(examples, environment, name)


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
    command = "python3", examples / f"{name}.py", *options.split()
    result = run_fenced(*command, scene=scene_for(name), env=environment, status=1)
    assert message in result.stderr.splitlines()[-1] and not len(air_records())


def test_ping_and_tcp_through_a_fading_channel(examples, environment):
    output = in_own_network("python3", HERE / "ip_traffic.py", examples, env=environment)
    assert int(re.search(r"20 packets transmitted, (\d+) received", output)[1]) >= 18
    assert "1000000 bytes arrived intact" in output


def test_ip_over_a_usrp(examples, environment):
    """The radio hears itself, so the interface gets back what it sent."""
    script = (
        f"python3 {examples}/ip_radio.py -t 915M -f 915M & "
        "until ip link set mkpolar0 up; do sleep 0.2; done; "
        "ip address add 10.0.0.1/24 dev mkpolar0; "
        "until grep -E 'mkpolar0: +[1-9][0-9]{3}' /proc/net/dev; "
        "do ping -c1 -w1 -s 999 10.0.0.2; done; true"
    )
    settings = fenced_environment("present=usrp", environment)
    assert "mkpolar0:" in in_own_network(*FENCE, "sh", "-c", script, env=settings)
