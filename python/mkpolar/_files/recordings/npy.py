# SPDX-License-Identifier: GPL-3.0-or-later
"""What numpy.save writes."""
import tokenize
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from .samples import Recording, present_part

MAGIC = b"\x93NUMPY"


def read(path: str) -> Recording:
    with open(path, "rb") as file:
        try:
            is_first = npy_format.read_magic(file) == (1, 0)  # type: ignore[no-untyped-call]
            header = npy_format.read_array_header_1_0, npy_format.read_array_header_2_0
            shape, by_columns, kind = header[not is_first](file)  # type: ignore[no-untyped-call]
        except (ValueError, SyntaxError, TypeError, tokenize.TokenError) as error:
            raise ValueError(f"its NumPy header is truncated or damaged ({error!s:.80})") from None
        start = file.tell()
    count = int(np.prod(shape, dtype=object))
    if kind.kind == "c" and kind.itemsize <= 16 and count == max(shape, default=0):
        part = np.dtype(f"{kind.str[0]}f{kind.itemsize // 2}")
    elif kind.kind in "iuf" and shape[1:] == (2,) and count >= 0 and not by_columns:
        part = kind
    else:
        raise ValueError(
            f"it holds {kind} of shape {shape}; save one row of complex samples, or rows of I and Q"
        )
    return Recording(path, "NumPy", part, [present_part(path, start, count * kind.itemsize)])


@contextmanager
def writer(file: BinaryIO, planned: Recording) -> Iterator[Callable[[Any], Any]]:
    header = {"descr": "<c8", "fortran_order": False, "shape": (planned.samples,)}
    npy_format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call]
    yield lambda chunk: file.write(chunk.astype("<c8").data)
