"""Line minimisation by bracketing and sectioning (Fletcher 1987, algorithms 2.6.2 and 2.6.4)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.optimize.task import FAR, Search, Task
from workbench.score import Array

Gradient = Callable[[Array, float], Search[Array]]

_SUFFICIENT = 1e-4  # of the fall that the first slope promises
_TRIALS = 40


@dataclass(frozen=True)
class Spot:
    point: Array
    value: float
    gradient: Array


@dataclass(frozen=True)
class _End:
    """One end of a bracket. Only the lower end needs its slope."""

    length: float
    value: float
    slope: float = math.nan


class Line:
    """The ray from a spot along a downhill direction, as far as the bounds let it go."""

    def __init__(self, task: Task, gradient: Gradient, origin: Spot, direction: Array) -> None:
        self._task, self._gradient, self._origin, self._direction = task, gradient, origin, direction
        self._wall = np.where(direction > 0, task.upper, task.lower)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            self._room = np.where(direction == 0, math.inf, (self._wall - origin.point) / direction)
        self._longest = min(float(self._room.min()), 10 * FAR / float(np.abs(direction).max()))
        self._shortest = max(0.1 * task.xtol, 1e-15) / task.relative(direction, origin.point)

    def minimise(self, length: float, tolerance: float) -> Search[Spot | None]:
        """A lower spot where the slope is at most `tolerance` of the first. None if there is none lower."""
        first = float(self._origin.gradient @ self._direction)
        low, high, found = _End(0.0, self._origin.value, first), None, None
        for _ in range(_TRIALS):
            length = min(length, self._longest)
            point = self._point(length)
            (value,) = yield point[None]
            if value > self._origin.value + _SUFFICIENT * length * first or value >= low.value:
                high = _End(length, value)
            else:
                found = Spot(point, value, (yield from self._gradient(point, value)))
                slope = float(found.gradient @ self._direction)
                if abs(slope) <= -tolerance * first or (length == self._longest and slope < 0):
                    break
                if slope * (length - low.length) > 0:
                    high = low
                low = _End(length, value, slope)
            if high and abs(high.length - low.length) <= self._shortest:
                break
            length = _section(low, high) if high else _extrapolate(low, first)
        return found

    def backtrack(self, length: float, factor: float) -> Search[Spot | None]:
        """The first lower spot, as the step is shortened by `factor`."""
        length = min(length, self._longest)
        while True:
            point = self._point(length)
            (value,) = yield point[None]
            if value < self._origin.value:
                return Spot(point, value, (yield from self._gradient(point, value)))
            length *= factor
            if not length > self._shortest:
                return None

    def _point(self, length: float) -> Array:
        point = self._task.clip(self._origin.point + length * self._direction)
        return np.where(length >= self._room, self._wall, point)


def _section(low: _End, high: _End) -> float:
    """The minimum of the parabola through the bracket, kept away from both ends."""
    width = high.length - low.length
    curvature = high.value - low.value - low.slope * width
    share = -0.5 * low.slope * width / curvature if curvature > 0 else 0.5
    return low.length + min(max(share, 0.1), 0.9) * width


def _extrapolate(low: _End, first_slope: float) -> float:
    """Where the slope would vanish, if it went on changing as it has."""
    growth = first_slope / (first_slope - low.slope) if low.slope > first_slope else math.inf
    return low.length * min(max(growth, 1.1), 9.0)
