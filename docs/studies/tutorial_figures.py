# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the tutorials' pictures, by following the tutorials.

Run as: scripts/env xvfb-run -a python3 docs/studies/tutorial_figures.py
"""
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
FIGURES = ROOT / "docs/figures"
sys.path.append(str(ROOT / "tests/python"))


def draw_plots() -> None:
    first = (ROOT / "docs/tutorials/polar-codes.md").read_text()
    last = (ROOT / "docs/tutorials/comparing-codes.md").read_text()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        subprocess.run(re.findall(r"scripts/env (mkpolar design.*)", first)[0].split(), check=True)
        exec("\n".join(re.findall(r"```python\n(.*?)```", last, re.DOTALL)), {})
        for picture in Path().glob("*.png"):
            (FIGURES / f"tutorial-{picture}").write_bytes(picture.read_bytes())
        os.chdir(ROOT)


def draw_flowgraphs(window: Any) -> None:
    from gnuradio.grc.gui import Constants
    from gnuradio.grc.gui.Utils import make_screenshot

    Constants.CANVAS_GRID_SIZE = 24  # This is the picture's margin, which must hold the wires.
    for page in window.get_pages():
        name = page.flow_graph.get_option("id").replace("_", "-")
        gtk_editor.draw(page.flow_graph)
        make_screenshot(page.flow_graph, str(FIGURES / f"{name}.png"))


if __name__ == "__main__":
    import gtk_editor

    draw_plots()
    sys.argv[1:] = map(str, ROOT.glob("examples/tutorial_*.grc"))
    gtk_editor.run(draw_flowgraphs)
