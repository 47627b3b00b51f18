"""An estimate as the fields of the result, and as the curves of its report."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.fit.doubts import autocorrelation
from workbench.analysis.fit.estimate import Estimate, Spread
from workbench.analysis.fit.noise import Series

_POINTS = 1500  # of a curve, that are kept for the report


def error_fields(
    value: float, spread: Spread | None, lower: float, upper: float = math.inf
) -> dict[str, Any]:
    if spread is None:
        return {"stderr": None, "interval": None}
    interval = [max(value - spread.reach, lower), min(value + spread.reach, upper)]
    return {"stderr": spread.stderr, "interval": interval, "budget": spread.budget}


def correlation_fields(estimate: Estimate, spreads: list[Spread | None]) -> dict[str, dict[str, float]]:
    names, matrix = estimate.optimum.names, estimate.correlations()
    known = [index for index, spread in enumerate(spreads) if spread]
    return {names[i]: {names[j]: 1.0 if i == j else matrix[i, j] for j in known} for i in known}


def residual_fields(estimate: Estimate, series: Series, unit: str, weight: float) -> dict[str, Any]:
    residuals = estimate.optimum.residuals[series.rows] / weight
    return {
        "count": len(residuals),
        "rms": math.sqrt(np.mean(residuals**2)),
        "unit": unit,
        "autocorrelation": autocorrelation(residuals),
    }


def shown_rows(count: int) -> NDArray[np.intp]:
    """Evenly spread, with more of the first ones, where a transient is quick."""
    even = np.linspace(0, count - 1, min(count, _POINTS))
    return np.unique(np.append(even, np.geomspace(1, count, 100) - 1).round().astype(np.intp))


def sensitivity_curves(estimate: Estimate, series: Series, weight: float) -> NDArray[np.float64]:
    """(shown rows, unknowns): what the model gains when an unknown grows by its own size."""
    block = estimate.jacobian[series.rows]
    return block[shown_rows(len(block))] * estimate.optimum.sizes * ~estimate.linear.idle / weight
