# SPDX-License-Identifier: GPL-3.0-or-later
"""The measurements behind mkpolar bench. Each returns a title and the rows of a table."""
