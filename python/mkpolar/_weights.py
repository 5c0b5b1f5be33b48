# SPDX-License-Identifier: GPL-3.0-or-later
"""The lightest terms of a code's weight spectrum."""
from typing import Optional

from . import _native
from ._channels import channel_settings


class WeightSpectrum(dict[int, int]):
    """{weight: how many codewords have it} for the lightest weights, without the word of zeros.

    exact  whether every word up to the heaviest of these weights was counted. If not, these are
           only the words that were found, and there may be more and lighter ones.
    """

    def __init__(self, n: int, k: int, terms: list[tuple[int, int]], exact: bool) -> None:
        super().__init__(terms)
        self._size = n, k
        self.exact = exact

    def union_bound(
        self,
        ebn0: Optional[float] = None,
        *,
        channel: str = "awgn",
        probability: Optional[float] = None,
    ) -> float:
        """The BLER of maximum likelihood by these terms alone, with BPSK.

        Heavier words are left out, so it is close only where errors are rare.
        """
        settings = channel_settings(channel, ebn0, probability, "bpsk")
        return float(_native.union_bound(*self._size, list(self.items()), settings))

    def __repr__(self) -> str:
        return f"<mkpolar.WeightSpectrum {super().__repr__()}, {'not ' * (not self.exact)}exact>"
