"""The Jacobian of the residuals by differences, with the error of each column."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.score import Array, Score

Evaluate = Callable[[Array], list[Array | None]]  # the residuals of each point; None for a failure

ROUNDING = 1e-9  # the relative precision of a model that states none
_FIRST_STEP = 1e-4  # of an unknown's size
_LADDER = 20.0  # between the steps that are tried
_GOOD = 2e-6  # relative error of a column
_FAINT, _ROUGH = 1e-6, 1e-3  # a column this weak beside the others, and with this error, is only rounding


@dataclass(frozen=True)
class Optimum:
    """The end of a fit, and the means to look around it."""

    names: list[str]
    x: Array
    start: Array
    lower: Array
    upper: Array
    residuals: Array
    evaluate: Evaluate

    @property
    def sizes(self) -> Array:
        """What a change of each unknown is compared with. A value near 0 says nothing, so others help."""
        width = np.where(np.isfinite(self.upper - self.lower), self.upper - self.lower, 1.0)
        typical = np.where(self.start != 0, np.abs(self.start), width)
        return np.where(np.abs(self.x) > 1e-3 * typical, np.abs(self.x), 1e-2 * typical)


def evaluator(
    scores: Callable[[Array], list[Score]], x: Array, free: NDArray[np.bool_], count: int
) -> Evaluate:
    """For points of the `free` unknowns, with the others held at `x`. There are `count` residuals."""

    def evaluate(points: Array) -> list[Array | None]:
        whole = np.tile(x, (len(points), 1))
        whole[:, free] = points
        found = [score.residuals for score in scores(whole)]
        return [r if r is not None and len(r) == count and np.isfinite(r).all() else None for r in found]

    return evaluate


@dataclass(frozen=True)
class _Column:
    slope: Array
    error: float  # relative; infinite where no step could be evaluated


def jacobian_of(optimum: Optimum) -> tuple[Array, Array]:
    """The Jacobian (residuals, unknowns), and the relative error of each of its columns."""
    jacobian, errors = np.zeros((len(optimum.residuals), len(optimum.x)), order="F"), []
    for index, size in enumerate(optimum.sizes):
        column = _best_column(optimum, index, size)
        jacobian[:, index] = column.slope
        errors.append(column.error)
    effects = np.linalg.norm(jacobian, axis=0) * optimum.sizes
    jacobian[:, (effects < _FAINT * effects.max(initial=0.0)) & (np.array(errors) > _ROUGH)] = 0.0
    return jacobian, np.array(errors)


def _best_column(optimum: Optimum, index: int, size: float) -> _Column:
    """Wider steps overcome a model's rounding, and narrower ones its curvature."""
    widest = (optimum.upper[index] - optimum.lower[index]) / 8
    first = min(_FIRST_STEP * size, widest)
    best = _column(optimum, index, first)
    for factor in (_LADDER, 1 / _LADDER):
        step, improved = first, False
        for _ in range(3):
            if best.error <= _GOOD or step * factor > widest:
                break
            step *= factor
            column = _column(optimum, index, step)
            if column.error < best.error:
                best, improved = column, True
            elif best.error < 0.3:
                break
        if improved and best.error < 0.01:
            break
    return best


def _column(optimum: Optimum, index: int, step: float) -> _Column:
    """Two second-order differences, of which one is twice as wide. They never leave the bounds."""
    for narrow in ((-1, 1), (1, 2), (-1, -2)):
        wide = (2 * narrow[0], 2 * narrow[1])
        multiples = sorted({*narrow, *wide})
        points = np.tile(optimum.x, (len(multiples), 1))
        points[:, index] += step * np.array(multiples)
        if (points < optimum.lower).any() or (points > optimum.upper).any():
            continue
        found = zip(multiples, optimum.evaluate(points), strict=True)
        changes = {multiple: r - optimum.residuals for multiple, r in found if r is not None}
        if len(changes) == len(multiples):
            slope, check = (
                (changes[a] * (b / a) - changes[b] * (a / b)) / ((b - a) * step) for a, b in (narrow, wide)
            )
            norm = np.linalg.norm(slope)
            return _Column(slope, min(1.0, float(np.linalg.norm(slope - check) / norm)) if norm else 1.0)
    return _Column(np.zeros(len(optimum.residuals)), math.inf)
