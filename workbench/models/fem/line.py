"""Finite elements for conduction along one coordinate: through a slab, or out from an axis or a centre.

The weak form is ∫ (C θ̇ v + λ θ′ v′) A(r) dr with the area A = 1, 2πr or 4πr². A is a polynomial, so
scikit-fem assembles its monomials once on the unit element, and any mesh is a weighted sum of those.
"""

from __future__ import annotations

import math
from enum import IntEnum
from functools import cache

import numpy as np
import scipy.linalg
import skfem
from numpy.typing import ArrayLike

from workbench.score import Array


class Geometry(IntEnum):
    """The value is the power of r in the area."""

    SLAB = 0
    CYLINDER = 1
    SPHERE = 2

    def area(self, radius: float) -> float:
        """Of the surface at `radius` [m]: per m² of slab, per m of cylinder, or of the whole sphere."""
        return (1.0, 2 * math.pi, 4 * math.pi)[self] * radius ** int(self)


@cache
def _unit_element(power: int) -> tuple[Array, Array]:
    """∫ ξᵖ u′v′ and ∫ ξᵖ uv over [0, 1] for a quadratic element, with its nodes from left to right."""
    basis = skfem.Basis(skfem.MeshLine(np.array([0.0, 1.0])), skfem.ElementLineP2(), intorder=6)
    stiffness = skfem.BilinearForm(lambda u, v, w: w.x[0] ** power * u.grad[0] * v.grad[0]).assemble(basis)
    mass = skfem.BilinearForm(lambda u, v, w: w.x[0] ** power * u * v).assemble(basis)
    order = np.argsort(basis.doflocs[0])
    return stiffness.toarray()[np.ix_(order, order)], mass.toarray()[np.ix_(order, order)]


def element_matrices(geometry: Geometry, edges: Array) -> tuple[Array, Array]:
    """Stiffness and mass, each (elements, 3, 3), for λ = 1 and C = 1 between `edges` [m]."""
    inner, width = edges[:-1, None, None], np.diff(edges)[:, None, None]
    stiffness, mass = np.zeros((2, len(width), 3, 3))
    for power in range(geometry + 1):
        weight = geometry.area(1.0) * math.comb(geometry, power) * inner ** (geometry - power) * width**power
        unit_stiffness, unit_mass = _unit_element(power)
        stiffness += weight / width * unit_stiffness
        mass += weight * width * unit_mass
    return stiffness, mass


def assemble(
    geometry: Geometry, edges: Array, conductivity: ArrayLike, heat_capacity: ArrayLike
) -> tuple[Array, Array]:
    """K and M of M θ̇ + K θ = f with insulated ends. Node 2i is on edge i; properties are per element.

    `conductivity` is in W/(m K) and `heat_capacity` in J/(m³ K).
    """
    stiffness, mass = element_matrices(geometry, edges)
    return (
        _scatter(stiffness * np.reshape(conductivity, (-1, 1, 1))),
        _scatter(mass * np.reshape(heat_capacity, (-1, 1, 1))),
    )


def _scatter(blocks: Array) -> Array:
    size = 2 * len(blocks) + 1
    nodes = 2 * np.arange(len(blocks))[:, None] + np.arange(3)
    entries = nodes[:, :, None] * size + nodes[:, None, :]
    return np.bincount(entries.ravel(), blocks.ravel(), size * size).reshape(size, size).astype(float)


def modes(stiffness: Array, mass: Array) -> tuple[Array, Array]:
    """Time constants τ [s], slowest last, and shapes φ in columns, with M φ = τ K φ and φᵀ K φ = 1.

    K must be definite: some boundary has to hold or lose heat. Posed this way round, the slow modes keep
    their precision on a graded mesh, and massless nodes simply give τ = 0. The response to a unit step
    of the load f is Σ φ (φᵀf) (1 − exp(−t/τ)).
    """
    times, shapes = scipy.linalg.eigh(mass, stiffness, check_finite=False)
    return np.maximum(times, 0.0), shapes
