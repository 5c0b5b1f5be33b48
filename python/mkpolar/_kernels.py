# SPDX-License-Identifier: GPL-3.0-or-later
"""What kernels and their products offer, before any code is made from them."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments as check
from . import _native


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
