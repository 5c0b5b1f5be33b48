# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder's NumPy face."""
import warnings
from itertools import count, takewhile
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native
from ._code import Code

ARITHMETICS = ("fixed", "float", "exact", "fixed8")


def available_isas() -> list[str]:
    """The instruction sets that this machine runs, best first. All decode to the same bits."""
    return list(takewhile(bool, map(_native.available_isa, count())))


def checked_code(code: Any) -> Code:
    if not isinstance(code, Code):
        raise check.reject("code", code, "pass a mkpolar.Code")
    return code


def native_options(
    list_size: int, adaptive: bool, arithmetic: str, isa: Optional[str], approximate_t5: bool
) -> Any:
    check.choice("arithmetic", arithmetic, ARITHMETICS)
    check.choice("isa", isa, [*available_isas(), None])
    return _native.DecoderOptions(
        check.small_integer("list_size", list_size, 1, 1024),
        check.flag("adaptive", adaptive),
        arithmetic,
        isa,
        check.flag("approximate_t5", approximate_t5),
    )


class DecodeResult(NamedTuple):
    """bits has shape (..., k) and crc_ok shape (...); crc_ok is None without a CRC."""

    bits: NDArray[np.uint8]
    crc_ok: Optional[NDArray[np.bool_]]


def _as_soft(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind in "bu" and array.max(initial=0) <= 1:
        return np.where(array, np.int8(1), np.int8(-1))
    if array.dtype.kind == "u":
        warnings.warn(
            "unsigned soft values can never mean bit 0; did 2 * bits - 1 wrap around?", stacklevel=3
        )
    if array.dtype.kind == "i" and array.dtype.itemsize <= 2:
        return array.astype(f"i{array.dtype.itemsize}", copy=False)
    with np.errstate(over="ignore"):  # too large for a float is as good as certain
        return array.astype(np.float32, copy=False)


class Decoder:
    """An SC (list_size=1), list or CRC-aided list decoder. Threads that share one take turns.

    adaptive        SC first, longer lists only while the CRC fails
    arithmetic      "fixed" (vector path), "float" (plain min-sum), "exact" (needs true LLRs),
                    or for SC "fixed8" (8 bits; faster on many frames)
    isa             one of available_isas(); None is the best
    approximate_t5  the paper's equation for T5's third input, in place of the exact one
    """

    def __init__(
        self,
        code: Code,
        list_size: int = 8,
        adaptive: bool = False,
        arithmetic: str = "fixed",
        isa: Optional[str] = None,
        approximate_t5: bool = False,
    ) -> None:
        self._code = checked_code(code)
        self._native = _native.Decoder(
            code, native_options(list_size, adaptive, arithmetic, isa, approximate_t5)
        )
        if warning := self._native.warning():
            warnings.warn(warning, stacklevel=2)

    @property
    def code(self) -> Code:
        return self._code

    @property
    def isa(self) -> str:
        """The instruction set in use."""
        return str(self._native.isa())

    def decode(self, soft: ArrayLike) -> DecodeResult:
        """Decodes soft values of shape (..., n); many frames a call are faster than one.

        Positive means 1, 0 and NaN are erasures, infinity is certainty. Booleans, and unsigned
        integers that are all 0 or 1, are hard bits.
        """
        array = check.frames("soft", soft, self._code.n)
        bits, crc_ok = self._native.decode(np.require(_as_soft(array), requirements=["C", "A"]))
        shape = array.shape[:-1]
        return DecodeResult(
            bits.reshape(shape + (self._code.k,)),
            crc_ok.view(np.bool_).reshape(shape)[()] if self._code.crc else None,
        )
