# SPDX-License-Identifier: GPL-3.0-or-later
"""mkpolar link, on simulated radios that share one air and keep to the clock."""
import re
import selectors
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from gnuradio.mkpolar._link.two_way.kiss import Deframer, KissServer, frame_of

from fence import FENCE, USRP, air_records, fenced, fenced_environment, in_own_network, on_radio
from flowgraph_tools import wait_for
from tools import cli

SCENE = "live=1,path_loss=55"
SLOW = "--rate 5e5 --symbol-rate 1e5 --patience 60"


def ip_traffic(options, environment):
    command = "python3", Path(__file__).with_name("link_traffic.py"), *options.split()
    output = in_own_network(*FENCE, *command, env=fenced_environment(SCENE, environment))
    print(output)
    assert "1000000 bytes arrived intact" in output and output.count("answers") == 2
    sent, answered = map(int, re.search(r"meanwhile (\d+) .*, (\d+) received", output).groups())
    assert answered > sent / 2


def test_ping_and_tcp_cross_on_one_frequency(environment):
    """With -s, this prints the manual's figures."""
    ip_traffic(f"--usrp {USRP} --freq 915e6 --gain 10 --patience 60", environment)


@pytest.mark.full
@pytest.mark.parametrize("radio", ["plutosdr", "lime", "bladerf"])
def test_ping_and_tcp_cross_on_the_other_radios(radio, environment):
    ip_traffic(f"--soapy {radio} --freq 915e6 --gain 10 --patience 60", environment)


def start_kiss(address, options):
    words = f"mkpolar link --address {address} --peer {3 - address} --kiss 0 {SLOW} {options}"
    link = subprocess.Popen(words.split(), stdout=subprocess.PIPE, text=True)
    ready = next(line for line in link.stdout if line.startswith("ready"))
    return link, re.search(r"KISS on 127\.0\.0\.1, port (\d+)", ready)[1]


@pytest.mark.parametrize(
    "frequencies", [["915e6"] * 2, ["915e6 --rx-freq 920e6", "920e6 --rx-freq 915e6"]]
)
@fenced(SCENE)
def test_direwolfs_kissutil_exchanges_frames(frequencies):
    subprocess.run(["/sbin/ip", "link", "set", "lo", "up"], check=True)
    links, clients = [], []
    try:
        for end, frequency in enumerate(frequencies):
            link, port = start_kiss(1 + end, f"--usrp {USRP} --gain 10 --freq {frequency}")
            links.append(link)
            for folder in f"in{end}", f"out{end}":
                Path(folder).mkdir()
            words = f"kissutil -h 127.0.0.1 -p {port} -f in{end} -o out{end}".split()
            clients.append(subprocess.Popen(words, stdout=subprocess.DEVNULL))
            wait_for(lambda: f":{int(port):04X} 01 " in Path("/proc/net/tcp").read_text())
        lines = [f"N0CALL-{1 + end}>APRS,WIDE1-1:from {end} <0xc0><0xdb>" for end in range(2)]
        for end, line in enumerate(lines):
            Path("line").write_text(line + "\n")
            Path("line").rename(f"in{end}/line")
        for end in range(2):
            wanted = lines[1 - end].split("<")[0].encode() + b"\xc0\xdb"
            wait_for(lambda: any(wanted in got.read_bytes() for got in Path(f"out{end}").iterdir()))
        for link in links:
            link.send_signal(signal.SIGINT)
            assert ", 1 received, 0 dropped" in link.communicate()[0] and link.returncode == 0
    finally:
        for process in links + clients:
            process.kill()


def test_kiss_frames_survive_any_cutting(random):
    payloads = [
        bytes(random.choice([0xC0, 0xDB, 0xDC, 0xDD, 0], 1 + n).tolist()) for n in range(99)
    ]
    commands = b"\xc0\x01\x32\xc0\xc0\xff\xc0\xc0\x00\xc0"
    stream = commands.join(map(frame_of, [*payloads, bytes(200000), b"\xc0" * 65535]))
    deframer, too_long, start = Deframer(), 0, 0
    while start < len(stream):
        too_long += deframer.write(stream[start : (start := start + random.integers(1, 300))])
    assert [*deframer.payloads] == [*payloads, b"\xc0" * 65535] and too_long == 1
    assert frame_of(b"\xc0\xdb") == bytes.fromhex("c0 00 db dc db dd c0")


def test_a_kiss_client_waits_for_a_full_queue_and_gets_what_came_before_it(random):
    selector, taken = selectors.DefaultSelector(), []
    server = KissServer("127.0.0.1", 0, selector)
    server.exchange(taken.append, [b"early"])
    payloads = [random.bytes(200) for _ in range(100)]

    def send(payload):
        return random.random() < 0.3 and not taken.append(payload)

    with socket.create_connection(("127.0.0.1", server.description.split()[-1])) as client:
        client.sendall(b"".join(map(frame_of, payloads)))
        wait_for(lambda: server.exchange(send, []) or taken)
        assert client.recv(100) == frame_of(b"early")
    wait_for(lambda: server.exchange(send, [b"to nobody"]) or len(taken) == len(payloads))
    with pytest.raises(RuntimeError, match="cannot listen on 127.0.0.1, port .* in use"):
        KissServer("127.0.0.1", int(server.description.split()[-1]), selector)
    server.close()
    assert taken == payloads


@pytest.mark.parametrize(
    "radio, message",
    [("hackrf --rate 8e6", "HackRF .* cannot turn round"), ("rtlsdr", "rtlsdr.* cannot transmit")],
)
def test_a_radio_that_cannot_turn_round_is_refused_by_name(radio, message):
    line = f"link --address 1 --peer 2 --kiss 0 --freq 915e6 --soapy {radio}"
    assert re.search(message, on_radio(line, status=2).stderr) and not len(air_records())


def test_a_radio_that_fails_ends_the_link():
    line = "link --address 1 --peer 2 --kiss 0 --freq 915e6 --soapy lime"
    assert "the radio" in on_radio(line, 1, scene="live=1,fault=throw,after=100000").stderr


@pytest.mark.parametrize(
    "options, message",
    [
        ("--peer 1 --kiss 0", "both 1"),
        ("--peer 2 --kiss 0 --rx-freq 915.1e6", "overlap; use at least 400000"),
        ("--peer 2 --kiss 0 --lead-in 0.5", "at most 0.0655"),
        ("--peer 2 --tun a-name-that-is-too-long", "up to 15"),
        ("--peer 2 --tun radio --bind ::1", "--bind does not go with --tun"),
    ],
)
def test_mistakes_are_named(options, message):
    result = on_radio(f"link --address 1 --usrp USRP --freq 915e6 {options} --seconds 1", 2)
    assert message in result.stderr


def test_it_needs_a_port():
    assert "--tun --kiss" in cli("link --address 1 --peer 2 --usrp none", status=2).stderr
