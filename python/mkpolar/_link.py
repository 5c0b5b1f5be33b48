# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs behind loopback, tx, rx and inspect."""
import math
import queue
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import blocks, channels, digital, gr

from . import _channels

MODES = ("bpsk-1/4", "bpsk-1/2", "qpsk-1/2", "qpsk-3/4", "16qam-1/2", "16qam-3/4", "64qam-2/3")
AMPLITUDE = 0.5
LENGTH_TAG = "packet_len"
PACKETS_AHEAD = 64
TOTALLED = ("snr_db", "frequency_offset", "delay_spread", "code_bits", "corrected_bits")


@dataclass(frozen=True)
class Impairments:
    esn0: float  # dB
    frequency_offset: float = 0  # cycles a symbol
    clock_offset: float = 0  # ppm
    phase: float = 0  # radians
    dc_offset: float = 0  # relative to the signal's RMS
    level: float = 0  # dB, on signal and noise alike
    gap: int = 0  # symbols between bursts
    seed: int = 0
    kinds: tuple[str, ...] = ()  # of _channels.KINDS


def channel_blocks(impairments: Impairments, samples_per_symbol: int) -> list[Any]:
    noise = AMPLITUDE * math.sqrt(samples_per_symbol / 10 ** (impairments.esn0 / 10))
    rotation = complex(math.cos(impairments.phase), math.sin(impairments.phase))
    kinds, seed = impairments.kinds, impairments.seed
    chain = [
        *_channels.fading_blocks(kinds, samples_per_symbol, seed),
        channels.channel_model(
            noise,
            impairments.frequency_offset / samples_per_symbol,
            1 + 1e-6 * impairments.clock_offset,
            [rotation * tap for tap in _channels.echo_taps(kinds, samples_per_symbol, seed)],
            seed + 1,  # its 0 means the clock
        ),
        *_channels.interference_blocks(kinds, samples_per_symbol, AMPLITUDE, seed),
    ]
    if impairments.gap:
        chain.insert(
            0,
            digital.burst_shaper_cc([], 0, impairments.gap * samples_per_symbol, False, LENGTH_TAG),
        )
    if impairments.dc_offset:
        chain.append(blocks.add_const_cc(impairments.dc_offset * AMPLITUDE))
    if impairments.level:
        chain.append(blocks.multiply_const_cc(10 ** (impairments.level / 20)))
    return chain


def shifted(cycles: float) -> list[Any]:
    """The blocks that move a signal up by that many cycles a sample."""
    return [blocks.rotator_cc(2 * math.pi * cycles)] if cycles else []


def shifted_for_sending(cycles: float) -> list[Any]:
    """Turning brings a constellation's corners onto I and Q, where they would clip."""
    return [*shifted(cycles), blocks.multiply_const_cc(0.8)] if cycles else []


class Inbox(gr.basic_block):  # type: ignore[misc]
    """Hands a receiver's packets to the main thread, and keeps its statistics."""

    def __init__(self) -> None:
        super().__init__("inbox", None, None)
        self._messages: "queue.SimpleQueue[Any]" = queue.SimpleQueue()
        self._port = pmt.intern("in")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.on_message)
        self.totals: Counter[str] = Counter()
        self.faults: Counter[str] = Counter()
        self.modes: Counter[str] = Counter()
        self.seen: Counter[str] = Counter()  # interference and mirroring

    def on_message(self, message: Any) -> None:
        self._messages.put(message)

    def listen(self, graph: Any, receiver: Any) -> None:
        graph.msg_connect(receiver, "out", self, "in")
        graph.msg_connect(receiver, "damaged", self, "in")

    def sweep(self) -> None:
        """A flowgraph can end with messages still queued for their handler."""
        while self.nmsgs(self._port):
            self.on_message(self.delete_head_nowait(self._port))

    def unread(self) -> int:
        return int(self._messages.qsize() + self.nmsgs(self._port))

    def packets(self) -> Iterator[bytes]:
        return (payload for metadata, payload in self.bursts() if "error" not in metadata)

    def bursts(
        self, on_symbols: Optional[Callable[[Any, Any], None]] = None
    ) -> Iterator[tuple[dict[str, Any], bytes]]:
        """Those that are waiting. `on_symbols` gets a burst's symbols and response before it."""
        for _ in range(self._messages.qsize()):
            message = self._messages.get()
            if on_symbols and pmt.is_c32vector(pmt.cdr(message)):
                response = pmt.dict_ref(pmt.car(message), pmt.intern("response"), pmt.PMT_NIL)
                vectors = pmt.cdr(message), response
                on_symbols(*(np.array(pmt.c32vector_elements(vector)) for vector in vectors))
                continue
            metadata = pmt.to_python(pmt.car(message))
            self.seen.update({*metadata["interference"].split(", ")} - {"none"})
            self.seen.update(["mirrored spectrum"] * metadata["mirrored"])
            if "error" in metadata:
                detail = f"likeliest cause: {metadata['cause']}"
                if "fingerprint" in metadata:
                    detail = f"the sender's fingerprint ends in {metadata['fingerprint']:04x}"
                self.faults[f"{metadata['error']} ({detail})"] += 1
                yield metadata, b""
                continue
            self.modes[metadata["mode"]] += 1
            self.totals.update({key: metadata[key] for key in TOTALLED}, packets=1)
            yield metadata, bytes(pmt.u8vector_elements(pmt.cdr(message)))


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
