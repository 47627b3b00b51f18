"""The pivot of a step: where the line from the worst vertex meets the opposite face.

Each direction of Vala and Jarošová (2023) is a choice of weights for the vertices of that face. V holds
the edges from the worst vertex, DF the differences of value along them, and e is all ones.
"""

from __future__ import annotations

import math

import numpy as np

from workbench.optimize.simplex.state import Simplex, solve
from workbench.score import Array

_PAPER_BETA = 0.1  # section 5 of the paper, used when 1/γ nearly vanishes
_PAPER_THRESHOLD = 3e-3


def centroid(vertices: Array) -> Array:
    return np.add.reduce(vertices, 0) / float(len(vertices))


def pivot(simplex: Simplex, direction: str, floor: float, metric: Array) -> Array:
    """Falls back on the centroid when a value is not finite or the simplex is flat."""
    face, worst = simplex.vertices[:-1], simplex.vertices[-1]
    if direction == "a" or len(face) == 1 or not simplex.values[0] < simplex.values[-1] < math.inf:
        return centroid(face)
    edges = face - worst
    falls = simplex.values[-1] - np.array(simplex.values[:-1])  # −DF
    weights = _raw_weights(direction, (edges / metric)[:, simplex.free], falls / falls[0])
    if weights is not None:
        weights = _paper_rule(weights) if direction == "c-plain" else with_floor(weights, floor)
    return centroid(face) if weights is None else worst + weights @ edges


def _raw_weights(direction: str, edges: Array, falls: Array) -> Array | None:
    if direction == "d":
        return falls
    # (VᵀV)⁻¹ in two solves, since forming the product would square the condition number.
    edges = edges / (np.abs(edges).max() or 1.0)
    slope = solve(edges, np.ones_like(falls) if direction == "b" else falls)
    return None if slope is None else solve(edges.T, slope)


def with_floor(raw: Array, floor: float) -> Array | None:
    """raw + (β/n)·e, normalised, for the least β ≥ 0 that leaves each weight at least floor/n.

    The pivot then stays inside the face, and a step cannot flatten the simplex. A floor of 0 turns this off.
    """
    n, total = raw.size, float(raw.sum())
    beta = max(0.0, (floor * total - n * float(raw.min())) / (1 - floor)) if floor else 0.0
    if total + beta <= 1e-12 * np.abs(raw).max():
        return None
    return (raw + beta / n) / (total + beta)


def _paper_rule(raw: Array) -> Array | None:
    """(21) and (22): β is 0 unless the direction is almost parallel to the face."""
    raw = raw / np.abs(raw).max()
    if abs(raw.sum()) <= _PAPER_THRESHOLD:
        raw = raw + _PAPER_BETA / raw.size
    return raw / raw.sum() if raw.sum() > 0 else None
