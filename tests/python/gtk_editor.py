# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens flowgraphs in the real gnuradio-companion, and prints as JSON what its canvas shows.

Usage: xvfb-run -a python3 gtk_editor.py FILE.grc...
"""
import json
import runpy
import shutil
import sys

import cairo
import gi
import numpy as np

from canvas_facts import described, dropped, inspect_and_exit, overlaps

gi.require_version("Gtk", "3.0")


def draw(graph):
    """Returns the context that it drew on."""
    context = cairo.Context(cairo.ImageSurface(cairo.FORMAT_ARGB32, 1, 1))
    graph.update()
    graph.create_labels(context)
    graph.create_shapes()
    graph.draw(context)
    return context


def points_on(wire, context):
    context.new_path()
    context.append_path(wire._line_path)
    corners = np.array([point for _, point in context.copy_path_flat()]) + wire.coordinate
    return np.concatenate([np.linspace(a, b, 50) for a, b in zip(corners, corners[1:])])


def faults_of(graph, window):
    from gnuradio.grc.gui.PropsDialog import PropsDialog

    context = draw(graph)
    yield from graph.get_error_messages()
    yield from overlaps({block.name: block.get_extents() for block in graph.blocks})
    for block in graph.blocks:
        PropsDialog(window, block).destroy()
        if block.deprecated:
            yield f"{block.name} is deprecated"
    for wire in graph.connections:
        if not (wire.source_port.hidden or wire.sink_port.hidden):
            points = points_on(wire, context)
            for block in graph.blocks:
                inside = points - block.coordinate
                if ((inside > 0) & (inside < (block.width, block.height))).all(axis=1).any():
                    yield f"a wire from {wire.source_block.name} runs under {block.name}"


def report(window):
    graphs = [page.flow_graph for page in window.get_pages()]
    found = {
        graph.get_option("id"): {"faults": list(faults_of(graph, window)), **described(graph)}
        for graph in graphs
    }
    new = dropped(graphs[0].parent_platform)
    print(json.dumps({"visible": window.get_mapped(), "graphs": found, "dropped": new}))


def run(inspect):
    from gi.repository import GLib, Gtk

    def when_open():
        application = Gtk.Application.get_default()
        window = getattr(application, "main_window", None)
        if not window or len(window.get_pages()) < len(sys.argv) - 1:
            return True
        inspect_and_exit(application.platform, inspect, window)

    GLib.timeout_add(100, when_open)
    runpy.run_path(shutil.which("gnuradio-companion"), run_name="__main__")


if __name__ == "__main__":
    run(report)
