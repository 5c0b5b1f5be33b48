# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file with a radio, or write its bursts to a recording.

Transmit only into a cable, or where you are allowed to. No radio hardware has been tested.
"""
import argparse
import os
import sys
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .._link.flowgraphs import RADIO_LEAD_IN, running, send, shifted_for_sending
from .._link.transfer import HEADER, Transfer, always_mended, packets, repair_count, survey
from .._files.recordings import Recording, format_by_name
from .._link.own_recordings import is_from_tx
from .._link.radios.request import SIGNAL_EDGE
from .._link.recording_blocks import Recorder
from .._files.recordings.writing import plan_recording, recording_writer
from . import common, ends, link

EXAMPLES = """
mkpolar tx input.bin --mode qpsk-1/2 --repair 12 --iq-file burst.sigmf-meta
mkpolar tx input.bin --mode qpsk-1/2 --iq-file audio.wav --format audio --rate 48000 \\
    --symbol-rate 1200 --offset 1500
mkpolar tx input.bin --mode bpsk-1/2 --usrp type=b200 --freq 915e6 --gain 20 --repeat 3
mkpolar tx input.bin --mode qpsk-1/2 --soapy hackrf --freq 915e6 --rate 8e6 --symbol-rate 250e3"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    link.add_sending_arguments(parser)
    parser.add_argument(
        "--lead-in",
        type=common.number(0, 1),
        metavar="SECONDS",
        help=f"silence before each burst; default: {RADIO_LEAD_IN:g} for a radio, or else 0",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace a recording that tx did not write"
    )
    ends.add_arguments(parser, gain=0)
    link.add_code_arguments(parser)


def _plan(arguments: argparse.Namespace, placing: ends.Placing, samples: int) -> Recording:
    planned = plan_recording(arguments.iq_file, arguments.format)
    for path in planned.files:
        link.check_target(path, arguments.input, arguments.code)
    if arguments.freq and planned.container not in ("sigmf", "sdriq"):
        raise ValueError("only SigMF and .sdriq recordings can store --freq; leave it out")
    rate = placing.rate or 0
    if planned.is_real and placing.offset < (least := SIGNAL_EDGE * rate / placing.sps):
        raise ValueError(
            f"--offset is {placing.offset:.10g}, and in audio it is the signal's frequency; at "
            f"this symbol rate use at least {least:.10g}, such as with --rate 48000 "
            "--symbol-rate 1200 --offset 1500"
        )
    # Under a name that implies no more than cf32, replacing a file is how tx was released.
    is_plain = planned.container == "raw" and format_by_name(planned.path) in (None, "cf32")
    taken = [path for path in planned.files if os.path.isfile(path) and os.path.getsize(path)]
    if taken and not (is_plain or arguments.overwrite or is_from_tx(planned)):
        raise ValueError(f"{taken[0]} may be a recording; choose another name, or use --overwrite")
    planned.samples, planned.rate, planned.frequency = samples, placing.rate, placing.centre
    planned.symbol_rate = rate / placing.sps
    return planned


def _record(planned: Recording, send_to: Callable[..., None]) -> dict[str, str]:
    recorder = Recorder()

    def write_waiting() -> None:
        try:
            for chunk in recorder.chunks():
                write(chunk)
        except (RuntimeError, AssertionError):  # These are soundfile's.
            raise RuntimeError(
                f"could not write all of {planned.path}; is the disk full?"
            ) from None

    try:
        with recording_writer(planned) as write:
            send_to(recorder, write_waiting)
            write_waiting()
    except BrokenPipeError:
        raise RuntimeError(f"the reader of {planned.path} went away before the end") from None
    return {"recording": planned.describe()}


def _radiate(radio: Any, send_to: Callable[..., None]) -> None:
    with ends.in_use(radio):
        send_to(radio)
    if not radio._stream.has_sent_all():
        raise RuntimeError("the radio stopped before it had sent every sample")


def _judge_underflows(underflows: int, repeat: int, mendable: int) -> int:
    """Each spoils at most one packet, and it takes `repeat` of them to spoil all its copies."""
    is_whole = underflows // repeat <= mendable
    if underflows:
        enough = (
            "every packet went out whole once" if underflows < repeat else "--repair mends that"
        )
        print(
            f"mkpolar tx: the radio ran out of samples within a burst {underflows} times, "
            + (f"but {enough}" if is_whole else "so packets may be lost")
            + "; use a lower --rate, or --repeat",
            file=sys.stderr,
        )
    return int(not is_whole)


def _burst_samples(transmitter: Any, transfer: Transfer, repairs: int) -> int:
    first, last = (
        int(transmitter.burst_samples(HEADER.size + transfer.piece_length(piece)))
        for piece in (0, transfer.pieces - 1)
    )
    return first * (transfer.pieces - 1 + repairs) + last


def run(arguments: argparse.Namespace) -> int:
    code, placing = link.sending_code(arguments), ends.placing_from(arguments)
    rate, is_radio = placing.rate or 0, arguments.iq_file is None
    lead_in = RADIO_LEAD_IN * is_radio if arguments.lead_in is None else arguments.lead_in
    transmitter = link.transmitter_from(
        arguments, code, samples_per_symbol=placing.sps, lead_in=round(lead_in * rate)
    )
    with link.open_input(arguments.input) as file:
        transfer = survey(file, arguments.packet_size)
        repairs = repair_count(transfer, arguments.repair)
        samples = _burst_samples(transmitter, transfer, repairs) * arguments.repeat
        payloads = packets(file, transfer, arguments.repeat, repairs)

        def send_to(sink: Any, also: Callable[[], None] = lambda: None) -> None:
            def meanwhile() -> None:
                also()
                link.show_sent(bar, transmitter)

            graph = gr.top_block()
            graph.connect(transmitter, *shifted_for_sending(placing.cycles), sink)
            with common.progress_bar(
                "sending", (transfer.pieces + repairs) * arguments.repeat
            ) as bar:
                with running(graph) as ended:
                    send(transmitter, payloads, ended, meanwhile)

        underflows = 0
        if is_radio:
            radio = ends.open_radio(arguments, placing, sending=True)
            _radiate(radio, send_to)
            underflows = radio.underflows
            facts = {**ends.radio_facts(radio), "underflows": str(underflows)}
        else:
            facts = _record(_plan(arguments, placing, samples), send_to)
    common.print_facts(
        {
            **link.sending_facts(arguments, code, transfer),
            **facts,
            "sent": f"{transfer.size} bytes in {transfer.pieces} packets"
            + (f" and {repairs} repair packets" if repairs else "")
            + (f", {arguments.repeat} times" if arguments.repeat > 1 else "")
            + f", {samples} samples",
        }
    )
    return _judge_underflows(underflows, arguments.repeat, always_mended(transfer, repairs))
