# SPDX-License-Identifier: GPL-3.0-or-later
"""What mkpolar inspect makes of samples: findings in words, a list of bursts, and a picture."""
