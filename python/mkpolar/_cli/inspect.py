# SPDX-License-Identifier: GPL-3.0-or-later
"""List the bursts in a recording or from a radio, and say what else is there.

If nothing decodes, it reports silence, clipping, or a signal at another frequency or symbol rate,
with the options that would decode it. Es/N0 is in dB. A burst's offset is its carrier frequency
minus the frequency that was expected.
"""
import argparse
import csv
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from io import TextIOWrapper
from typing import Any, Optional

from .. import _native, _plots
from .._link.inspection import bursts, findings, picture
from .._files.recordings import Recording, format_by_name, sigmf
from .._files.text import blame, read_json, replacing, write_text
from . import common, ends, link
from .listener import Listener

EXAMPLES = """
mkpolar inspect burst.sigmf-meta --plot bursts.png --annotations burst.sigmf-meta
mkpolar inspect --soapy rtlsdr --freq 915e6 --rate 2.4e6 --symbol-rate 250e3 --seconds 1 --csv"""

RADIO_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recording", nargs="?", metavar="RECORDING", help="the file to read; - is standard input"
    )
    parser.add_argument("--csv", action="store_true", help="list the bursts as CSV")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the list here; as CSV if it ends in .csv"
    )
    parser.add_argument(
        "--annotations",
        metavar="FILE",
        help="mark the bursts in this .sigmf-meta file, which may be new or the recording's own",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the spectrogram and one burst, as .png, .svg or .pdf"
    )
    parser.add_argument(
        "--burst",
        type=common.POSITIVE,
        metavar="N",
        help="the burst whose constellation and channel are plotted; default: the first",
    )
    parser.add_argument(
        "--seconds",
        type=common.SECONDS,
        metavar="S",
        help=f"stop after this long; default: {RADIO_SECONDS} with a radio",
    )
    ends.add_arguments(parser, gain=20, required=False)
    link.add_code_arguments(parser)
    link.add_receiver_arguments(parser)


def _name_source(arguments: argparse.Namespace) -> None:
    if arguments.recording is not None:
        common.refuse_beside("a RECORDING", arguments, ("iq_file", "usrp", "soapy"))
        arguments.iq_file = arguments.recording
    if not common.given(arguments, ("iq_file", "usrp", "soapy")):
        raise ValueError("name a recording, or a radio with --usrp or --soapy")
    if arguments.iq_file == "-":
        arguments.iq_file = "/dev/stdin"


def _metadata_for(path: str, listener: Listener) -> dict[str, Any]:
    """What the annotations will be added to."""
    if not path.lower().endswith(sigmf.META):
        raise ValueError(f"--annotations is {path}; end it in {sigmf.META}")
    recording = Recording(
        "", "", None, rate=listener.placing.rate, frequency=listener.placing.centre
    )
    if listener.recording:
        recording = listener.as_heard(listener.recording)
    own = recording.header_path if recording.container == "SigMF" else None
    is_own = own is not None and os.path.exists(path) and os.path.samefile(own, path)
    link.check_target(path, *([] if is_own else listener.files))
    if not is_own and os.path.exists(sigmf.pair(path)[1]):
        raise ValueError(f"{path} belongs to another recording; choose another name")
    if not os.path.exists(path):
        return sigmf.describe(recording, path)
    with blame(path):
        document: dict[str, Any] = read_json(path)
        dataset = sigmf.describe(recording, path)["global"].get("core:dataset")
        if not (
            is_own or sigmf.is_ours(document) and dataset == document["global"].get("core:dataset")
        ):
            raise ValueError("it describes another recording; choose another name")
        sigmf.annotate(document, [])  # fails now if it would later
    return document


def _check_outputs(arguments: argparse.Namespace, listener: Listener) -> None:
    if arguments.burst and not arguments.plot:
        raise ValueError("--burst chooses what --plot shows; add --plot FILE")
    if arguments.plot:
        _plots.check_path(arguments.plot)
    if arguments.output and format_by_name(arguments.output):
        raise ValueError(
            f"{arguments.output} is a name for a recording; use one such as bursts.csv"
        )
    for path in arguments.output, arguments.plot:
        if path:
            link.check_target(path, *listener.files, arguments.code)


