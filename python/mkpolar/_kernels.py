# SPDX-License-Identifier: GPL-3.0-or-later
"""What kernels and their products offer, before any code is made from them."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments as check
from . import _native


@dataclass(frozen=True)
class KernelDescription:
    """How a kernel polarises.

    partial_distances    for each input, the least weight of its row plus any sum of later ones
    exponent             the mean of their logarithms, to the base of the kernel's size
    erasure_polynomials  for each input, the coefficients of 1, z, z^2 and so on in the chance that
                         SC decoding finds it erased, if each code bit is erased with the chance z
    """

    partial_distances: list[int]
    exponent: float
    erasure_polynomials: list[list[int]]


def describe_kernel(kernel: Any) -> KernelDescription:
    """`kernel` is 2, 3, 5 or a 0/1 matrix."""
    return KernelDescription(*_native.describe_kernel(*check.kernel("kernel", kernel)))


def spectrum(kernels: Any) -> NDArray[np.int32]:
    """Entry k - 1 is the minimum distance that k rows of the kernels' product can be sure of."""
    distances: NDArray[np.int32] = _native.spectrum(check.kernels(kernels), None)
    return distances


def optimal_rows(kernels: Any, k: int) -> NDArray[np.int32]:
    """The k rows that reach spectrum(kernels)[k - 1]."""
    rows: NDArray[np.int32] = _native.spectrum(
        check.kernels(kernels), check.small_integer("k", k, 1, check.MAX_LENGTH)
    )
    return rows
