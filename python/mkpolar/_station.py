# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link that answers, on NumPy's arrays."""
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import choice, flag, integer, real, reject, small_integer

DUPLEXES = ("full", "half")
AUTOMATIC = "auto"
MOST_ADDRESS = 65535
MOST_SYMBOLS = 2**53


class Station:
    """One end of a link that delivers each payload once and in order.

        one, other = mkpolar.Station(1, 2), mkpolar.Station(2, 1)
        one.send(b"hello")
        air = np.zeros(4096, np.complex64)
        while not (payloads := other.receive()):
            air = other.run(one.run(air))

    Its only clock is the samples that it hears, so a run repeats exactly. Times count symbols.

    address, peer           0 to 65535; the other station has them the other way round
    duplex                  "full" for two frequencies, or "half" for one; the same at both ends
    mode                    "auto", or a mode such as "qpsk-1/2" for all of its data
    incremental_redundancy  whether a burst that failed is followed by further code bits
    patience                how long the peer may fail to answer before it counts as gone
    give_up                 whether the station then gives up its payloads, or keeps trying
    queue_limit             how long the queue may take to send; with 0 it holds 1 MiB
    list_size, amplitude    as for burst_receiver and burst_transmitter
    """

    def __init__(
        self,
        address: int = 1,
        peer: int = 2,
        samples_per_symbol: float = 4,
        duplex: str = "full",
        mode: str = AUTOMATIC,
        *,
        incremental_redundancy: bool = True,
        patience: int = 2_500_000,
        give_up: bool = False,
        queue_limit: int = 0,
        list_size: int = 8,
        amplitude: float = 0.5,
    ) -> None:
        choice("duplex", duplex, DUPLEXES)
        modes = AUTOMATIC, *_native.mode_names()
        self._station = _native.station(
            integer("address", address, 0, MOST_ADDRESS),
            integer("peer", peer, 0, MOST_ADDRESS),
            real("samples_per_symbol", samples_per_symbol),
            duplex,
            modes[choice("mode", mode.lower() if isinstance(mode, str) else mode, modes)],
            flag("incremental_redundancy", incremental_redundancy),
            integer("patience", patience, 1, MOST_SYMBOLS),
            flag("give_up", give_up),
            integer("queue_limit", queue_limit, 0, MOST_SYMBOLS),
            small_integer("list_size", list_size, 1, 1024),
            real("amplitude", amplitude),
            False,
            0,
        )

    def send(self, payload: Any) -> bool:
        """Queues up to 65535 bytes. Returns False, with nothing queued, if the queue is full."""
        try:
            view = memoryview(payload)
        except (TypeError, ValueError):
            raise reject("payload", payload, "pass bytes, such as text.encode()") from None
        if view.itemsize != 1:
            raise reject("payload", payload, "pass bytes, such as array.tobytes()")
        return bool(self._station.send(view))

    def run(self, heard: ArrayLike) -> NDArray[np.complex64]:
        """Hears these complex samples, and returns as many to send."""
        samples = np.asarray(heard)
        if samples.ndim != 1 or samples.dtype.kind not in "iufc":
            raise ValueError(
                f"heard has shape {samples.shape} and type {samples.dtype}; pass one row of "
                "complex samples"
            )
        with np.errstate(over="ignore"):
            return np.asarray(self._station.run(np.ascontiguousarray(samples, np.complex64)))

    def receive(self) -> list[bytes]:
        """The payloads that have arrived since the last call. The peer waits if 1 MiB is unread."""
        return list(self._station.receive())

    def unacknowledged(self) -> list[bytes]:
        """The payloads given up since the last call, up to the latest 2 MiB. Some may have arrived.

        That happens when the peer restarts, at give_up(), and with give_up=True when it is gone.
        """
        return list(self._station.take_given_up())

    def give_up(self) -> None:
        """Gives up every payload that is not acknowledged."""
        self._station.give_up()

    def statistics(self) -> dict[str, Any]:
        """The link's state and counts. "peer" is "unknown", "called", "connected" or "gone"."""
        return dict(self._station.statistics())
