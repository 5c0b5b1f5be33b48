# SPDX-License-Identifier: GPL-3.0-or-later
"""AFF3CT's kernel (.cde) and reliability-order files. A .cde lists its stages last first."""
import math
from typing import TYPE_CHECKING, Optional

import numpy as np

from ._text import Path, check_writable, read_text, write_text

if TYPE_CHECKING:
    from ._code import Code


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


def read_kernels(path: Path) -> list[list[list[int]]]:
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


def read_order(path: Path, n: int) -> list[int]:
    """Every input position, the most reliable first."""
    words = _Words(path)
    words.integer("the length, which is the kernels' product,", n, n)
    words.word("the channel's name")
    words.word("the noise level")
    order = [words.integer(f"index {count + 1} of {n}", 0, n - 1) for count in range(n)]
    words.end()
    if (repeats := np.bincount(order)).max() > 1:
        raise ValueError(f"it holds the duplicate index {repeats.argmax()}; list each once")
    return order


def _kernels_text(code: "Code") -> str:
    stages = code.kernel_matrices[::-1]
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
    return "\n".join(lines)


def _order_text(code: "Code") -> str:
    """The information set comes first, so AFF3CT picks it whatever the design was."""
    is_info = np.isin(np.arange(code.n), code.info_set)
    order = np.lexsort((code.reliabilities, is_info))[::-1]
    sigma = math.sqrt(code.n / (2 * code.k * 10 ** (code.design_ebn0 / 10)))
    return f"{code.n}\nawgn\n{sigma:.6f}\n{' '.join(map(str, order))}\n"


def write(code: "Code", cde_path: Path, order_path: Optional[Path]) -> None:
    if code.rate_matching or code.bit_reversed:
        raise ValueError(
            "AFF3CT's files cannot hold rate matching or bit reversal; give kernels whose product "
            "is n, such as 2,2,2,2,2,3 for n = 96"
        )
    if code.constraints:
        raise ValueError("AFF3CT's files cannot hold constraints; use a design other than precoded")
    if code.systematic:
        raise ValueError("AFF3CT's files cannot say that a code is systematic; save the plain one")
    check_writable(cde_path)
    if order_path is not None:
        write_text(order_path, _order_text(code))
    write_text(cde_path, _kernels_text(code))
