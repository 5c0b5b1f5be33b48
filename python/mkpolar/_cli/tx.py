# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file with a USRP, or write its bursts to an IQ file.

Transmit only into a cable, or where you are allowed to. USRPs are untested.
"""
import argparse
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import blocks, gr

from .. import _link, _transfer
from .._text import replacing
from .._usrp import open_usrp
from . import common, link

EXAMPLES = """
mkpolar tx input.bin --mode qpsk-1/2 --iq-file burst.cf32
mkpolar tx input.bin --mode bpsk-1/2 --usrp type=b200 --freq 915e6 --gain 20 --repeat 3"""

BUFFERED_SAMPLES = 1 << 18  # more than a USRP holds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    link.add_sending_arguments(parser)
    link.add_radio_arguments(parser, gain=0)
    link.add_link_arguments(parser)


@contextmanager
def _sink(arguments: argparse.Namespace, transmitter: Any) -> Iterator[Any]:
    if arguments.usrp is not None:
        radio = link.radio_from(arguments)
        yield open_usrp(radio, sending=True)
        time.sleep(min(BUFFERED_SAMPLES / radio.rate, 3))  # closing the radio would cut them off
        return
    common.refuse_beside("--iq-file", arguments, link.RADIO_SETTINGS)
    link.check_target(arguments.iq_file, arguments.input, arguments.code)
    with replacing(arguments.iq_file) as file:
        sink = blocks.file_descriptor_sink(gr.sizeof_gr_complex, os.dup(file.fileno()))
        yield sink
        if sink.nitems_read(0) != transmitter.nitems_written(0):
            raise RuntimeError(f"could not write all of {arguments.iq_file}; is the disk full?")


def run(arguments: argparse.Namespace) -> int:
    code = link.sending_code(arguments)
    transmitter = link.transmitter_from(arguments, code)
    graph = gr.top_block()
    with link.open_input(arguments.input) as file:
        transfer = _transfer.survey(file, arguments.packet_size)
        total = transfer.pieces * arguments.repeat
        with _sink(arguments, transmitter) as sink, common.progress_bar("sending", total) as bar:
            graph.connect(transmitter, sink)
            with _link.running(graph) as ended:
                _link.send(
                    transmitter,
                    _transfer.packets(file, transfer, arguments.repeat),
                    ended,
                    lambda: common.advance(bar, transmitter.sent()),
                )
    common.print_facts(
        {
            **link.sending_facts(arguments, code, transfer),
            "sent": f"{transfer.size} bytes in {transfer.pieces} packets"
            + (f", {arguments.repeat} times" if arguments.repeat > 1 else "")
            + f", {transmitter.nitems_written(0)} samples",
        }
    )
    return 0
