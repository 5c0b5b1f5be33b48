# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings at the ends of a flowgraph."""
import socket
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Optional

import numpy as np
from gnuradio import blocks, gr

from .._files.recordings.samples import Recording


class Playback:
    """A source block for a recording, which may be a pipe.

    A flowgraph cannot stop while its source waits on a pipe. So a thread copies the samples to a
    socket, which end() can close under the source.
    """

    def __init__(self, recording: Recording, is_busy: Callable[[], bool]) -> None:
        self.samples = 0
        self._writer, reader = socket.socketpair()
        self._writer.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
        self.block = blocks.file_descriptor_source(gr.sizeof_gr_complex, reader.detach())
        threading.Thread(target=self._copy, args=(recording, is_busy), daemon=True).start()

    def _copy(self, recording: Recording, is_busy: Callable[[], bool]) -> None:
        try:
            for chunk in recording.chunks():
                while is_busy():
                    time.sleep(0.005)
                self._writer.sendall(chunk.view(np.uint8).data)
                self.samples += len(chunk)
        except ConnectionError:
            pass
        except (OSError, RuntimeError) as error:
            warnings.warn(f"cannot read {recording.path} past sample {self.samples}: {error}")
        finally:
            self.end()

    def end(self) -> None:
        with suppress(OSError):
            self._writer.shutdown(socket.SHUT_WR)


class Recorder(gr.sync_block):  # type: ignore[misc]
    """Ends the flowgraph at the first failure, and keeps it for the main thread."""

    def __init__(self, write: Callable[[Any], Any]) -> None:
        super().__init__("recorder", [np.complex64], None)
        self._write = write
        self.failure: Optional[Exception] = None

    def work(self, inputs: Any, _: Any) -> int:
        try:
            self._write(inputs[0])
        except (OSError, RuntimeError, AssertionError) as error:  # soundfile's, for a full disk
            self.failure = error
            return -1
        return len(inputs[0])
