"""A whole gradient search: line after line, then a look along each axis before it stops."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from workbench.optimize import stops
from workbench.optimize.differences import Differences
from workbench.optimize.gradient.line_search import Line, Spot
from workbench.optimize.gradient.rules import Bfgs, SteepestDescent
from workbench.optimize.opening import open_search
from workbench.optimize.options import number
from workbench.optimize.protocol import Stop
from workbench.optimize.task import FAR, Search, Task
from workbench.score import Array

_POLL = (1.0, 0.1, 1e-2, 1e-3)  # of the first steps
_QUIET = 3  # iterations in a row within the tolerances
_COARSEST = 1e-2  # relative step of the differences
_SMALL_GRADIENT = Stop("converged", "converged: the norm of the gradient is below gtol")
_STALLED = Stop("stalled", "no step lowers the cost, yet the gradient is above gtol; raise gtol")


@dataclass(frozen=True)
class GradientOptions:
    rule: type[SteepestDescent]
    step_size: float | None = number(None)
    line_tol: float = number(0.1, below=1)
    gtol: float | None = number(None)
    difference_step: float = number(1e-6, below=1)


def gradient_search(task: Task, options: GradientOptions) -> Search[Stop]:
    return _GradientSearch(task, options).run()


class _GradientSearch:
    def __init__(self, task: Task, options: GradientOptions) -> None:
        self._task = task
        self._options = options
        self._differences = Differences(task, options.difference_step, central=True)

    def run(self) -> Search[Stop]:
        task = self._task
        vertices, values = yield from open_search(task)
        if not task.varied:
            return stops.FLAT
        point, value = (
            (vertices[0], values[0]) if values[0] < math.inf else (task.best_point, task.best_value)
        )
        move = "start"
        while True:
            task.record_point(move, point, value, 0.0)
            spot = yield from self._descend(Spot(point, value, (yield from self._gradient(point, value))))
            if np.abs(spot.point).max() > FAR:
                return stops.UNBOUNDED
            if self._gradient_is_small(spot):
                return _SMALL_GRADIENT
            if not (yield from self._poll(spot)):
                return _STALLED if self._options.gtol else stops.CONVERGED
            # The gradient missed a way down, so the cost may be rough on the scale of the differences.
            step = self._differences.step
            self._differences.step = max(step, min(10 * step, _COARSEST))
            point, value, move = task.best_point, task.best_value, "restart"

    def _descend(self, spot: Spot) -> Search[Spot]:
        task, options = self._task, self._options
        rule, fresh, last = options.rule(task.steps), True, None
        held, quiet = self._held(spot), 0
        while quiet < _QUIET and np.abs(spot.point).max() <= FAR and not self._gradient_is_small(spot):
            gradient = np.where(held, 0.0, spot.gradient)
            if not gradient.any():
                break
            found = yield from self._line(rule, spot, self._direction(rule, spot, gradient), last)
            if found is None and fresh:
                break
            fresh = found is None or bool((self._held(found) != held).any())
            if found is not None:
                step, fall = found.point - spot.point, spot.value - found.value
                rule.learn(step, np.where(held, 0.0, found.gradient - spot.gradient))
                task.record_point("line", found.point, found.value, float(np.linalg.norm(step)))
                small = task.relative(step, spot.point) <= task.xtol or fall <= task.value_tolerance(
                    spot.value
                )
                quiet = quiet + 1 if small and not options.gtol else 0
                spot, held, last = found, self._held(found), step
            if fresh:
                rule = options.rule(task.steps)
        return spot

    def _direction(self, rule: SteepestDescent, spot: Spot, gradient: Array) -> Array:
        with np.errstate(all="ignore"):
            direction = rule.direction(gradient)
        at_lower, at_upper = spot.point <= self._task.lower, spot.point >= self._task.upper
        return np.where((at_lower & (direction < 0)) | (at_upper & (direction > 0)), 0.0, direction)

    def _line(
        self, rule: SteepestDescent, spot: Spot, direction: Array, last: Array | None
    ) -> Search[Spot | None]:
        task, options = self._task, self._options
        longest = float(np.abs(direction / task.steps).max())
        if not 0 < longest < math.inf:
            return None
        direction = direction / longest  # so that a length of 1 is a first step
        if not spot.gradient @ direction < 0:
            return None
        if isinstance(rule, Bfgs) and rule.inverse is not None:
            length = longest
        elif last is not None:
            length = 2 * float(np.linalg.norm(last / task.steps) / np.linalg.norm(direction / task.steps))
        elif options.step_size:
            length = options.step_size / float(np.linalg.norm(direction * task.space.slopes(spot.point)))
        else:
            length = 1.0
        line = Line(task, self._gradient, spot, direction)
        along = line.backtrack if type(rule) is SteepestDescent else line.minimise
        return (yield from along(length, options.line_tol))

    def _gradient(self, point: Array, value: float) -> Search[Array]:
        task = self._task
        if task.has_gradient:
            task.wants = "gradient"
            yield point[None]
            task.wants = "cost"
            if task.vectors[0] is not None:
                return task.vectors[0]
        return (yield from self._differences.at(point, np.array([value])))[0]

    def _held(self, spot: Spot) -> np.ndarray:
        """The unknowns that the gradient presses against their bounds."""
        at_lower, at_upper = spot.point <= self._task.lower, spot.point >= self._task.upper
        return (at_lower & (spot.gradient > 0)) | (at_upper & (spot.gradient < 0))

    def _gradient_is_small(self, spot: Spot) -> bool:
        if not self._options.gtol:
            return False
        physical = np.where(self._held(spot), 0.0, spot.gradient) / self._task.space.slopes(spot.point)
        return math.hypot(*physical) < self._options.gtol

    def _poll(self, spot: Spot) -> Search[bool]:
        """Whether a step along some axis still improves, as at a saddle or on a plateau of rounding."""
        task = self._task
        for share in _POLL:
            offsets = np.diag(share * task.steps)
            points = task.clip(spot.point + np.vstack([offsets, -offsets]))
            points = points[(points != spot.point).any(axis=1)]
            if len(points):
                yield points
            if task.improved(spot.point, spot.value, task.best_point, task.best_value):
                return True
        return False
