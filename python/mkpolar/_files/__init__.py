# SPDX-License-Identifier: GPL-3.0-or-later
"""File formats. Readers return plain data, and writers take it."""
