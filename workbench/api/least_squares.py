"""Fit the residuals of a Python function, with error bars."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.analysis.fit.doubts import doubts
from workbench.analysis.fit.estimate import Estimate
from workbench.analysis.fit.noise import Series
from workbench.analysis.fit.sensitivity import ROUNDING, Optimum, evaluator
from workbench.api.minimize import minimize
from workbench.errors import InputError
from workbench.optimize.space import read_bounds, read_start
from workbench.run.session import pool_for
from workbench.score import Array, Score

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


def least_squares(
    residuals: Callable[[Array], ArrayLike],
    x0: ArrayLike,
    bounds: Any = None,
    *,
    method: str | None = None,
    max_evals: int | None = None,
    xtol: float | None = None,
    ftol: float | None = None,
    options: Mapping[str, Any] | None = None,
    absolute_sigma: bool = False,
    autocorrelated: bool = False,
    client: Any = None,
    history: str | os.PathLike[str] | None = None,
) -> OptimizeResult:
    """Minimise the sum of squares of `residuals(x)` from `x0`, and say how well `x` is determined.

    The result is that of `minimize`, whose `fun` is the sum of squares, with `residuals`, `stderr`, the
    95 % `interval` (n, 2), `covariance` and `warnings`. What the data cannot determine is NaN in them.
    The noise is taken from the residuals; with `absolute_sigma` they are already divided by it.
    With `autocorrelated` they are a series in time, whose noise may be correlated.
    """
    if not callable(residuals):
        raise InputError(f"{residuals!r} cannot be called; give a function", "residuals")
    start, objective = read_start(x0), _Residuals(residuals)
    bounds = _as_pairs(bounds, start)
    fit = minimize(
        objective,
        start,
        method or "gauss-newton",
        bounds,
        max_evals,
        xtol=xtol,
        ftol=ftol,
        options=options,
        client=client,
        history=history,
    )
    size, (lower, upper) = len(start), read_bounds(bounds, start)
    fit.update(stderr=np.full(size, np.nan), interval=np.full((size, 2), np.nan), warnings=[])
    fit.update(covariance=np.full((size, size), np.nan), residuals=None)
    with pool_for(client) as pool:
        if math.isfinite(fit.fun):
            fit.residuals = pool.scores(objective, [fit.x])[0].residuals
        if fit.residuals is not None:
            free, count = lower < upper, len(fit.residuals)
            evaluate = evaluator(lambda points: pool.scores(objective, points), fit.x, free, count)
            names = [f"x[{index}]" for index in np.flatnonzero(free)]
            optimum = Optimum(
                names, fit.x[free], start[free], lower[free], upper[free], fit.residuals, evaluate
            )
            series = Series("", slice(0, count), variance=1.0 if absolute_sigma else None)
            _add_errors(fit, Estimate(optimum, [series], ROUNDING, autocorrelated), np.flatnonzero(free))
    return fit


class _Residuals:
    """A function whose value is a vector of residuals, even if it holds one number."""

    parts = 1

    def __init__(self, function: Callable[[Array], ArrayLike]) -> None:
        self._function = function

    def __call__(self, x: Array) -> Array:
        values = np.ravel(self._function(x))
        return np.append(values, 0) if values.size == 1 else values  # `minimize` takes one number for a cost

    def score(self, x: Array) -> Score:
        return Score.of_residuals(np.array(self._function(x.copy()), dtype=float).ravel())


def _as_pairs(bounds: Any, start: Array) -> Any:
    """`scipy.optimize.least_squares` takes (lower, upper), and `minimize` a pair for each unknown.

    With two unknowns the shapes are the same: pairs are meant, unless only the other reading holds the start.
    """
    if bounds is None or hasattr(bounds, "lb"):
        return bounds
    try:
        read_bounds(bounds, start)
    except InputError as as_pairs:
        try:
            lower, upper = (np.broadcast_to(np.array(end, dtype=float), start.shape) for end in bounds)
            read_bounds(bounds := np.column_stack([lower, upper]), start)
        except (TypeError, ValueError) as as_ends:
            raise (
                as_ends if isinstance(as_ends, InputError) and as_pairs.key == "bounds" else as_pairs
            ) from None
    return bounds


def _add_errors(fit: OptimizeResult, estimate: Estimate, free: Any) -> None:
    optimum, spreads = estimate.optimum, estimate.spreads()
    known = [k for k, spread in enumerate(spreads) if spread]
    fit.covariance[np.ix_(free[known], free[known])] = estimate.covariance[np.ix_(known, known)]
    for k, spread in enumerate(spreads):
        if spread:
            ends = optimum.x[k] + np.array([-spread.reach, spread.reach])
            fit.stderr[free[k]] = spread.stderr
            fit.interval[free[k]] = np.clip(ends, optimum.lower[k], optimum.upper[k])
    fit.warnings = doubts(estimate, spreads)
