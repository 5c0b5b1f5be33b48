# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings at the ends of a flowgraph."""
import queue
import socket
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Optional

import numpy as np
from gnuradio import blocks, gr

from .flowgraphs import BUFFER_SAMPLES

WAITING_CHUNKS = 16


class Playback:
    """A source block for a recording, which may be a pipe.

    A flowgraph cannot stop while its source waits on a pipe. So a thread copies the samples to a
    socket, which end() can close under the source.
    """

    def __init__(self, path: str, chunks: Iterator[Any], is_busy: Callable[[], bool]) -> None:
        self.samples = 0
        self.refusal: Optional[ValueError] = None  # A pipe's header shows only once it flows.
        self._writer, reader = socket.socketpair()
        self._writer.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
        self.block = blocks.file_descriptor_source(gr.sizeof_gr_complex, reader.detach())
        threading.Thread(target=self._copy, args=(path, chunks, is_busy), daemon=True).start()

    def _copy(self, path: str, chunks: Iterator[Any], is_busy: Callable[[], bool]) -> None:
        try:
            for chunk in chunks:
                while is_busy():
                    time.sleep(0.005)
                self._writer.sendall(chunk.view(np.uint8).data)
                self.samples += len(chunk)
        except ConnectionError:
            pass
        except ValueError as error:
            self.refusal = error
        except (OSError, RuntimeError) as error:
            warnings.warn(f"cannot read {path} past sample {self.samples}: {error}")
        finally:
            self.end()

    def end(self) -> None:
        with suppress(OSError):
            self._writer.shutdown(socket.SHUT_WR)


class Recorder(gr.sync_block):  # type: ignore[misc]
    """Hands samples to the main thread, where Ctrl-C can end a write to a pipe that is full."""

    def __init__(self) -> None:
        super().__init__("recorder", [np.complex64], None)
        self._chunks: "queue.Queue[Any]" = queue.Queue(WAITING_CHUNKS)

    def work(self, inputs: Any, _: Any) -> int:
        chunk = inputs[0][:BUFFER_SAMPLES].copy()
        try:
            self._chunks.put(chunk, timeout=0.05)
        except queue.Full:
            return 0
        return len(chunk)

    def chunks(self) -> Iterator[Any]:
        """Those that are waiting."""
        return (self._chunks.get() for _ in range(self._chunks.qsize()))
