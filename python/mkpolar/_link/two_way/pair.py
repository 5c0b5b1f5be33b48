# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations with a channel model each way, of which the first sends to the second."""
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Optional

import numpy as np
from gnuradio import gr

from ... import _native
from ..._station import Station
from ..channels import Impairments, channel_blocks
from .readings import mode_text

STEP, ROUND_TRIP = 512, 4096  # symbols
WORK_DONE = -1


class _Stepped(gr.sync_block):  # type: ignore[misc]
    """Calls `between` at fixed samples, so that a run repeats exactly. It ends if that is false."""

    def __init__(
        self, station: Station, step: int, is_deaf_while_sending: bool, between: Callable[[], bool]
    ) -> None:
        super().__init__("station", [np.complex64], [np.complex64])
        self._station, self._step, self._between = station, step, between
        self._may_be_deaf, self._is_deaf = is_deaf_while_sending, False
        self.set_output_multiple(step)

    def work(self, heard: Any, sent: Any) -> int:
        for start in range(0, len(sent[0]), self._step):
            if not self._between():
                return WORK_DONE
            piece = slice(start, start + self._step)
            sent[0][piece] = self._station.run(heard[0][piece] * (not self._is_deaf))
            self._is_deaf = self._may_be_deaf and bool(sent[0][piece][-1])
        return len(sent[0])


class Pair:
    """Its flowgraph ends when every payload is acknowledged, or the sender has given up."""

    def __init__(
        self,
        payloads: Iterator[bytes],
        deliver: Callable[[bytes], None],
        impairments: Impairments,
        sps: int,
        duplex: str,
        list_size: int,
    ) -> None:
        self._payloads, self._deliver = payloads, deliver
        self._waiting = next(payloads, None)
        self.sender, self.receiver = (
            Station(address, peer, sps, duplex, give_up=True, list_size=list_size)
            for address, peer in ((1, 2), (2, 1))
        )
        self.symbols = 0
        self.modes: Counter[str] = Counter()  # for how many symbols each was the sender's choice
        self.failure: Optional[Exception] = None
        back = replace(
            impairments,
            frequency_offset=-impairments.frequency_offset,
            clock_offset=-impairments.clock_offset,
            draw=1,
        )
        self._blocks = [
            _Stepped(self.sender, STEP * sps, duplex == "half", self._guarded(self._feed)),
            *channel_blocks(impairments, sps),
            _Stepped(self.receiver, STEP * sps, duplex == "half", self._guarded(self._collect)),
            *channel_blocks(back, sps),
            _native.loop_delay(ROUND_TRIP * sps),
        ]
        self.graph = gr.top_block()
        self.graph.connect(*self._blocks, self._blocks[0])

    def _guarded(self, step: Callable[[], bool]) -> Callable[[], bool]:
        """An exception would end a block's thread, and leave the flowgraph waiting."""

        def guarded() -> bool:
            try:
                return step()
            except (OSError, ValueError) as error:
                self.failure = error
                return False

        return guarded

    def _feed(self) -> bool:
        while self._waiting is not None and self.sender.send(self._waiting):
            self._waiting = next(self._payloads, None)
        counts = self.sender.statistics()
        if counts["unacknowledged"] or not counts["queued"]:
            return False
        self.symbols += STEP
        if counts["peer"] == "connected":
            self.modes[mode_text(counts)] += STEP
        return True

    def _collect(self) -> bool:
        for payload in self.receiver.receive():
            self._deliver(payload)
        return True
