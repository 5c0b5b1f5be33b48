# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a USRP or an IQ file.

It hears every mode, and bursts in the code that the options name.
The output is written only once the whole file has passed its SHA-256 check.
Until then the pieces stay in OUTPUT.partial, and another run fills the gaps.
It stops at the first file that is whole.
"""
import argparse
import math
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from gnuradio import gr

from .. import _link, _transfer
from .._text import is_special
from .._usrp import open_usrp
from . import common, link

EXAMPLES = """
mkpolar rx -o output.bin --iq-file burst.cf32
mkpolar rx -o output.bin --usrp type=b200 --freq 915e6 --rate 1e6 --gain 30 --seconds 60"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the file to write")
    parser.add_argument(
        "--seconds",
        type=common.SECONDS,
        default=math.inf,
        metavar="S",
        help="give up after this long; default: at Ctrl-C",
    )
    link.add_radio_arguments(parser, gain=20)
    link.add_link_arguments(parser)
    common.add_decoder_arguments(parser)


def _source(arguments: argparse.Namespace) -> tuple[Any, Callable[[], None]]:
    """The block, and what must be called before the flowgraph can stop."""
    if arguments.usrp is not None:
        return open_usrp(link.radio_from(arguments), sending=False), lambda: None
    common.refuse_beside("--iq-file", arguments, link.RADIO_SETTINGS)
    file = _link.IqFile(arguments.iq_file)
    return file.block, file.end


def _listen(
    graph: Any,
    end_source: Callable[[], None],
    inbox: _link.Inbox,
    collector: _transfer.Collector,
    seconds: float,
) -> None:
    def collect() -> None:
        for packet in inbox.packets():
            collector.add(packet)
        held, wanted = collector.progress
        common.advance(
            bar,
            held / max(wanted, 1),
            f"{held} of {wanted} packets, {sum(inbox.faults.values())} damaged",
        )

    deadline = time.monotonic() + seconds
    with common.progress_bar("receiving", 1) as bar:
        with suppress(KeyboardInterrupt), _link.running(graph) as ended:
            try:
                while not (collector.complete or ended.wait(0.01) or time.monotonic() > deadline):
                    collect()
            finally:
                end_source()
        if not collector.complete:  # otherwise the rest is only what stopping cut short
            inbox.sweep()
            collect()


def run(arguments: argparse.Namespace) -> int:
    link.check_target(arguments.output, arguments.iq_file, arguments.code)
    if is_special(arguments.output) or arguments.output == "/dev/stdout":
        raise ValueError(f"{arguments.output} is not a regular file; name one to write")
    code = common.code_from(arguments, link.DEFAULT_CODE)
    receiver, inbox = link.receiver_from(arguments, code), _link.Inbox()
    graph = gr.top_block()
    source, end_source = _source(arguments)
    graph.connect(source, receiver)
    inbox.listen(graph, receiver)
    partial = arguments.output + ".partial"
    with open(partial, "r+b" if os.path.exists(partial) else "x+b") as journal:
        collector = _transfer.Collector(journal)
        _listen(graph, end_source, inbox, collector, arguments.seconds)
        if collector.complete:
            collector.write_file(arguments.output)
    heard_a_file = collector.progress[1] > 0
    if collector.complete or not heard_a_file:
        os.remove(partial)
    only_modes = inbox.modes and "custom" not in inbox.modes
    facts = {**({} if only_modes else common.code_facts(code)), **link.reception_facts(inbox)}
    if collector.complete:
        common.print_facts({**facts, "file": f"{collector.complete.size} bytes, intact"})
        if collector.files_heard > 1:
            print(
                "mkpolar rx: pieces of other files were heard too, and are not kept; give each "
                "file an output of its own",
                file=sys.stderr,
            )
        return 0
    common.print_facts(facts)
    if heard_a_file:
        advice = f"{partial} keeps the rest, so send the file again and repeat this command"
    elif inbox.faults:
        advice = f"most often: {inbox.faults.most_common(1)[0][0]}"
    else:
        advice = "check that both ends use the same --sps, and the level and frequency"
    print(f"mkpolar rx: {collector.describe_missing()}; {advice}", file=sys.stderr)
    return 1
