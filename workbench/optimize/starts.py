"""Starting points spread over the bounds."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.optimize.methods import find_method
from workbench.optimize.space import read_bounds, read_start, spans_decades
from workbench.score import Array


def spread_starts(x0: ArrayLike, bounds: Any, count: int, seed: int = 0, method: str | None = None) -> Array:
    """`x0`, then a scrambled Sobol sequence, so that a larger count keeps the earlier starts."""
    start = read_start(x0)
    lower, upper = read_bounds(bounds, start)
    if count <= 1:
        return start[None]
    from scipy.stats import qmc

    shares = qmc.Sobol(start.size, rng=seed).random_base2((count - 1).bit_length())[: count - 1]
    if method is not None and find_method(method, has_residuals=True)[0] == "hyperbolic":
        cube = 2 * shares - 1  # drawn in along each ray until it fits the ball
        fit = np.abs(cube).max(axis=1) / np.linalg.norm(cube, axis=1)
        return np.vstack([start, 0.95 * cube * fit[:, None]])
    return np.vstack([start, across(shares, *search_box(start, lower, upper))])


def search_box(start: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The bounds, with a missing one put at the start's own size from the start."""
    reach = np.where(start == 0, 1.0, np.abs(start))
    low = np.where(np.isfinite(lower), lower, start - reach)
    return low, np.where(np.isfinite(upper), upper, start + reach)


def across(shares: Array, lower: Array, upper: Array) -> Array:
    """The points at these shares of a box, by logarithm where it spans decades."""
    logs = spans_decades(lower, upper)
    points = (1 - shares) * lower + shares * upper
    points[..., logs] = lower[logs] * (upper[logs] / lower[logs]) ** shares[..., logs]
    return np.clip(points, lower, upper)
