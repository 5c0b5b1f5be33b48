# SPDX-License-Identifier: GPL-3.0-or-later
"""What gtk_editor.py and qt_editor.py both ask of GRC, and how they leave it."""
import itertools
import os
import sys
import traceback

import numpy as np


def overlaps(boxes):
    """Each box is a block's left, top, right and bottom, under its name."""
    for first, second in itertools.combinations(boxes, 2):
        a, b = np.array(boxes[first]), np.array(boxes[second])
        if (a[:2] < b[2:]).all() and (b[:2] < a[2:]).all():
            yield f"{first} overlaps {second}"


def is_named(block):
    """Nothing refers to the other blocks by their ids."""
    return block.is_variable or block.key == "options"


def described(graph):
    """The blocks and wires by the labels that a user sees, with the settings that were changed."""
    blocks = {
        block.label: {
            own.name.lower(): own.options.get(own.value, own.value).lower()
            for own in block.params.values()
            if own.value != own.default and (own.key != "id" or is_named(block))
        }
        for block in graph.blocks
    }
    wires = [
        [wire.source_block.label, wire.source_port.key, wire.sink_block.label, wire.sink_port.key]
        for wire in graph.connections
    ]
    labels = [own.name for block in graph.blocks for own in block.params.values()]
    return {"blocks": blocks, "wires": wires, "labels": labels}


def dropped(platform):
    """Each of our blocks in GRC's list, alone on a new canvas: its faults and its settings."""
    found = {}
    for kind, definition in platform.blocks.items():
        if definition.category and kind.startswith("mkpolar"):
            graph = platform.make_flow_graph()
            block = graph.new_block(kind)
            block.params["id"].set_value("dropped")
            graph.rewrite()
            graph.validate()
            assert definition.label not in found
            found[definition.label] = {
                "faults": [text for text in block.get_error_messages() if "connected" not in text],
                "settings": {key: own.value for key, own in block.params.items()},
            }
    return found


def inspect_and_exit(platform, inspect, *arguments):
    """Ends the process without closing the editor, with status 1 if `inspect` raised."""
    status = 0
    try:
        inspect(*arguments)
    except Exception:
        traceback.print_exc()
        status = 1
    platform._docstring_extractor.terminate()
    sys.stdout.flush()
    os._exit(status)
