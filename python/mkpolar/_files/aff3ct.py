# SPDX-License-Identifier: GPL-3.0-or-later
"""AFF3CT's kernel (.cde) and reliability-order files. A .cde lists its stages last first."""
from collections.abc import Iterable

import numpy as np

from .._arguments import MAX_LENGTH
from .text import Path, read_text, write_text

Matrix = list[list[int]]


class _Words:
    """A file's words, without its comments."""

    def __init__(self, path: Path) -> None:
        self._words = (
            (number, word)
            for number, line in enumerate(read_text(path).split("\n"), 1)
            for word in line.partition("#")[0].split()
        )

    def word(self, what: str) -> tuple[int, str]:
        found = next(self._words, None)
        if found is None:
            raise ValueError(f"it is truncated: {what} is missing")
        return found

    def integer(self, what: str, low: int, high: int) -> int:
        line, word = self.word(what)
        if not word.isdecimal() or len(word) > 9 or not low <= int(word) <= high:
            allowed = f"{low} to {high}" if low < high else str(low)
            raise ValueError(f"line {line}: {what} is '{word[:20]}'; it must be {allowed}")
        return int(word)

    def end(self) -> None:
        for line, word in self._words:
            raise ValueError(f"line {line}: '{word[:20]}' follows where the file should end")


def read_kernels(path: Path) -> list[Matrix]:
    words = _Words(path)
    kinds = []
    for kind in range(words.integer("the number of kernels", 1, 64)):
        size = words.integer(f"the size of kernel {kind}", 2, 8)
        kinds.append(
            [
                [words.integer(f"an entry of kernel {kind}", 0, 1) for _ in range(size)]
                for _ in range(size)
            ]
        )
    stages = [
        kinds[words.integer(f"the kernel of stage {stage}", 0, len(kinds) - 1)]
        for stage in range(words.integer("the number of stages", 1, 18))
    ]
    words.end()
    return stages[::-1]


def read_order(path: Path, n: int, is_nested: bool) -> list[int]:
    """Every input position, the most reliable first.

    With T2 alone the codes are nested, so a longer order, such as 5G's, holds this one.
    """
    words = _Words(path)
    length = words.integer("the length", 2, MAX_LENGTH)
    if length < n or (length > n and not (is_nested and length & (length - 1) == 0)):
        raise ValueError(
            f"its length is {length}, and the kernels' product {n}; they must agree, except that "
            "T2 kernels alone can use the order of a longer power of two"
        )
    words.word("the channel's name")
    words.word("the noise level")
    order = [
        words.integer(f"index {count + 1} of {length}", 0, length - 1) for count in range(length)
    ]
    words.end()
    if (repeats := np.bincount(order)).max() > 1:
        raise ValueError(f"it holds the duplicate index {repeats.argmax()}; list each once")
    return [index for index in order if index < n]


def write_kernels(path: Path, kernels: list[Matrix]) -> None:
    stages = kernels[::-1]
    kinds = [matrix for stage, matrix in enumerate(stages) if matrix not in stages[:stage]]
    lines = ["# distinct kernels", str(len(kinds)), ""]
    for kind, matrix in enumerate(kinds):
        lines += [
            f"# size and rows of kernel {kind}",
            str(len(matrix)),
            *(" ".join(map(str, row)) for row in matrix),
            "",
        ]
    lines += [
        "# stages, then the kernel of each, from the input bits to the channel",
        str(len(stages)),
        " ".join(str(kinds.index(matrix)) for matrix in stages),
        "",
    ]
    write_text(path, "\n".join(lines))


def write_order(path: Path, order: Iterable[int], sigma: float) -> None:
    indices = [*map(str, order)]
    write_text(path, f"{len(indices)}\nawgn\n{sigma:.6f}\n{' '.join(indices)}\n")
