# SPDX-License-Identifier: GPL-3.0-or-later
"""Running and feeding the flowgraphs behind loopback, tx, rx and inspect."""
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Optional

import pmt
from gnuradio import blocks, gr

MODES = ("bpsk-1/4", "bpsk-1/2", "qpsk-1/2", "qpsk-3/4", "16qam-1/2", "16qam-3/4", "64qam-2/3")
AMPLITUDE = 0.5
LENGTH_TAG = "packet_len"
PACKETS_AHEAD = 64


def shifted(cycles: float) -> list[Any]:
    """The blocks that move a signal up by that many cycles a sample."""
    return [blocks.rotator_cc(2 * math.pi * cycles)] if cycles else []


def shifted_for_sending(cycles: float) -> list[Any]:
    """Turning brings a constellation's corners onto I and Q, where they would clip."""
    return [*shifted(cycles), blocks.multiply_const_cc(0.8)] if cycles else []


@contextmanager
def running(graph: Any) -> Iterator[threading.Event]:
    """Runs the flowgraph, and stops it on the way out. The event is set if it ends by itself."""
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        ended.set()

    graph.start()
    waiter = threading.Thread(target=wait, daemon=True)
    waiter.start()
    try:
        yield ended
    finally:
        if not ended.is_set():
            graph.stop()
        waiter.join()


def send(
    transmitter: Any,
    packets: Iterable[bytes],
    ended: threading.Event,
    meanwhile: Optional[Callable[[], None]] = None,
    may_end: Callable[[], bool] = lambda: True,
) -> None:
    """Feeds the transmitter no faster than it sends, and returns once the flowgraph has ended."""

    def wait_until(condition: Callable[[], Any]) -> None:
        while not condition() and not ended.is_set():
            if meanwhile:
                meanwhile()
            time.sleep(0.002)

    block = transmitter.to_basic_block()
    posted = 0
    for packet in packets:
        transmitter.burst_samples(len(packet))  # raises if the code cannot carry it
        wait_until(lambda: posted - transmitter.sent() < PACKETS_AHEAD)
        block._post(
            pmt.intern("in"),
            pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(packet), list(packet))),
        )
        posted += 1
    wait_until(lambda: transmitter.sent() == posted)
    if transmitter.sent() != posted:
        raise RuntimeError(f"sending stopped after {transmitter.sent()} of {posted} packets")
    wait_until(may_end)
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    wait_until(lambda: False)
