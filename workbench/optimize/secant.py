"""The curvature that Gauss–Newton leaves out, Σ rᵢ∇²rᵢ, estimated from how the Jacobian changes.

Without it, a fit whose residuals stay large overshoots at every step. The update is that of NL2SOL
(Dennis, Gay and Welsch 1981).
"""

from __future__ import annotations

import numpy as np

from workbench.score import Array

_SLOW = 0.2  # while the cost falls by a larger share, Gauss–Newton is best left alone (Fletcher and Xu 1987)


class SecantTerm:
    def __init__(self, size: int) -> None:
        self._term = np.zeros((size, size))
        self._last: tuple[Array, Array, Array] | None = None

    def rows(self, point: Array, residuals: Array, jacobian: Array) -> Array:
        """Rows that add the term's positive part to JᵀJ, when put under J with residuals of 0."""
        last, self._last = self._last, (point, residuals, jacobian)
        if last is None:
            return np.zeros_like(self._term)
        old_point, old_residuals, old_jacobian = last
        gradient = residuals @ jacobian
        change, wanted = gradient - old_residuals @ old_jacobian, gradient - residuals @ old_jacobian
        with np.errstate(all="ignore"):
            self._update(point - old_point, change, wanted)
        if residuals @ residuals < (1 - _SLOW) * (old_residuals @ old_residuals):
            return np.zeros_like(self._term)
        curvatures, axes = np.linalg.eigh(self._term)
        return (axes * np.sqrt(np.maximum(curvatures, 0))).T

    def _update(self, step: Array, change: Array, wanted: Array) -> None:
        """The least change after which term·step = wanted. `change` is that of the whole gradient."""
        along, believed = float(change @ step), float(step @ self._term @ step)
        term = self._term * min(1.0, abs(float(wanted @ step) / believed)) if believed else self._term
        if along > 0:
            error, unit = wanted - term @ step, change / along
            term = (
                term + np.outer(error, unit) + np.outer(unit, error) - (error @ step) * np.outer(unit, unit)
            )
        if np.isfinite(term).all():
            self._term = term
