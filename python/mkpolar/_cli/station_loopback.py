# SPDX-License-Identifier: GPL-3.0-or-later
"""mkpolar loopback --mode auto, in which two stations carry the file."""
import argparse
import sys
import tempfile

from .._link.channels import Impairments
from .._link.flowgraphs import running
from .._link.transfer import Collector, packets, survey
from .._link.two_way.pair import Pair
from .._link.two_way.readings import bursts_text, levels_text
from . import common, link


def _check(arguments: argparse.Namespace) -> None:
    others = "n", "k", "code", "burst_version", *common.CODE_SETTINGS
    common.refuse_beside("--mode auto", arguments, others)
    for name, usual in dict(
        modulation="qpsk", repeat=1, repair=0, gap=0, adaptive=False, arithmetic="fixed", isa=None
    ).items():
        if (getattr(arguments, name) or usual) != usual:
            raise ValueError(f"--{name} does not go with --mode auto; leave one out")


def _facts(pair: Pair, size: int) -> dict[str, str]:
    sender, receiver = pair.sender.statistics(), pair.receiver.statistics()
    facts = {
        "packets": f"{sender['acknowledged']} acknowledged, {sender['unacknowledged']} not",
        "bursts there": bursts_text(sender),
        "bursts back": bursts_text(receiver),
        "Es/N0": levels_text(sender),
    }
    if total := sum(pair.modes.values()):
        shares = (f"{mode}: {time / total:.0%}" for mode, time in pair.modes.most_common(5))
        facts["modes"] = "; ".join(shares)
    if not sender["unacknowledged"]:
        facts[
            "throughput"
        ] = f"{8 * size / pair.symbols:.2f} bits a symbol over {pair.symbols} symbols"
    return facts


def run(arguments: argparse.Namespace, impairments: Impairments, advice: str) -> int:
    _check(arguments)
    duplex = arguments.duplex or "full"
    with link.open_input(arguments.input) as file, tempfile.TemporaryFile() as journal:
        transfer, collector = survey(file, arguments.packet_size), Collector(journal)
        pieces = packets(file, transfer, 1)
        pair = Pair(pieces, collector.add, impairments, arguments.sps, duplex, arguments.list_size)
        with common.progress_bar("sending", transfer.pieces) as bar, running(pair.graph) as ended:
            while not ended.wait(0.05):
                done = pair.sender.statistics()["acknowledged"]
                common.advance(bar, done, f"{done} of {transfer.pieces} packets")
        if pair.failure:
            raise pair.failure
        if collector.complete and arguments.output is not None:
            collector.write_file(arguments.output)
    common.print_facts(
        {
            "link": f"two stations in {duplex} duplex",
            "channel": ", ".join([f"Es/N0 {impairments.esn0:g} dB each way", *impairments.kinds]),
            **_facts(pair, transfer.size),
            "file": f"{transfer.size} bytes, " + ("intact" if collector.complete else "incomplete"),
        }
    )
    if collector.complete:
        return 0
    print(
        f"mkpolar loopback: the sender has given up, and {collector.describe_missing()}; {advice}",
        file=sys.stderr,
    )
    return 1
