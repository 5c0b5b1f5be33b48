# SPDX-License-Identifier: GPL-3.0-or-later
"""MacKay's alist files, which hold a binary matrix as the places of its ones."""
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .text import Path, replacing


def _line(numbers: Iterable[int]) -> bytes:
    return (" ".join(map(str, numbers)) + "\n").encode()


def write(path: Path, matrix: NDArray[np.uint8]) -> None:
    """Columns come first. Places count from 1, and zeros pad each list to the longest."""
    sides = matrix.T, matrix
    weights = [np.count_nonzero(side, axis=1) for side in sides]
    longest = [int(own.max(initial=0)) for own in weights]
    with replacing(path) as file:
        for numbers in map(len, sides), longest, *weights:
            file.write(_line(numbers))
        for side, length in zip(sides, longest):
            for entries in side:
                places = (np.flatnonzero(entries) + 1).tolist()
                file.write(_line(places + [0] * (length - len(places))))
