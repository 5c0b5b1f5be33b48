# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled GRC example until a condition holds.

Usage: run_example.py FILE.py CONDITION [NAME=VALUE...], with code to run in the environment
variables BEFORE_START and AFTERWARDS.
"""
import os
import sys
import time
from pathlib import Path

from gnuradio import blocks, qtgui
from PyQt5 import Qt

path, condition, *assignments = sys.argv[1:]
application = Qt.QApplication([])
names = {"__name__": "example"}
exec(compile(Path(path).read_text(), path, "exec"), names)
graph = names[Path(path).stem](
    **{name: eval(value) for name, value in (a.split("=") for a in assignments)}
)
scope = {"graph": graph, "blocks": blocks, "qtgui": qtgui}
exec(os.environ.get("BEFORE_START", ""), scope)
graph.start()
graph.show()
deadline = time.monotonic() + 60
while not eval(condition, scope):
    assert time.monotonic() < deadline, "the example never got there"
    application.processEvents()
    time.sleep(0.02)
scroll = graph.top_scroll
assert (
    not scroll.verticalScrollBar().maximum() + scroll.horizontalScrollBar().maximum()
), "too small"
exec(os.environ.get("AFTERWARDS", ""), scope)
sys.stdout.flush()
os._exit(0)  # Qt and the flowgraph need not be taken down in order
