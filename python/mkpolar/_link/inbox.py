# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a receiver's messages end up."""
import queue
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import gr

TOTALLED = ("snr_db", "frequency_offset", "delay_spread", "code_bits", "corrected_bits")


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
