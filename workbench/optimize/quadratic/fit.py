"""The quadratic that best explains the points around the best one, given the curvature believed so far.

It is a linear regression with a prior. The slope is free. The Hessian is a multiple of the old one plus the
least change in the Frobenius norm, as in Powell's NEWUOA, so n + 1 points are enough to begin with. What a
quadratic cannot follow counts as noise that grows with distance, so far points inform it and near ones rule.
"""

from __future__ import annotations

import numpy as np

from workbench.score import Array

# Standard deviations, against that of the change in curvature. Distances are in units of the cloud's radius.
_MISFIT = 0.02  # of the curvature towards a point at distance 1
_MISFIT_GROWTH = 1.3  # the power of the distance with which that grows
_LEAST_MISFIT = 0.03  # however near the point, which keeps a kink from tearing the fit
_RESCALING = 1.7  # of the old Hessian as a whole
_CUBIC = 0.17  # of the third derivatives, which are fitted too and then left out


def fit_quadratic(offsets: Array, rises: Array, prior: Array) -> tuple[Array, Array] | None:
    """Gradient and Hessian, from the rises of the cost at offsets (m, n), none of which is 0."""
    from scipy.linalg import lapack

    count, n = offsets.shape
    squares = np.vecdot(offsets, offsets)
    distances = np.sqrt(squares)
    directions = offsets / distances[:, None]

    # Divided by its squared distance, each rise is a curvature along a direction, plus slope / distance.
    believed = 0.5 * np.vecdot(directions @ prior, directions)
    strength = float(np.vdot(prior, prior)) / n
    rescaling = _RESCALING**2 / strength if strength > 1e-200 else 0.0
    covariance = np.square(directions @ directions.T)
    covariance *= 1 + (_CUBIC**2 * offsets) @ offsets.T
    covariance += np.outer(rescaling * believed, believed)
    covariance.flat[:: count + 1] += _MISFIT**2 * squares**_MISFIT_GROWTH + _LEAST_MISFIT**2

    factor, failed = lapack.dpotrf(covariance.T, lower=True, clean=False, overwrite_a=True)
    if failed:
        return None
    system = np.column_stack([offsets, rises - believed * squares]) / squares[:, None]
    whitened, _ = lapack.dtrtrs(factor, system, lower=True)
    normal = whitened[:, :n].T @ whitened
    normal.flat[:: n + 2] += 1e-13 * normal.trace()  # the points may all lie in a face of the bounds
    _, gradient, failed = lapack.dposv(normal[:, :n], normal[:, n])
    weights, _ = lapack.dtrtrs(factor, whitened[:, n] - whitened[:, :n] @ gradient, lower=True, trans=True)
    hessian = (1 + rescaling * (believed @ weights)) * prior + 2 * (directions.T * weights) @ directions
    return None if failed or not np.isfinite(hessian).all() else (gradient, hessian)
