"""Short fits from an optimum: with an unknown held, for its profile, or on a part of the record."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from workbench.problem import Problem
from workbench.run.pool import InProcess
from workbench.score import Array

Mask = NDArray[np.bool_]

_FARTHEST = 1e4  # first guesses; a profile that is still low there has no end


@dataclass(frozen=True)
class Refit:
    """It travels to workers. `x` holds all the problem's unknowns, and `free` those that may move."""

    problem: Problem
    x: Array
    free: Mask
    sizes: Array
    pool: InProcess = field(default_factory=InProcess)

    def solve(self, start: Array, moving: Mask, rows: Mask | slice = slice(None)) -> tuple[Array, float]:
        """The best point and its cost. The cost is infinite if the model fails at `start`."""
        from scipy.optimize import least_squares

        lower, upper = (np.array(self.problem.bounds).T - start)[:, moving] / self.sizes[moving]

        def point(u: Array) -> Array:
            x = start.copy()
            x[moving] += (u - 1) * self.sizes[moving]
            return np.clip(x, *np.array(self.problem.bounds).T)

        first = self._residuals(start, rows)
        if first is None or not moving.any() or not first.any():
            return start, math.inf if first is None else float(first @ first)
        norm = float(np.linalg.norm(first))

        def residuals(u: Array) -> Array:
            found = self._residuals(point(u), rows)
            return (1e3 * first if found is None else found) / norm

        bounds = (1 + lower, 1 + upper)
        found = least_squares(residuals, np.ones(len(lower)), bounds=bounds, diff_step=1e-6, max_nfev=40)
        return point(found.x), 2 * found.cost * norm**2

    def _residuals(self, x: Array, rows: Mask | slice) -> Array | None:
        """As in the search, a point where the model fails is only a bad point."""
        residuals = self.pool.scores(self.problem, [x])[0].residuals
        return residuals[rows] if residuals is not None and np.isfinite(residuals).all() else None


@dataclass(frozen=True)
class Climb:
    """One side of one unknown's profile."""

    index: int
    move: Array  # of all unknowns, to where the linearised profile ends
    cost: float  # at the optimum
    rise: float  # of the cost, at the end of the interval


def profile_end(refit: Refit, climb: Climb) -> float:
    """The value at which the least cost over all other unknowns has risen enough, or else the bound."""
    with InProcess(refit.problem.spec.optimizer.timeout) as pool:
        return _climb(replace(refit, pool=pool), climb)


def _climb(refit: Refit, climb: Climb) -> float:
    index, (lower, upper) = climb.index, np.array(refit.problem.bounds).T
    others = refit.free & (np.arange(len(refit.x)) != index)
    bound = (upper if climb.move[index] > 0 else lower)[index]
    farthest = min((bound - refit.x[index]) / climb.move[index], _FARTHEST)
    inside, outside, distance, move = (0.0, 0.0), None, min(1.0, farthest), climb.move
    for _ in range(30 if farthest > 0 else 0):
        x, cost = refit.solve(np.clip(refit.x + distance * move, lower, upper), others)
        height = math.sqrt(max(cost - climb.cost, 0.0) / climb.rise)  # a straight line, for a linear model
        if abs(height - 1) < 2e-3:
            return float(x[index])
        if height > 1:
            outside = (distance, height)
        elif distance == farthest:
            break
        else:
            inside, move = (distance, height), (x - refit.x) / distance
        if outside:
            share = np.clip((1 - inside[1]) / (outside[1] - inside[1]), 0.1, 0.95)
            distance = inside[0] + share * (outside[0] - inside[0])
        else:
            distance = min(distance / max(height, 0.25), farthest)
    return float(refit.x[index] + distance * climb.move[index] if outside else bound)
