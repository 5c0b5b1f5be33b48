# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's parts in words, as the commands, the plots and repr() show them.

Most take a Code, whose own module uses this one.
"""
import math
from typing import Any

from . import _arguments as check

CRC_NAMES = ("CRC6", "CRC8", "CRC10", "CRC11", "CRC16", "CRC24C", "CRC32")


def kernel_text(kernel: Any) -> str:
    """A size, or a matrix as its rows, such as 100/110/011."""
    if isinstance(kernel, int):
        return str(kernel)
    return "/".join("".join(map(str, row)) for row in kernel)


def kernels_text(code: Any, separator: str = ",") -> str:
    """As --kernels takes them, such as 2,2,3."""
    return separator.join(map(kernel_text, code.kernels))


def sent_text(code: Any) -> str:
    """For a code that lists the bits that it sends."""
    distinct, length = len({*code._settings["sent_positions"]}), math.prod(
        map(len, code.kernel_matrices)
    )
    repeats = code.n - distinct
    return f"{distinct} of {length} bits sent" + (f" and {repeats} repeats" if repeats else "")


def constraints_text(code: Any) -> str:
    count = len(code._settings["constraints"])
    return f"{count} constraint{'s' * (count != 1)}"


def crc_text(code: Any) -> str:
    if code.crc is None:
        return "none"
    names = [name for name in CRC_NAMES if check.crc(name) == code.crc]
    return names[0] if names else "{},{:#x},{:#x}".format(*code.crc)
