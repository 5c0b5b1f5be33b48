# SPDX-License-Identifier: GPL-3.0-or-later
"""Carry IP packets or KISS frames to another station, and ask again for what is lost.

Run it at both ends, with --address and --peer swapped. The stations take turns on the frequency
--freq. With --rx-freq, they send at the same time on two frequencies. Transmit only into a cable,
or where you are allowed to. No radio hardware has been tested.
"""
import argparse
import math
import selectors
import time
from contextlib import ExitStack, closing, suppress
from typing import Any, Union

from gnuradio import gr

from .. import _native
from .._link.flowgraphs import MODES, RADIO_LEAD_IN, running
from .._link.radios.request import FARTHEST_EDGE, SIGNAL_EDGE
from .._link.two_way.kiss import KissServer
from .._link.two_way.mailbox import Mailbox
from .._link.two_way.readings import bursts_text, levels_text, mode_text
from .._link.two_way.tun import Tun
from .._station import AUTOMATIC, MOST_ADDRESS
from . import common, ends

EXAMPLES = """
mkpolar link --address 1 --peer 2 --usrp type=b200 --freq 915e6 --tun mkpolar0
mkpolar link --address 2 --peer 1 --soapy plutosdr --freq 915e6 --rx-freq 920e6 --kiss 8001"""

LOOPBACK = "127.0.0.1"
LONGEST_WAIT = 0.02  # seconds, after which a full queue is tried again
LONGEST_LEAD_IN = 16384  # symbols
Port = Union[Tun, KissServer]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    address = common.number(0, MOST_ADDRESS, whole=True)
    for flag, whose in ("--address", "this"), ("--peer", "the other"):
        text = f"the address of {whose} station, from 0 to {MOST_ADDRESS}"
        parser.add_argument(flag, type=address, required=True, metavar="N", help=text)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--tun", metavar="NAME", help="make this network interface, for IP")
    what.add_argument(
        "--kiss",
        type=common.number(0, 65535, whole=True),
        metavar="PORT",
        help="serve KISS on this TCP port; 8001 is usual, and 0 takes a free one",
    )
    parser.add_argument(
        "--bind",
        metavar="ADDRESS",
        help="the IP address on which --kiss listens; whoever can reach it can transmit; "
        f"default: {LOOPBACK}",
    )
    parser.add_argument(
        "--mode",
        choices=(AUTOMATIC, *MODES),
        type=str.lower,
        default=AUTOMATIC,
        help="the modulation and code rate; default: auto, which follows the channel",
    )
    for flag, default, text in (
        ("--queue", 0.2, "the longest that a packet waits in the queue"),
        ("--patience", 10, "how long the peer may fail to answer before it counts as gone"),
        ("--lead-in", RADIO_LEAD_IN, "the silence before each burst"),
    ):
        parser.add_argument(
            flag,
            type=common.number(0, 1) if flag == "--lead-in" else common.number(0.001, 1e6),
            default=default,
            metavar="SECONDS",
            help=f"{text}; default: {default:g}",
        )
    parser.add_argument(
        "--seconds", type=common.SECONDS, help="how long to run; default: until Ctrl-C"
    )
    ends.add_radio_choice(parser.add_mutually_exclusive_group(required=True))
    ends.add_signal_arguments(parser, "1e6")
    group = parser.add_argument_group("sending")
    group.add_argument("--gain", type=ends.GAIN, metavar="DB", help="the transmit gain; default: 0")
    ends.add_radio_settings(group)
    group = parser.add_argument_group("receiving")
    group.add_argument(
        "--rx-freq",
        type=common.number(1e3, 1e11),
        metavar="HZ",
        help="the peer's --freq, for full duplex; default: half duplex on --freq",
    )
    group.add_argument(
        "--rx-gain", type=ends.GAIN, metavar="DB", help="the receive gain; default: 20"
    )
    group.add_argument(
        "--rx-antenna",
        metavar="NAME",
        help="the receiving port, such as TX/RX; default: the radio's",
    )


def _duplex(arguments: argparse.Namespace, symbol_rate: float) -> str:
    if arguments.freq is None or arguments.rx_freq in (None, arguments.freq):
        return "half"
    least = (SIGNAL_EDGE + FARTHEST_EDGE) * symbol_rate
    if abs(arguments.rx_freq - arguments.freq) < least:
        raise ValueError(
            f"--rx-freq is {abs(arguments.rx_freq - arguments.freq):.10g} Hz from --freq, so the "
            f"two signals overlap; use at least {least:.10g}, or leave --rx-freq out"
        )
    return "full"


