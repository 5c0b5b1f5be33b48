# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a radio or a recording.

It decodes every mode without being told which. For bursts in your own code, give the code options.
The output is written only once the whole file has passed its SHA-256 check.
Until then the received pieces stay in OUTPUT.partial, and another run fills the gaps.
It stops as soon as one file is complete.
"""
import argparse
import errno
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from .._link.transfer import Collector
from .._files.text import is_special
from . import common, ends, link
from .listener import Listener

EXAMPLES = """
mkpolar rx -o output.bin --iq-file burst.sigmf-meta
mkpolar rx -o output.bin --usrp type=b200 --freq 915e6 --rate 1e6 --gain 30 --seconds 60
mkpolar rx -o output.bin --soapy rtlsdr --freq 915e6 --rate 2.4e6 --symbol-rate 250e3"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the file to write")
    parser.add_argument(
        "--seconds",
        type=common.SECONDS,
        default=math.inf,
        metavar="S",
        help="give up after this long; default: run until Ctrl-C",
    )
    ends.add_arguments(parser, gain=20)
    link.add_code_arguments(parser)
    link.add_receiver_arguments(parser)


@contextmanager
def _journal(path: str) -> Iterator[IO[bytes]]:
    try:
        with open(path, "r+b" if os.path.exists(path) else "x+b") as journal:
            yield journal
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise RuntimeError(
            f"{error.filename or path}: {error.strerror}; {path} keeps what was received, so make "
            "room and repeat this command"
        ) from None


def _listen(listener: Listener, collector: Collector, seconds: float) -> None:
    def collect() -> bool:
        for packet in listener.inbox.packets():
            collector.add(packet)
        held, wanted = collector.progress
        common.advance(
            bar,
            listener.share_read() or held / max(wanted, 1),
            f"{held} of {wanted} packets, {sum(listener.inbox.faults.values())} damaged",
        )
        return bool(collector.complete)

    with common.progress_bar("receiving", 1) as bar:
        listener.listen(seconds, collect)


def _advice(listener: Listener) -> str:
    if listener.inbox.faults:
        cause = f"most often: {listener.inbox.faults.most_common(1)[0][0]}"
    elif listener.recording and listener.recording.doubt:
        return "check the format"
    elif listener.inbox.modes:
        cause = "the packets that arrived were not sent by mkpolar tx"
    else:
        cause = "check the signal level, the frequency, and that both ends use the same symbol rate"
    return f"{cause}; to see what is there, run: {listener.inspect_command()}"


def _check_audio_frequency(listener: Listener) -> None:
    """Nearer to 0 Hz, a signal would lie on its own mirror image."""
    recording, placing = listener.recording, listener.placing
    if recording and recording.is_real and abs(placing.cycles) * placing.sps < 0.5:
        raise ValueError(
            f"{recording.path} has one channel, so --offset must be the signal's audio frequency, "
            f"and at least half its symbol rate; to find both, run: {listener.inspect_command()}"
        )


def run(arguments: argparse.Namespace) -> int:
    link.check_target(arguments.output, arguments.iq_file, arguments.code)
    if is_special(arguments.output) or arguments.output == "/dev/stdout":
        raise ValueError(f"{arguments.output} is not a regular file; name one to write")
    code = common.code_from(arguments, link.DEFAULT_CODE)
    listener, partial = Listener(arguments), arguments.output + ".partial"
    for target in arguments.output, partial:
        link.check_target(target, *listener.files)
    _check_audio_frequency(listener)
    listener.connect(link.receiver_from(arguments, code, listener.placing.sps))
    inbox = listener.inbox
    with _journal(partial) as journal:
        collector = Collector(journal)
        try:
            _listen(listener, collector, arguments.seconds)
        finally:
            if not (heard_a_file := collector.progress[1] > 0):
                os.remove(partial)
        if collector.complete:
            collector.write_file(arguments.output)
            os.remove(partial)
    only_modes = inbox.modes and "custom" not in inbox.modes
    facts = {
        **listener.facts,
        **({} if only_modes else common.code_facts(code)),
        **link.reception_facts(inbox),
    }
    if collector.complete:
        common.print_facts({**facts, "file": link.file_fact(collector, collector.complete.size)})
        if collector.files_heard > 1:
            print(
                "mkpolar rx: pieces of other files were heard too, and are not kept; give each "
                "file an output of its own",
                file=sys.stderr,
            )
        return 0
    common.print_facts(facts)
    said = [listener.failure, collector.describe_missing()]
    if heard_a_file:
        said.append(f"{partial} keeps the rest, so send the file again and repeat this command")
    elif not listener.failure:
        said.append(_advice(listener))
    print("mkpolar rx: " + "; ".join(filter(None, said)), file=sys.stderr)
    return 1
