# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings of the manual's site, for Sphinx. scripts/manual builds it.

The pages stay plain Markdown, so the site takes its menu from the tables of docs/README.md.
"""
import os
import re
from pathlib import Path
from typing import Any

from gnuradio import mkpolar

ROOT = Path(__file__).resolve().parents[2]
DRAWN_FROM_SOURCE = ["docs/site/python", "docs/site/c", "docs/site/cpp"]

project = "gr-mkpolar"
copyright = "The gr-mkpolar maintainers; GPL-3.0-or-later"
release = mkpolar.__version__
html_title = f"{project} {release}"
html_theme = "furo"
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*/*.md", "docs/site/*.rst"]
exclude_patterns = ["build*", ".git"]
extensions = ["myst_parser", "breathe", "sphinx.ext.autodoc"]
myst_heading_anchors = 4
smartquotes = False  # It would turn the dashes of a flag into one.
suppress_warnings = ["misc.highlighting_failure"]
autodoc_member_order = "bysource"
autodoc_docstring_signature = True
breathe_projects = {name: f"{os.environ['DOXYGEN_XML']}/{name}" for name in ("c", "cpp")}
breathe_show_include = False


def add_menu(_app: Any, page: str, source: list[str]) -> None:
    if page != root_doc:
        return
    source[0] += "\n```{toctree}\n:hidden:\ndocs/README\n```\n"
    for part in (ROOT / "docs/README.md").read_text().split("\n## ")[1:]:
        title = part.partition("\n")[0]
        rows = re.findall(r"^\| \[[^]]+\]\(([^)#]+)\.md\)", part, re.MULTILINE)
        pages = [os.path.normpath(f"docs/{name}") for name in rows]
        listed = "\n".join(pages + DRAWN_FROM_SOURCE * (title == "Reference"))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n{listed}\n```\n"


def list_c_headers(_app: Any, page: str, source: list[str]) -> None:
    if page == "docs/site/c":
        for header in sorted(ROOT.glob("include/mkpolar/*.h")):
            name = f"mkpolar/{header.name}"
            source[0] += f"\n{name}\n{'-' * len(name)}\n\n.. doxygenfile:: {name}\n   :project: c\n"


def keep_layout(_app: Any, _kind: str, _name: str, _item: Any, _set: Any, lines: list[str]) -> None:
    """Docstrings are plain text for help(), with columns that reStructuredText would reflow."""
    if any(lines):
        lines[:] = [".. code-block:: text", "", *(f"   {line}" for line in lines), ""]


def setup(app: Any) -> None:
    app.connect("source-read", add_menu)
    app.connect("source-read", list_c_headers)
    app.connect("autodoc-process-docstring", keep_layout)