@contextmanager
def _listing(
    arguments: argparse.Namespace, has_rate: bool
) -> Iterator[Callable[[dict[str, Any]], Any]]:
    """Gives what writes a burst. CSV on standard output pushes all else off it."""
    with ExitStack() as stack:
        file: Any = sys.stdout
        if arguments.output not in (None, "-"):
            target = stack.enter_context(replacing(arguments.output))
            file = TextIOWrapper(target, newline="", line_buffering=True)  # It may be a pipe.
            stack.callback(file.detach)
        if arguments.csv or (arguments.output or "").lower().endswith(".csv"):
            if file is sys.stdout:
                stack.enter_context(redirect_stdout(sys.stderr))
            table = csv.DictWriter(file, bursts.COLUMNS, lineterminator="\n")
            table.writeheader()
            yield table.writerow
        else:
            title = bursts.heading(has_rate) + "\n"
            yield lambda row: print(title * (row["burst"] == 1) + bursts.line_of(row), file=file)


class _Inspection:
    def __init__(self, arguments: argparse.Namespace, listener: Listener) -> None:
        self._arguments, self._listener = arguments, listener
        self.marks: list[bursts.Mark] = []
        self.count = 0
        self.detail: Optional[picture.Detail] = None
        self.survey = _native.survey()
        code = common.code_from(arguments, link.DEFAULT_CODE)
        receiver = link.receiver_from(arguments, code, listener.placing.sps)
        listener.graph.connect(listener.connect(receiver), self.survey)
        if arguments.plot:
            listener.graph.msg_connect(receiver, "symbols", listener.inbox, "in")

    def _keep_detail(self, symbols: Any, response: Any) -> None:
        number = self.count + 1  # a burst's symbols come just before its packet
        if self.detail is None and self._arguments.burst in (None, number):
            self.detail = picture.Detail(number, symbols, response)

    def listen(self, write: Callable[[dict[str, Any]], Any]) -> None:
        arguments, listener, placing = self._arguments, self._listener, self._listener.placing
        seconds = arguments.seconds or (math.inf if listener.recording else RADIO_SECONDS)

        def collect() -> bool:
            for metadata, payload in listener.inbox.bursts(self._keep_detail):
                self.count += 1
                row = bursts.row_of(self.count, metadata, payload, placing.sps, placing.rate)
                if sys.stderr.isatty():
                    bar.clear()
                write(row)
                if arguments.plot or arguments.annotations:
                    self.marks.append(bursts.mark_of(row, placing.sps, placing.cycles))
            common.flush_to_reader()
            share = listener.share_read() or bar.format_dict["elapsed"] / seconds
            common.advance(bar, share, f"{self.count} bursts")
            return False

        with common.progress_bar("inspecting", 1) as bar:
            listener.listen(seconds, collect)

    def report(self) -> None:
        listener, placing = self._listener, self._listener.placing
        common.print_facts({**listener.facts, **link.reception_facts(listener.inbox)})
        levels = list(findings.level_findings(self.survey.levels()))
        tuning = findings.Tuning(
            placing.sps,
            placing.rate,
            placing.offset,
            centre=placing.centre
            if listener.uses_stated_centre or not listener.recording
            else None,
            is_by_sps=bool(ends.given_sps(self._arguments)),
            is_real=bool(listener.recording and listener.recording.is_real),
        )
        found = [findings.Signal(*signal) for signal in self.survey.signals()]
        signals = findings.signal_findings(found, tuning, self.count)
        if listener.recording and listener.recording.doubt and not self.count:
            levels, signals = [("format", listener.recording.doubt)], iter(())
        for name, text in (*levels, *(signals if "level" in dict(levels) else ())):
            common.print_facts({name: text})


def run(arguments: argparse.Namespace) -> int:
    _name_source(arguments)
    listener = Listener(arguments)
    _check_outputs(arguments, listener)
    document = arguments.annotations and _metadata_for(arguments.annotations, listener)
    inspection, placing = _Inspection(arguments, listener), listener.placing
    with _listing(arguments, placing.rate is not None) as write:
        inspection.listen(write)
        inspection.report()
    marks, detail = inspection.marks, inspection.detail
    if document:
        settings = placing.sps, placing.rate, placing.centre
        sigmf.annotate(document, [bursts.annotation_of(mark, *settings) for mark in marks])
        write_text(arguments.annotations, sigmf.to_text(document))
    if arguments.plot:
        picture.draw(arguments.plot, inspection.survey, marks, detail, placing.sps, placing.rate)
    if listener.failure:
        raise RuntimeError(listener.failure)
    if arguments.burst and not detail:
        raise ValueError(
            f"of the {len(marks)} bursts, none with symbols is --burst {arguments.burst}"
        )
    return 0
