# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the blocks that saved flowgraphs name by an earlier id. Run it after editing a block.

A flowgraph that leaves a parameter out gets its default, so a better default needs a new id. The
earlier id stands for the same block with the earlier defaults. It has no category, which keeps it
out of GRC's list of blocks. A search still finds it, so its label says that it is old.
"""
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Optional

import yaml

HERE = Path(__file__).resolve().parent
NAMES_A_CODE = {"code": "code"}
EARLIER_DEFAULTS: dict[str, Mapping[str, Optional[str]]] = {
    "code": {"n": "200", "k": "100", "design": "auto", "design_list_size": "32"},
    "code_file": {"path": None},
    "fec_encoder": NAMES_A_CODE,
    "fec_decoder": NAMES_A_CODE,
    "stream_encoder": NAMES_A_CODE,
    "stream_decoder": NAMES_A_CODE,
    "pdu_encoder": NAMES_A_CODE,
    "pdu_decoder": NAMES_A_CODE,
    "burst_transmitter": {**NAMES_A_CODE, "mode": "custom", "version": "1", "lead_in": "0"},
    "burst_receiver": NAMES_A_CODE,
}


def earlier_block(name: str) -> dict[str, Any]:
    block: dict[str, Any] = yaml.safe_load((HERE.parent / f"mkpolar_{name}2.block.yml").read_text())
    block["id"] = f"mkpolar_{name}"
    block["label"] += " (old)"
    del block["category"]
    parameters = {parameter["id"]: parameter for parameter in block["parameters"]}
    for key, default in EARLIER_DEFAULTS[name].items():
        parameters[key]["default"] = default
        if default is None:
            del parameters[key]["default"]
    return block


if __name__ == "__main__":
    for name in EARLIER_DEFAULTS:
        (HERE / f"mkpolar_{name}.block.yml").write_text(
            "# SPDX-License-Identifier: GPL-3.0-or-later\n"
            f"# Written by generate.py from mkpolar_{name}2.block.yml. Do not edit.\n"
            + yaml.safe_dump(
                earlier_block(name), sort_keys=False, default_flow_style=None, width=999
            )
        )
