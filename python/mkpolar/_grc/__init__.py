# SPDX-License-Identifier: GPL-3.0-or-later
"""What the block definitions in grc call: in the editor, to write C++, and while running."""
from . import canvas  # noqa: F401
