# SPDX-License-Identifier: GPL-3.0-or-later
"""What surrounds the burst blocks: radios, channel models, file transfer and displays."""
