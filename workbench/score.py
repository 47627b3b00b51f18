"""What one evaluation gives back: the one thing that models and the driver share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(slots=True)
class Score:
    """The value of one point."""

    cost: float  # penalties included; NaN when the evaluation failed
    residuals: Array | None = None  # of a fit, whose cost is their sum of squares
    violation: float = 0.0  # how far the constraints are broken; 0 when all hold
    error: str | None = None  # why the evaluation failed
    terms: Array | None = None  # of a design: its objective, then how far each constraint is exceeded

    @classmethod
    def of_residuals(cls, residuals: Array) -> Score:
        return cls(float(residuals @ residuals), residuals)

    @classmethod
    def of(cls, returned: Any) -> Score:
        """From what a user's function returned: a number, or a vector of residuals."""
        if isinstance(returned, float):
            return cls(float(returned))
        values = np.array(returned)
        if values.dtype.kind not in "fiub" or values.size == 0:
            raise TypeError(f"the function returned {returned!r:.60}; return a real number or a vector")
        if values.size == 1:
            return cls(float(values.item()))
        return cls.of_residuals(values.astype(float, copy=False).ravel())
