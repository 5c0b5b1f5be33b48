# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens flowgraphs in the real gnuradio-companion --qt, and prints as JSON what its canvas shows.

Usage: xvfb-run -a python3 qt_editor.py FILE.grc...
"""
import json
import runpy
import shutil
import sys
from pathlib import Path

from canvas_facts import inspect_and_exit, overlaps

PORT_WIDTH = 15


def box_of(block):
    x, y = block.gui.x(), block.gui.y()
    left, right = (PORT_WIDTH * bool(ports) for ports in (block.active_sinks, block.active_sources))
    return x - left, y, x + block.gui.width + right, y + block.gui.height


def faults_of(graph):
    from gnuradio.grc.gui_qt.components.dialogs import PropsDialog

    yield from graph.get_error_messages()
    yield from overlaps({block.name: box_of(block) for block in graph.blocks})
    for block in graph.blocks:
        try:
            dialog = PropsDialog(block, False)
            dialog.show()
            dialog.close()
        except ValueError as error:  # In a slot, this would abort the editor.
            yield f"the properties of {block.name} do not open: {error}"


def report(window, paths):
    found = {}
    for path in paths:
        window.open_triggered(str(path))
        found[path.stem] = {"faults": list(faults_of(window.currentFlowgraph))}
    print(json.dumps({"visible": window.isVisible(), "graphs": found}))


def run(inspect):
    from gnuradio.grc.gui_qt.grc import Application

    paths = [Path(name).resolve() for name in sys.argv[1:]]

    def in_place_of_event_loop():
        application = Application.instance()
        application.processEvents()
        inspect_and_exit(application.platform, inspect, application.MainWindow, paths)

    Application.exec_ = staticmethod(in_place_of_event_loop)
    sys.argv[1:] = ["--qt"]
    runpy.run_path(shutil.which("gnuradio-companion"), run_name="__main__")


if __name__ == "__main__":
    run(report)
