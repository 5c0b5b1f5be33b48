# SPDX-License-Identifier: GPL-3.0-or-later
"""A panel that shows how a link is doing."""
import html
import time
from collections import deque
from contextlib import suppress
from typing import Any

import pmt
from gnuradio import gr

from .two_way.readings import bit_rate_text, panel_readings

REFRESH_MILLISECONDS = 250
RATE_SECONDS = 3
COLUMNS = 5
COLUMN_CHARACTERS = 15


class link_statistics(gr.basic_block):  # type: ignore[misc]
    """Counts the PDUs on its ports "sent", "received" and "damaged".

    The last two are for a burst receiver's or PDU decoder's "out" and "damaged". If its port
    "station" gets a link_station's "status", it shows that in their place.
    """

    def __init__(self) -> None:
        super().__init__("mkpolar_link_statistics", None, None)
        self.sent = self.received = self.damaged = 0
        self._bytes = 0
        self._latest = self._latest_damaged = pmt.PMT_NIL
        self._history: deque[tuple[float, int]] = deque()
        self._station: dict[str, Any] = {}
        for port in "sent", "received", "damaged", "station":
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"_on_{port}"))

    def _on_sent(self, _message: Any) -> None:
        self.sent += 1

    def _on_received(self, message: Any) -> None:
        self.received += 1
        self._latest = message
        if pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)):
            self._bytes += pmt.length(pmt.cdr(message))

    def _on_damaged(self, message: Any) -> None:
        self.damaged += 1
        self._latest = self._latest_damaged = message

    def _on_station(self, message: Any) -> None:
        with suppress(ValueError, TypeError, RuntimeError, KeyError):  # Any message may arrive.
            counts = pmt.to_python(message)
            panel_readings(counts, 0)
            self._station, self._bytes = counts, int(counts["acknowledged_bytes"])

    def _rate(self) -> float:
        now = time.monotonic()
        self._history.append((now, self._bytes))
        while len(self._history) > 2 and self._history[1][0] < now - RATE_SECONDS:
            self._history.popleft()
        then, before = self._history[0]
        return 8 * (self._bytes - before) / max(now - then, 1e-3)

    def readings(self) -> dict[str, str]:
        """What the panel shows. The channel's figures are those of the latest burst."""
        if self._station:
            return panel_readings(self._station, self._rate())
        latest, damaged = self._latest, self._latest_damaged
        return {
            "Sent": str(self.sent) if self.sent else "-",
            "Received": str(self.received),
            "Damaged": str(self.damaged),
            "Last damage": _entry(damaged, "cause", "{}", _entry(damaged, "error", "{}")),
            "Throughput": bit_rate_text(self._rate()),
            "Mode": _entry(latest, "mode", "{}"),
            "Es/N0": _entry(latest, "snr_db", "{:.1f} dB"),
            "Carrier offset": _entry(latest, "frequency_offset", "{:+.2%}"),
            "Delay spread": _entry(latest, "delay_spread", "{:.1f} symbols"),
            "Interference": _entry(latest, "interference", "{}"),
        }

    def widget(self) -> Any:
        """A new Qt widget that keeps itself up to date."""
        from PyQt5 import QtCore, QtWidgets  # only a flowgraph with a window needs Qt

        panel = QtWidgets.QGroupBox("Link")
        panel.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)
        grid = QtWidgets.QGridLayout(panel)
        panel.setMinimumWidth(COLUMNS * COLUMN_CHARACTERS * panel.fontMetrics().averageCharWidth())
        labels = [QtWidgets.QLabel() for _ in self.readings()]
        for index, label in enumerate(labels):
            label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
            grid.addWidget(label, *divmod(index, COLUMNS))

        def refresh() -> None:
            for label, (name, text) in zip(labels, self.readings().items()):
                label.setText(f"{name}<br><b>{html.escape(text)}</b>")

        refresh()
        timer = QtCore.QTimer(panel)
        timer.timeout.connect(refresh)
        timer.start(REFRESH_MILLISECONDS)
        return panel


def _entry(message: Any, key: str, form: str, missing: str = "-") -> str:
    """Any message may arrive, and PMT raises on one that is no PDU."""
    try:
        value = pmt.to_python(pmt.dict_ref(pmt.car(message), pmt.intern(key), pmt.PMT_NIL))
        return missing if value is None else form.format(value)[:40]
    except (ValueError, TypeError, RuntimeError):
        return missing
