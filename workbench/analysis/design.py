"""What a design gained over its start, what holds it where it is, and how much each unknown matters."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from workbench.analysis.findings import Findings
from workbench.errors import InputError
from workbench.inputs.unknowns import Unknown
from workbench.models.building import goals
from workbench.optimize.starts import across, search_box
from workbench.problem import Problem
from workbench.run.pool import Pool
from workbench.score import Array

_SLICE_POINTS = 13
_ON_BOUND = 1e-3  # of the range
_NO_EFFECT = 1e-9  # of the cost


def assess_design(problem: Problem, x: Array, pool: Pool) -> Findings:
    before, after = pool.map(Problem.simulate, problem, [problem.start, x])
    details = _daily_temperatures(after.pop("series"), list(after["rooms"]))
    del before["series"]
    parameters, warnings = {}, []
    for index, (unknown, rows) in enumerate(zip(problem.unknowns, _slices(problem, x, pool), strict=True)):
        details[f"slice_{index}"] = rows
        _, objective, cost, _ = rows.T
        parameters[unknown.name] = {
            "start": unknown.value(unknown.start),
            "on_bound": _bound_reached(unknown, x[index]),
            "influence": _spread(objective),
        }
        if len(rows) > 1 and _spread(cost) <= _NO_EFFECT * np.nanmax(np.abs(cost)):
            warnings.append(f"{unknown.name} has no effect on the cost, so its value means nothing")
    constraints = after["constraints"]
    summary = {
        "feasible": after["feasible"],
        "active_constraints": list(dict.fromkeys(c["name"] for c in constraints if c["state"] == "active")),
        "before": before,
        "after": after,
        "parameters": parameters,
        "warnings": warnings + [_broken(each) for each in constraints if each["state"] == "broken"],
    }
    return Findings(summary, details)


def _slices(problem: Problem, x: Array, pool: Pool) -> list[Array]:
    """For each unknown, rows of value, objective, cost and violation, with the others held at `x`."""
    grids = [_grid(unknown, value) for unknown, value in zip(problem.unknowns, x, strict=True)]
    points = [np.where(np.arange(len(x)) == k, value, x) for k, grid in enumerate(grids) for value in grid]
    rows = np.column_stack([np.concatenate(grids), pool.map(_evaluate, problem, points)])
    return np.split(rows, np.cumsum([len(grid) for grid in grids])[:-1])


def _grid(unknown: Unknown, value: float) -> Array:
    if unknown.choices:
        return np.arange(float(len(unknown.choices)))
    box = search_box(*np.array([[value], [unknown.lower], [unknown.upper]]))
    return np.union1d(across(np.linspace(0, 1, _SLICE_POINTS)[:, None], *box), [value])


def _evaluate(problem: Problem, x: Array) -> tuple[float, float, float]:
    try:
        spec = problem.spec_at(x)
    except InputError:  # such as windows that together outgrow their wall
        return math.nan, math.nan, math.nan
    years = [problem.model.run(spec, part) for part in range(problem.parts)]
    score = goals.score(spec, years)
    return goals.objective(spec, years), score.cost, score.violation


def _spread(values: Array) -> float:
    return float(np.nanmax(values) - np.nanmin(values))


def _bound_reached(unknown: Unknown, value: float) -> str | None:
    if unknown.choices or unknown.periodic:
        return None
    width = unknown.upper - unknown.lower
    near = _ON_BOUND * (width if math.isfinite(width) else max(abs(unknown.start), abs(value)))
    return "min" if value - unknown.lower <= near else "max" if unknown.upper - value <= near else None


def _broken(bound: dict[str, Any]) -> str:
    return (
        f"constraints.{bound['name']} is broken: {bound['result']} is {bound['value']:.5g}, "
        f"and its {bound['side']} is {bound['limit']:g}"
    )


def _daily_temperatures(series: dict[str, Array], rooms: list[str]) -> dict[str, Array]:
    """The lowest, mean and highest of each day: (1 + rooms, 3, days), with outdoors first."""
    hourly = [series["outdoor_c"], *(series[f"rooms.{name}.temperature_c"] for name in rooms)]
    days = np.reshape(hourly, (len(hourly), -1, 24))
    return {
        "day": series["hour"][23::24] / 24,
        "daily_temperatures": np.stack([days.min(axis=2), days.mean(axis=2), days.max(axis=2)], axis=1),
    }
