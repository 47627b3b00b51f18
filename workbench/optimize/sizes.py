"""Condition (30) of Vala and Jarošová: their convergence proof needs Σh² to stay finite."""

from __future__ import annotations

from workbench.score import Array

_SETTLED = 1e-3  # the share of the sum that the last quarter of the iterations may add


def size_record(sizes: Array) -> dict[str, float | bool]:
    """Σh² over the iterations, and whether it has settled."""
    squares = sizes**2
    total = float(squares.sum())
    late = float(squares[3 * len(squares) // 4 :].sum())
    return {"size_sum": total, "size_sum_settled": len(squares) >= 4 and late <= _SETTLED * total}
