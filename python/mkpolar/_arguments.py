# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what users pass into what the C library takes, which then checks the values."""
import numbers
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import _native

MAX_LENGTH = 262144
Crc = tuple[int, int, int]
NO_CRC: Crc = (0, 0, 0)


def reject(name: str, value: Any, advice: str) -> ValueError:
    return ValueError(f"{name} = {reprlib.repr(value)}; {advice}")


def is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def integer(
    name: str,
    value: Any,
    low: int = -(2**31),
    high: int = 2**31 - 1,
    advice: Optional[str] = None,
) -> int:
    """Also takes a whole float, such as 1e6 or n / 2."""
    if not is_real(value) or value % 1 != 0:
        raise reject(name, value, "use a whole number")
    if not low <= value <= high:
        raise reject(name, value, advice or f"use {low} to {high}")
    return int(value)


def small_integer(name: str, value: Any, low: int, high: int) -> int:
    """Lets through whatever fits a C int, since the library's message is more exact."""
    return integer(name, value, advice=f"use {low} to {high}")


def real(name: str, value: Any) -> float:
    if not is_real(value) or abs(value) > 1e308:
        raise reject(name, value, "use a finite number")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, (numbers.Integral, np.bool_)) or value not in (0, 1):
        raise reject(name, value, "use True or False")
    return bool(value)


def choice(name: str, value: Any, options: Sequence[Optional[str]]) -> int:
    if not (value is None or isinstance(value, str)) or value not in options:
        raise reject(name, value, "use " + " or ".join(map(repr, options)))
    return options.index(value)


def items(name: str, value: Any, advice: str) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist() if value.size <= 64 * MAX_LENGTH else None
    if not isinstance(value, (list, tuple, range, set, frozenset)) or value_is_long(value):
        raise reject(name, value, advice)
    return list(value)


def value_is_long(value: Any) -> bool:
    return bool(value[MAX_LENGTH:]) if isinstance(value, range) else len(value) > MAX_LENGTH


def kernel(name: str, value: Any) -> tuple[int, list[int]]:
    if is_real(value):
        return integer(name, value, advice="use 2, 3, 5 or a 0/1 matrix"), []
    advice = "use 2, 3, 5 or a square matrix of 0 and 1, up to 8 x 8"
    rows = [items(name, row, advice) for row in items(name, value, advice)]
    entries = [entry for row in rows for entry in row]
    if (
        not rows
        or any(len(row) != len(rows) for row in rows)
        or not all(np.isscalar(entry) and entry in (0, 1) for entry in entries)
    ):
        raise reject(name, value, advice)
    return len(rows), [int(entry) for entry in entries]


def kernels(value: Any) -> list[tuple[int, list[int]]]:
    advice = "use a list of sizes or matrices, such as [2, 2, 3]"
    if isinstance(value, (set, frozenset)) or not items("kernels", value, advice):
        raise reject("kernels", value, advice)
    return [kernel(f"kernels[{index}]", item) for index, item in enumerate(value)]


def indices(name: str, value: Any) -> list[int]:
    return [
        index
        if type(index) is int and 0 <= index < MAX_LENGTH
        else small_integer(f"an index in {name}", index, 0, MAX_LENGTH - 1)
        for index in items(name, value, "use a list of indices")
    ]


def constraints(value: Any) -> list[tuple[int, list[int]]]:
    if not isinstance(value, Mapping):
        raise reject(
            "constraints",
            value,
            "map each frozen input to the earlier ones whose parity it is, such as {9: [3, 5]}",
        )
    return [
        (
            small_integer("the position of a constraint", position, 0, MAX_LENGTH - 1),
            indices(f"the constraint on input {position}", sources),
        )
        for position, sources in value.items()
    ]


def crc(value: Any) -> Crc:
    if value is None:
        return NO_CRC
    if isinstance(value, str):
        named: Crc = _native.crc_by_name(value)
        return named
    if not isinstance(value, (tuple, list)) or len(value) != 3:
        raise reject("crc", value, "use a name such as 'CRC16', or (width, polynomial, start)")
    return (
        integer("the CRC width", value[0], 1, 32),
        integer("the CRC polynomial", value[1], 1, 2**32 - 1),
        integer("the CRC start", value[2], 0, 2**32 - 1),
    )


def frames(name: str, value: Any, length: int) -> NDArray[Any]:
    """A real array whose last axis is one frame. An empty list is no frames."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise reject(name, value, f"every frame needs {length} numbers") from None
    if array.dtype.kind == "c":
        raise ValueError(f"{name} is complex; pass real values, such as {name}.real for BPSK")
    if array.dtype.kind not in "biuf":
        raise reject(name, value, f"pass numbers in frames of {length}, not {array.dtype}")
    if array.shape == (0,):
        return array.reshape(0, length)
    if array.shape[-1:] != (length,):
        raise ValueError(
            f"{name} has shape {array.shape}; its last axis must be {length} long, "
            f"as after {name}.reshape(-1, {length})"
        )
    return array
