# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the radio link and a channel model, and check what arrives.

The flowgraph is that of tx and rx with GNU Radio's channel models between them.
"""
import argparse
import math
import sys
import tempfile
import time
from fractions import Fraction

from gnuradio import gr

from .._link.channels import Impairments, channel_blocks
from .._link.flowgraphs import running, send
from .._link.inbox import Inbox
from .._link.transfer import Collector, packets, repair_count, survey
from .._code import Code
from .._decoder import Decoder
from .._simulation import MODULATIONS
from .._station import AUTOMATIC, DUPLEXES
from . import common, link, station_loopback

EXAMPLES = """
mkpolar loopback input.bin -o output.bin --mode auto --channel rice --ebn0 12
mkpolar loopback input.bin -o output.bin --mode qpsk-1/2 --channel urban,tone --ebn0 8
mkpolar loopback input.bin --code tuned:200,100 --ebn0 6 --frequency-offset 0.02"""

MOST_FREQUENCY_OFFSET = 0.25  # of the symbol rate
MOST_CLOCK_OFFSET = 1000  # ppm
AMPLE_EBN0 = 25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    link.add_sending_arguments(parser, has_stations=True)
    parser.add_argument(
        "--duplex",
        choices=DUPLEXES,
        help="with --mode auto: full uses two frequencies, and half shares one; default: full",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="where to write the file, if it arrives complete"
    )
    group = parser.add_argument_group("channel")
    link.add_channel_argument(group, "; default: awgn")
    group.add_argument(
        "--ebn0",
        type=common.DECIBELS,
        default=4,
        metavar="DB",
        help="Eb/N0, not counting preamble, header and pilots; with --mode auto it is Es/N0; "
        "default: 4",
    )
    for flag, kind, unit, text in (
        (
            "--frequency-offset",
            common.number(-0.5, 0.5),
            "SHARE",
            "carrier offset, as a fraction of the symbol rate",
        ),
        ("--clock-offset", common.number(-1e4, 1e4), "PPM", "error of the sample clock"),
        ("--phase", common.number(-360, 360), "DEGREES", "carrier phase"),
        ("--dc-offset", common.number(-1e3, 1e3), "SHARE", "DC, as a fraction of the signal's RMS"),
        ("--level", common.number(-120, 120), "DB", "gain on signal and noise alike"),
        ("--gap", common.number(0, 1e6, whole=True), "SYMBOLS", "silence between bursts"),
        ("--seed", common.number(0, 1e9, whole=True), "N", "random seed of the noise and fading"),
    ):
        group.add_argument(flag, type=kind, default=0, metavar=unit, help=text + "; default: 0")
    parser.add_argument(
        "--sps",
        type=common.number(2, 64, whole=True),
        default=4,
        help="samples per symbol; default: 4",
    )
    link.add_code_arguments(parser)
    link.add_receiver_arguments(parser)


def _advice(arguments: argparse.Namespace) -> str:
    for flag, value, most in (
        ("--frequency-offset", arguments.frequency_offset, MOST_FREQUENCY_OFFSET),
        ("--clock-offset", arguments.clock_offset, MOST_CLOCK_OFFSET),
    ):
        if abs(value) > most:
            return f"{flag} is {value:g}, beyond the receiver's range; use -{most:g} to {most:g}"
    if arguments.mode == AUTOMATIC:
        return "raise --ebn0, or use a milder channel"
    if arguments.ebn0 >= AMPLE_EBN0:
        return "noise is not the cause; use a slower --mode, a milder channel, --repair or --repeat"
    return "raise --ebn0, --repair or --repeat"


def _impairments(arguments: argparse.Namespace, bits_a_symbol: Fraction) -> Impairments:
    return Impairments(
        arguments.ebn0 + 10 * math.log10(bits_a_symbol),
        arguments.frequency_offset,
        arguments.clock_offset,
        math.radians(arguments.phase),
        arguments.dc_offset,
        arguments.level,
        arguments.gap,
        arguments.seed,
        tuple(dict.fromkeys(arguments.channel or [])),
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.output is not None:
        link.check_target(arguments.output, arguments.code)
    if arguments.mode == AUTOMATIC:
        if arguments.threads is not None:
            raise ValueError(
                "--mode auto runs stations, which have one thread; leave out --threads"
            )
        impairments = _impairments(arguments, Fraction(1))
        return station_loopback.run(arguments, impairments, _advice(arguments))
    if arguments.duplex:
        raise ValueError("--duplex is for two stations; add --mode auto, or leave it out")
    code = link.sending_code(arguments)
    receiver = link.receiver_from(arguments, code, arguments.sps)
    isa = Decoder(Code(2, 1), arithmetic=arguments.arithmetic, isa=arguments.isa).isa
    modulation, rate = (
        (arguments.modulation, f"{code.k}/{code.n}") if code else arguments.mode.split("-")
    )
    impairments = _impairments(arguments, MODULATIONS[modulation] * Fraction(rate))
    graph = gr.top_block()
    transmitter = link.transmitter_from(arguments, code, samples_per_symbol=arguments.sps)
    inbox = Inbox()
    chain = [
        transmitter,
        *channel_blocks(impairments, arguments.sps),
        receiver,
    ]
    graph.connect(*chain)
    inbox.listen(graph, chain[-1])

    with link.open_input(arguments.input) as file, tempfile.TemporaryFile() as journal:
        transfer = survey(file, arguments.packet_size)
        collector = Collector(journal)
        repairs = repair_count(transfer, arguments.repair)
        total = (transfer.pieces + repairs) * arguments.repeat
        payloads = packets(file, transfer, arguments.repeat, repairs)

        def collect() -> None:
            for packet in inbox.packets():
                collector.add(packet)
            link.show_sent(bar, transmitter)

        with common.progress_bar("sending", total) as bar:
            start = time.monotonic()
            with running(graph) as ended:
                send(transmitter, payloads, ended, collect)
            inbox.sweep()
            collect()
            seconds = time.monotonic() - start
        if collector.complete and arguments.output is not None:
            collector.write_file(arguments.output)

    common.print_facts(
        {
            **link.sending_facts(arguments, code, transfer),
            "decoder": f"list of {arguments.list_size}, {arguments.arithmetic} arithmetic",
            "instruction set": isa,
            "channel": f"{modulation.upper()} at Eb/N0 {arguments.ebn0:g} dB "
            + ", ".join([f"(Es/N0 {impairments.esn0:.1f} dB)", *impairments.kinds]),
            **link.reception_facts(inbox),
            "decoded errors": f"{total - inbox.totals['packets']} of {total} packets",
            "throughput": f"{8e-6 * transfer.size * arguments.repeat / seconds:.2f} Mb/s "
            "through transmitter, channel model and receiver",
            "file": link.file_fact(collector, transfer.size),
        }
    )
    if collector.complete:
        return 0
    print(
        f"mkpolar loopback: {collector.describe_missing()}; {_advice(arguments)}", file=sys.stderr
    )
    return 1
