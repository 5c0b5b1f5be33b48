# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts of one simulated point."""
from dataclasses import dataclass
from typing import Optional

from . import _native


@dataclass(frozen=True)
class ErrorRates:
    """One simulated point. probability is set on the "bec" and "bsc" channels."""

    ebn0: Optional[float]
    probability: Optional[float]
    k: int
    frames: int
    block_errors: int
    undetected_errors: int  # block errors that neither a CRC nor min_confidence caught
    bit_errors: int
    seconds: float
    # Block errors that maximum likelihood would have made too; None where they were not counted.
    ml_errors: Optional[int] = None

    @property
    def level(self) -> float:
        """ebn0, or probability where the point was given by that."""
        return float((self.probability if self.ebn0 is None else self.ebn0) or 0)

    @property
    def bler(self) -> float:
        return self.block_errors / max(self.frames, 1)

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.frames * self.k, 1)

    @property
    def bler_interval(self) -> tuple[float, float]:
        """Wilson's 95% interval."""
        low, high = _native.confidence_interval(self.block_errors, self.frames)
        return low, high
