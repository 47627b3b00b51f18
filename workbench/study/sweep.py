"""A design found again for each value of one key: a trade-off curve."""

from __future__ import annotations

import math
from typing import Any

from workbench.models.building import goals
from workbench.models.building.results import UNITS
from workbench.problem import Problem
from workbench.run.driver import Driver
from workbench.run.pool import InProcess, Pool
from workbench.score import Array
from workbench.study.plan import searches_of


def sweep(problem: Problem, x: Array, key: str, values: list[float], pool: Pool) -> dict[str, Any]:
    """Each value is a whole task for `pool`. Its search starts from `x`, the design of the case as given."""
    starts = {f"{u.name}.start": u.value(found) for u, found in zip(problem.unknowns, x, strict=True)}
    points = pool.map(_design, problem, [starts | {key: value} for value in values])
    result = problem.spec.objective.minimize
    return {
        "key": key,
        "objective": {"result": result, "unit": goals.unit_of(problem.spec, result)},
        "currency": problem.spec.prices.currency,
        "points": [{"value": value} | point for value, point in zip(values, points, strict=True)],
    }


def _design(given: Problem, changes: dict[str, Any]) -> dict[str, Any]:
    problem = given.variant(changes)
    x, status, evaluations = problem.start, "converged", 1
    if problem.unknowns:  # the swept key may have been the only one
        outcome = Driver(problem, searches_of(problem, False, {}), InProcess()).run()
        x, status, evaluations = outcome.x, outcome.status, outcome.evaluations
        if not math.isfinite(outcome.cost):
            return {
                "status": status,
                "feasible": False,
                "evaluations": evaluations,
                "results": {},
                "values": {},
            }
    found = problem.simulate(x)
    objective = found["objective"]
    return {
        "status": status if found["feasible"] else "infeasible",
        "feasible": found["feasible"],
        "evaluations": evaluations,
        "results": {name: found[name] for name in UNITS} | {objective["result"]: objective["value"]},
        "values": {u.name: u.value(value) for u, value in zip(problem.unknowns, x, strict=True)},
    }
