# SPDX-License-Identifier: GPL-3.0-or-later
"""What mkpolar link and mkpolar loopback --mode auto put around a station."""
