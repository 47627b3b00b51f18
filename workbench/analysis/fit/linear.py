"""How the answer of a fit follows small changes of its residuals, and what it cannot see."""

from __future__ import annotations

import numpy as np

from workbench.score import Array

_USELESS = 0.3  # a column with this relative error is rounding, not an effect


class Linearisation:
    """The singular value decomposition of a Jacobian whose columns are scaled to one length.

    A singular value that the columns' own `errors` could explain, or that is under the model's relative
    `precision`, marks a blind direction: one that the data says nothing about.
    """

    def __init__(self, jacobian: Array, errors: Array, precision: float) -> None:
        lengths = np.linalg.norm(jacobian, axis=0)
        self.idle = (lengths == 0) | (errors > _USELESS)
        self.lengths = np.where(self.idle, 1.0, lengths)
        scaled = jacobian * (~self.idle / self.lengths)
        left, values, right = np.linalg.svd(scaled, full_matrices=len(scaled) < len(errors))
        doubts = np.linalg.norm(right[: len(values)] * np.where(self.idle, 0.0, errors), axis=1)
        rank = int(np.cumprod(values > np.maximum(3 * doubts, precision)).sum())
        self.basis = left[:, :rank]  # orthonormal: the changes of the residuals that the unknowns can make
        self.inverse = right[:rank].T / values[:rank] / self.lengths[:, None]  # unknowns per unit of those
        self.blind = right[rank:]  # rows, in scaled unknowns
        blur = max(doubts.max(initial=0.0), values[rank:].max(initial=0.0))
        self.leak = float(np.clip(10 * blur / values[rank - 1], 1e-6, 1e-2)) if rank else 1e-6

    def shift(self, change: Array) -> Array:
        """Of the answer, when the residuals change by `change`."""
        return -self.inverse @ (change @ self.basis)

    def determines(self, gradient: Array) -> bool:
        """Whether the data fixes a function of the unknowns that has this gradient."""
        scaled = gradient / self.lengths
        if gradient[self.idle].any():
            return False
        return bool(np.linalg.norm(self.blind @ scaled) <= self.leak * np.linalg.norm(scaled))