def _station(arguments: argparse.Namespace, rate: float, sps: float, duplex: str) -> Any:
    symbol_rate = rate / sps
    if arguments.lead_in * symbol_rate > LONGEST_LEAD_IN:
        raise ValueError(
            f"--lead-in is {arguments.lead_in:g}; at this symbol rate use at most "
            f"{LONGEST_LEAD_IN / symbol_rate:.3g}"
        )
    return _native.link_station(
        arguments.address,
        arguments.peer,
        sps,
        duplex,
        arguments.mode,
        patience=math.ceil(arguments.patience * symbol_rate),
        give_up=True,
        queue_limit=math.ceil(arguments.queue * symbol_rate),
        bursts_only=True,
        lead_in=int(arguments.lead_in * rate),
    )


def _open_port(arguments: argparse.Namespace, selector: selectors.BaseSelector) -> Port:
    if arguments.tun is None:
        return KissServer(arguments.bind or LOOPBACK, arguments.kiss, selector)
    common.refuse_beside("--tun", arguments, ("bind",))
    return Tun(arguments.tun, selector)


class _News:
    """Says when the peer comes and goes, and what was given up."""

    def __init__(self, peer: int, symbol_rate: float) -> None:
        self._peer, self._symbol_rate = peer, symbol_rate
        self._told: dict[str, Any] = {"peer": "unknown", "sessions": 0, "unacknowledged": 0}

    def tell(self, counts: dict[str, Any]) -> None:
        told, self._told, lines = self._told, counts, []
        if counts["sessions"] > told["sessions"]:
            has_restarted = told["peer"] == "connected"
            lines += [f"station {self._peer} " + ("has restarted" if has_restarted else "answers")]
        if counts["peer"] == "gone" != told["peer"]:
            lines += [f"station {self._peer} does not answer; new traffic will call it again"]
        if lost := counts["unacknowledged"] - told["unacknowledged"]:
            lines += [f"{lost} packets were not acknowledged, and are given up"]
        for line in lines:
            print(time.strftime("%X"), line, flush=True)

    def summary(self, counts: dict[str, Any], port: Port) -> dict[str, str]:
        facts = {
            "packets": f"{counts['acknowledged']} acknowledged, "
            f"{counts['unacknowledged'] + counts['queued']} not, {counts['received']} received, "
            f"{port.dropped} dropped for want of room",
            "bursts": bursts_text(counts),
            "mode": mode_text(counts),
            "Es/N0": levels_text(counts),
        }
        if counts["round_trip"] is not None:
            facts["round trip"] = f"{1e3 * counts['round_trip'] / self._symbol_rate:.0f} ms"
        return facts


def run(arguments: argparse.Namespace) -> int:
    sending = argparse.Namespace(**vars(arguments), iq_file=None, format=None, offset=None)
    receiving = argparse.Namespace(**vars(sending))
    receiving.freq = arguments.rx_freq or arguments.freq
    receiving.gain, receiving.antenna = arguments.rx_gain, arguments.rx_antenna
    placing = ends.placing_from(sending)
    rate = placing.rate or ends.DEFAULT_RATE
    duplex = _duplex(arguments, rate / placing.sps)
    station = _station(arguments, rate, placing.sps, duplex)
    news = _News(arguments.peer, rate / placing.sps)
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        port: Port = stack.enter_context(closing(_open_port(arguments, selector)))
        sink = ends.open_radio(sending, placing, sending=True, two_way=True)
        stack.enter_context(ends.in_use(sink))
        source = ends.open_radio(receiving, placing, sending=False)
        stack.enter_context(ends.in_use(source))
        graph = gr.top_block()
        graph.connect(source, station, sink)
        mailbox = Mailbox(graph, station, selector)
        deadline = time.monotonic() + (arguments.seconds or math.inf)
        with suppress(KeyboardInterrupt), running(graph) as ended:
            common.print_facts(
                {
                    "station": f"{arguments.address}, with peer {arguments.peer}, {duplex} duplex",
                    "sending": ends.radio_facts(sink)["radio"],
                    "receiving": ends.radio_facts(source)["radio"],
                    "ready": port.description,
                }
            )
            common.flush_to_reader()
            while not (ended.is_set() or sink.failure or time.monotonic() > deadline):
                selector.select(LONGEST_WAIT)
                port.exchange(station.send, mailbox.take())
                news.tell(station.statistics())
        common.print_facts(
            {
                **news.summary(station.statistics(), port),
                "lost samples": f"{sink.underflows} underflows, {source.overflows} overflows",
            }
        )
    return 0
