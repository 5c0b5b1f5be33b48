# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a station block's messages wait for the main thread."""
import queue
import selectors
import socket
from contextlib import suppress
from typing import Any

import pmt
from gnuradio import gr


class Mailbox(gr.basic_block):  # type: ignore[misc]
    """Each payload wakes the selector."""

    def __init__(self, graph: Any, station: Any, selector: selectors.BaseSelector) -> None:
        super().__init__("mailbox", None, None)
        self._payloads: "queue.SimpleQueue[bytes]" = queue.SimpleQueue()
        self._bell, self._button = socket.socketpair()
        for end in self._bell, self._button:
            end.setblocking(False)
        selector.register(self._bell, selectors.EVENT_READ)
        for port, handler in ("out", self.on_payload), ("status", self.on_status):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)
            graph.msg_connect(station, port, self, port)

    def on_payload(self, message: Any) -> None:
        self._payloads.put(bytes(pmt.u8vector_elements(pmt.cdr(message))))
        self.on_status(message)

    def on_status(self, _message: Any) -> None:
        with suppress(BlockingIOError):
            self._button.send(b"!")

    def take(self) -> list[bytes]:
        with suppress(BlockingIOError):
            self._bell.recv(4096)
        return [self._payloads.get() for _ in range(self._payloads.qsize())]
