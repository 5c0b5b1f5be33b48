# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end that rx and inspect share."""
import argparse
import math
import shlex
import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Any, Optional

from gnuradio import gr

from .._files.recordings import Recording, open_recording
from .._link.flowgraphs import BUFFER_SAMPLES, running, shifted
from .._link.inbox import Inbox
from .._link.recording_blocks import Playback
from .._link.retuning import on_one_centre
from . import ends

MOST_UNREAD = 256  # bursts


def _overridden(flags: str, stated: Optional[float], origin: str) -> str:
    return flags + (f", in place of {stated:.12g} from {origin}" if stated else "")


class Listener:
    """A recording or a radio, and a receiver behind it."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        path = arguments.iq_file
        self.recording = None if path is None else open_recording(path, arguments.format)
        self.files = self.recording.files if self.recording else []
        self.placing = ends.placing_from(arguments, self.recording)
        self.uses_stated_centre = bool(path and arguments.freq) and arguments.offset is None
        self.graph, self.inbox = gr.top_block(), Inbox()
        self._playback: Optional[Playback] = None
        self._radio: Any = None
        self.failure: Optional[str] = None  # of the radio

    def as_heard(self, stated: Recording) -> Recording:
        """With the rate and the centre that the flags give, where they differ from its own."""
        placing, heard = self.placing, copy(stated)
        if placing.rate and not math.isclose(placing.rate, stated.rate or 0):
            flags = "--rate" if self._arguments.rate else "--symbol-rate and --sps"
            heard.rate = placing.rate
            heard.rate_origin = _overridden(flags, stated.rate, stated.rate_origin)
        if placing.centre and not self.uses_stated_centre and placing.centre != stated.frequency:
            heard.frequency, heard.tunings = placing.centre, ()
            origin = stated.frequency_origin
            heard.frequency_origin = _overridden("--freq and --offset", stated.frequency, origin)
        return heard

    def _play(self, recording: Recording) -> Playback:
        chunks, centre, rate = recording.chunks(), self.placing.centre, self.placing.rate
        if recording.tunings and self.uses_stated_centre:
            if not rate:
                raise ValueError(f"{recording.path} states no sample rate, so --freq needs --rate")
            chunks = on_one_centre(recording, centre or 0, self._arguments.freq, rate)
        return Playback(recording.path, chunks, lambda: self.inbox.unread() > MOST_UNREAD)

    def connect(self, receiver: Any) -> Any:
        """Opens the source, and returns it."""
        if self.recording:
            self._playback = self._play(self.recording)
            source = self._playback.block
            self.facts = {"recording": self.as_heard(self.recording).describe()}
        else:
            source = self._radio = ends.open_radio(self._arguments, self.placing, sending=False)
            self.facts = ends.radio_facts(source)
        self._chain = [source, *shifted(-self.placing.cycles)]
        for block in self._chain if self.recording else []:
            block.set_min_output_buffer(0, BUFFER_SAMPLES)
        self.graph.connect(*self._chain, receiver)
        self.inbox.listen(self.graph, receiver)
        return source

    def share_read(self) -> Optional[float]:
        if self._playback and self.recording and self.recording.samples:
            return self._playback.samples / self.recording.samples
        return None

    def listen(self, seconds: float, collect: Callable[[], bool]) -> None:
        """Until the samples or the time run out, Ctrl-C, a failure, or `collect` has enough."""
        deadline, has_enough = time.monotonic() + seconds, False
        with suppress(KeyboardInterrupt), running(self.graph) as ended:
            try:
                while not (has_enough or ended.wait(0.01) or time.monotonic() > deadline):
                    has_enough = collect()
            finally:
                if self._playback:
                    self._playback.end()
        if self._playback and self._playback.refusal:
            raise self._playback.refusal
        if self._radio:
            self.failure = self._radio.failure
            self.facts["overflows"] = str(self._radio.overflows)
            self._radio._stream.close()
        if not has_enough:  # otherwise the rest is only what stopping cut short
            self.inbox.sweep()
            collect()

    def inspect_command(self) -> str:
        names: tuple[str, ...] = "usrp", "soapy", "freq", "rate", "symbol_rate", "sps"
        names += ends.FILE_SETTINGS + ends.RADIO_SETTINGS
        words = ["mkpolar", "inspect", *filter(None, [self._arguments.iq_file])]
        return f"{shlex.join(words)} {ends.flags_text(self._arguments, names)}".rstrip()
