# SPDX-License-Identifier: GPL-3.0-or-later
"""Making flowgraphs for GRC to compile."""
from pathlib import Path

import yaml

from tools import ROOT, run

BLOCKS = {
    block["id"]: block
    for block in (
        yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/**/*.block.yml"))
    )
}


class Graph:
    def __init__(self):
        self.blocks, self.connections = [], []

    def add(self, kind, name=None, **parameters):
        name = name or f"block_{len(self.blocks)}"
        self.blocks.append(
            {
                "name": name,
                "id": kind,
                "states": {"state": "enabled"},
                "parameters": {key: str(value) for key, value in parameters.items()},
            }
        )
        return name

    def chain(self, *ends):
        """Each is a block's name, or that with its input and its output."""
        ports = [(end, "0", "0") if isinstance(end, str) else end for end in ends]
        for source, sink in zip(ports, ports[1:]):
            self.connections.append([source[0], source[2], sink[0], sink[1]])

    def wire(self, name, block):
        for port in block.get("inputs", []):
            if port["domain"] == "message":
                self.connections.append(
                    [self.add("blocks_message_strobe"), "strobe", name, port["id"]]
                )
            else:
                source = (
                    self.add("mkpolar_burst_transmitter")
                    if block["id"] == "mkpolar_radio_sink"
                    else self.add("blocks_null_source", type=port["dtype"])
                )
                if block["id"] == "mkpolar_radio_sink":
                    self.connections.append(
                        [self.add("blocks_message_strobe"), "strobe", source, "in"]
                    )
                self.connections.append([source, "0", name, "0"])
        for port in block.get("outputs", []):
            if port["domain"] == "message":
                self.connections.append(
                    [name, port["id"], self.add("blocks_message_debug"), "store"]
                )
            elif not port.get("optional"):
                self.connections.append(
                    [name, "0", self.add("blocks_null_sink", type=port["dtype"]), "0"]
                )

    def compile(self, environment, status=0, **settings):
        options = {
            "parameters": {"id": "made", "generate_options": "no_gui", **settings},
            "states": {},
        }
        Path("made.grc").write_text(
            yaml.safe_dump(
                {
                    "options": options,
                    "blocks": self.blocks,
                    "connections": self.connections,
                    "metadata": {"file_format": 1},
                }
            )
        )
        return run("grcc", "made.grc", env=environment, status=status).stdout
