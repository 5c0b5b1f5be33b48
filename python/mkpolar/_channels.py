# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels and modulations that codes are designed for, rated on and simulated on."""
from typing import Any, Optional

from . import _arguments as check

CHANNELS = ("awgn", "rayleigh", "bec", "bsc")  # in the order of the C library's enum
MODULATIONS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}  # bits a symbol


def bits_per_symbol(name: str, modulation: str) -> int:
    check.choice(name, modulation, list(MODULATIONS))
    return MODULATIONS[modulation]


def channel_settings(
    channel: str, ebn0: Optional[float], probability: Optional[float], modulation: str
) -> dict[str, Any]:
    """As the bindings take them."""
    if (ebn0 is None) == (probability is None):
        raise ValueError("give either ebn0 or, for the 'bec' and 'bsc' channels, probability")
    return {
        "channel": check.choice("channel", channel, CHANNELS),
        "bits_per_symbol": bits_per_symbol("modulation", modulation),
        "ebn0": None if ebn0 is None else check.real("ebn0", ebn0),
        "probability": None if probability is None else check.real("probability", probability),
    }
