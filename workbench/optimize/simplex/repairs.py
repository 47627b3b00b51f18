"""Remedies for a simplex that has stopped making progress. Each looks at it after every step."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from workbench.optimize.opening import axis_points
from workbench.optimize.simplex.options import SimplexOptions
from workbench.optimize.simplex.state import Simplex
from workbench.optimize.task import Search, Task
from workbench.score import Array

_SUFFICIENT = 1e-4  # Kelley's α₀
# The least singular value of the unit edges. A pivot inside the face makes a thin simplex only where the
# cost has a valley; one that can leave the face does so anywhere, and needs the remedy sooner.
_FLAT, _FLAT_WITHOUT_FLOOR = 1e-3, 0.05


class Repair(Protocol):
    def tend(self, simplex: Simplex) -> Search[str | None]:
        """Change the simplex if it needs it, and then name the move."""


class OrientedRestart:
    """Kelley (1999): rebuild the simplex when its mean value falls by less than α·|gradient|²."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._alpha: float | None = None
        self._required = math.inf  # the mean value that the next step has to reach
        self._vertices = 0

    def tend(self, simplex: Simplex) -> Search[str | None]:
        gradient = simplex.gradient()
        if gradient is None or not gradient.any():
            self._required = math.inf
            return None
        mean, slope = sum(simplex.values) / len(simplex.values), math.hypot(*gradient)
        comparable, self._vertices = self._vertices == len(simplex.values), len(simplex.values)
        if not comparable or mean < self._required:
            self._alpha = self._alpha or _SUFFICIENT * simplex.size() / slope  # makes the test free of units
            self._required = mean - self._alpha * slope * slope / len(simplex.values)
            return None
        steps = np.zeros(simplex.free.size)
        steps[simplex.free] = (
            np.where(gradient > 0, -0.5, 0.5) * np.linalg.norm(simplex.edges(), axis=1).min()
        )
        others = axis_points(self._task, simplex.vertices[0], steps)[simplex.free]
        simplex.rebuild(others, (yield others))
        self._alpha, self._required = None, math.inf
        return "restart"


class Remeshing:
    """Vala and Jarošová (35): keep the best vertex and first edge of a flat simplex, and rebuild the rest."""

    def __init__(self, task: Task, options: SimplexOptions) -> None:
        self._task = task
        self._cosine = options.remesh_cosine
        self._flat = (
            _FLAT_WITHOUT_FLOOR if options.direction == "c-plain" or not options.weight_floor else _FLAT
        )
        self._wait = 0

    def tend(self, simplex: Simplex) -> Search[str | None]:
        self._wait -= 1
        if self._wait > 0 or simplex.dimension < 2:
            return None
        self._wait = simplex.dimension  # the test costs O(n³)
        task, best, metric = self._task, simplex.vertices[0], self._task.steps[simplex.free]
        edges = simplex.edges() / metric
        lengths = np.linalg.norm(edges, axis=1)
        if not lengths[0] or (lengths.all() and np.linalg.norm(edges / lengths[:, None], -2) > self._flat):
            return None
        offsets = np.zeros((simplex.dimension - 1, best.size))
        offsets[:, simplex.free] = remeshed(edges, self._cosine)[1:] * metric
        ahead, behind = task.clip(best + offsets), task.clip(best - offsets)
        roomier = np.linalg.norm(ahead - best, axis=1) >= 0.9 * np.linalg.norm(behind - best, axis=1)
        others = np.where(roomier[:, None], ahead, behind)
        values = yield others
        simplex.rebuild(np.vstack([simplex.vertices[1], others]), [simplex.values[1], *values])
        return "remesh"


def remeshed(edges: Array, cosine: float) -> Array:
    """Edges as long as the first, which stays, and with the same cosine between each two."""
    basis, triangle = np.linalg.qr(edges.T)
    basis *= np.where(np.diag(triangle) < 0, -1.0, 1.0)
    cosines = cosine + (1 - cosine) * np.eye(len(edges))
    return np.linalg.norm(edges[0]) * np.linalg.cholesky(cosines) @ basis.T
