"""What one evaluation gives back: the one thing that models and the driver share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Score:
    """The value of one point."""

    cost: float  # penalties included; NaN when the evaluation failed
    residuals: Array | None = None  # of a fit, whose cost is their sum of squares
    violation: float = 0.0  # how far the constraints are broken; 0 when all hold
    error: str | None = None  # why the evaluation failed

    @classmethod
    def of_residuals(cls, residuals: Array) -> Score:
        return cls(float(residuals @ residuals), residuals)
