"""A simplex, kept sorted."""

from __future__ import annotations

import math
from bisect import bisect_right
from itertools import repeat

import numpy as np

from workbench.score import Array

_FEW = 120  # coordinates; with fewer, plain Python is quicker than NumPy


class Simplex:
    """Vertices (m + 1, n), best first. m < n while it lies in a face of the bounds."""

    def __init__(self, vertices: Array, values: list[float]) -> None:
        self.free = np.ones(vertices.shape[1], bool)  # the m coordinates in which the vertices differ
        self.reset(vertices, values)

    def reset(self, vertices: Array, values: list[float]) -> None:
        order = sorted(range(len(values)), key=values.__getitem__)
        self.vertices = vertices[order]
        self.values = [values[k] for k in order]

    def rebuild(self, others: Array, values: list[float]) -> None:
        """Keep the best vertex and replace the rest."""
        self.reset(np.vstack([self.vertices[0], others]), [self.values[0], *values])

    def replace(self, point: Array, value: float, leaving: int = -1) -> None:
        """Swap a vertex for one no worse. It goes after its equals, as in Lagarias et al. (1998)."""
        leaving %= len(self.values)
        del self.values[leaving]
        place = min(bisect_right(self.values, value), leaving)
        self.values.insert(place, value)
        self.vertices[place + 1 : leaving + 1] = self.vertices[place:leaving]
        self.vertices[place] = point

    @property
    def dimension(self) -> int:
        return len(self.values) - 1

    def size(self) -> float:
        """h of Vala and Jarošová (3): the longest edge from the worst vertex."""
        if self.vertices.size < _FEW:
            rows = self.vertices.tolist()
            return max(map(math.dist, rows, repeat(rows.pop())))
        edges = self.vertices - self.vertices[-1]
        return math.sqrt(max(np.vecdot(edges, edges).tolist()))

    def edges(self) -> Array:
        """From the best vertex to each other one, in the free coordinates: (m, m), one a row."""
        return (self.vertices[1:] - self.vertices[0])[:, self.free]

    def barycentric(self, point: Array) -> Array | None:
        """The weights of the vertices that give this point; None if the simplex is flat."""
        weights = solve(self.edges().T, (point - self.vertices[0])[self.free])
        return None if weights is None else np.append(1 - weights.sum(), weights)

    def gradient(self) -> Array | None:
        """The slope of the plane through the vertices, in the free coordinates."""
        if self.values[-1] == math.inf:
            return None
        return solve(self.edges(), np.array(self.values[1:]) - self.values[0])


def solve(matrix: Array, right: Array) -> Array | None:
    try:
        solution = np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        return None
    return solution if np.abs(solution).max(initial=0.0) < 1e150 else None
