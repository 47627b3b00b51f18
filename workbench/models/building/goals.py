"""The objective and the constraints of a design, as one cost."""

from __future__ import annotations

import math
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import InputError, suggest
from workbench.inputs.schema.building import BuildingSpec
from workbench.models.building import prices
from workbench.models.building.results import (
    NEED_A_YEAR,
    ROOM_UNITS,
    UNITS,
    Results,
    counted_rooms,
    floor_area,
)
from workbench.score import Score

# Small amounts, against which a result near zero is measured. Those marked are per m² of floor.
_SMALL = {"h": 100.0, "°C": 10.0, "": 0.1, "1/h": 0.1, "kWh/m²": 10.0}
_SMALL_PER_AREA = {"kWh": 10.0, "W": 5.0, "kg": 1.0}
_ACTIVE = 0.005  # a result this close to its limit, relative to it, is held there by the constraint
_NEGLIGIBLE = 1e-4  # of a small amount, such as 0.01 h: results only fade towards a limit of zero
_ROUNDING = 1e-12  # a bound that is met exactly, but for the last digits of a quotient


class Bound(NamedTuple):
    """One side of a constraint on one result."""

    constraint: str
    result: str
    side: str  # "min" or "max"
    limit: float
    value: float
    small: float  # what the result is measured against, if the limit is less

    @property
    def excess(self) -> float:
        """Past the limit, relative to it; negative while it holds."""
        past = (self.value - self.limit) * (1 if self.side == "max" else -1)
        return past / max(abs(self.limit), self.small) - (_ROUNDING if self.limit else _NEGLIGIBLE)


def check_goals(spec: BuildingSpec) -> None:
    _check_result(spec, spec.objective.minimize, "objective.minimize", [])
    for name, constraint in spec.constraints.items():
        _check_result(spec, constraint.result, f"constraints.{name}.result", ["*"])


def _check_result(spec: BuildingSpec, result: str, key: str, wildcards: list[str]) -> None:
    match result.split("."):
        case ["rooms", room, _] if room not in (*spec.rooms, *wildcards):
            raise InputError(f"there is no room '{room}'; {suggest(room, spec.rooms)}", key)
        case ["rooms", _, name] if name not in ROOM_UNITS:
            raise InputError(f"a room has no result '{name}'; {suggest(name, ROOM_UNITS)}", key)
        case ["rooms", _, _]:
            pass
        case _ if result not in UNITS:
            known = [*UNITS, *(f"rooms.*.{name}" for name in ROOM_UNITS if name not in UNITS)]
            raise InputError(f"there is no result '{result}'; {suggest(result, known)}", key)


def unit_of(spec: BuildingSpec, result: str) -> str:
    unit = (ROOM_UNITS | UNITS)[result.rpartition(".")[2]]
    return spec.prices.currency if unit == "money" else unit


def _small_amount(spec: BuildingSpec, result: str) -> float:
    *path, name = result.split(".")
    unit, area = (ROOM_UNITS | UNITS)[name], spec.rooms[path[1]].floor_area if path else floor_area(spec)
    if unit == "money":
        worth = prices.present_worth(spec.prices) if name == "life_cycle_cost" else 1.0
        return _SMALL_PER_AREA["kWh"] * area * spec.prices.energy_price * worth or 1.0
    return _SMALL[unit] if unit in _SMALL else _SMALL_PER_AREA[unit] * area


def _over_years(spec: BuildingSpec, years: list[Results], result: str, lowest: bool = False) -> float:
    *path, name = result.split(".")
    values = [(year["rooms"][path[1]] if path else year)[name] for year in years]
    return fmean(values) if spec.objective.over_years == "mean" else (min if lowest else max)(values)


def _needing_a_year(spec: BuildingSpec) -> list[str]:
    named = [spec.objective.minimize, *(constraint.result for constraint in spec.constraints.values())]
    return [result for result in named if result in NEED_A_YEAR]


def check_period(spec: BuildingSpec, annual: bool) -> None:
    if not annual and (results := _needing_a_year(spec)):
        problem = f"is not a whole year, which {results[0]} needs; name a year, or use energy_kwh instead"
        raise InputError(problem, "site.weather")


def _are_annual(years: list[Results]) -> bool:
    return all(year[NEED_A_YEAR[0]] is not None for year in years)


def objective(spec: BuildingSpec, years: list[Results]) -> float:
    return _over_years(spec, years, spec.objective.minimize)


def bounds(spec: BuildingSpec, years: list[Results]) -> list[Bound]:
    found = []
    for name, constraint in spec.constraints.items():
        rooms = counted_rooms(spec) if "*" in constraint.result else [""]
        for result in (constraint.result.replace("*", room) for room in rooms):
            for side, limit in (("min", constraint.min), ("max", constraint.max)):
                if limit is not None:
                    value = _over_years(spec, years, result, lowest=side == "min")
                    found.append(Bound(name, result, side, limit, value, _small_amount(spec, result)))
    return found


def _smooth_parts(spec: BuildingSpec, years: list[Results], bound: Bound) -> list[float]:
    """Excesses whose largest is the bound's own. The worst of rooms or years has kinks; each has none."""
    if spec.objective.over_years == "worst":
        groups = [[year] for year in years]
    elif len(years) > 1:  # the mean of each year's worst room is no one room's
        return [bound.excess]
    else:
        groups = [years]
    results = [bound.result]
    if bound.side == "max" and UNITS.get(bound.result) == "h":
        rooms = spec.rooms if bound.result == "unmet_hours" else counted_rooms(spec)
        results = [f"rooms.{room}.{bound.result}" for room in rooms]
    return [
        bound._replace(value=_over_years(spec, group, each)).excess for group in groups for each in results
    ]


def score(spec: BuildingSpec, years: list[Results]) -> Score:
    """The objective plus a penalty that is linear in the violation, and so exact.

    Breaking a bound by 1 % costs `penalty` % of the objective's size, whatever its unit or sign. The
    logarithm keeps that slope at the bound without burying the objective far from it.
    """
    check_period(spec, _are_annual(years))
    value, found = objective(spec, years), bounds(spec, years)
    terms = np.array([value, *(part for bound in found for part in _smooth_parts(spec, years, bound))])
    violation = sum(math.log1p(bound.excess) for bound in found if bound.excess > 0)
    size = math.hypot(value, _small_amount(spec, spec.objective.minimize))
    return Score(value + spec.objective.penalty * size * violation, violation=violation, terms=terms)


def verdict(spec: BuildingSpec, years: list[Results]) -> dict[str, Any]:
    """The objective and each bound, for people and for JSON. Empty if the weather is too short for them."""
    if _needing_a_year(spec) and not _are_annual(years):
        return {}
    result, found = spec.objective.minimize, bounds(spec, years)
    return {
        "objective": {"result": result, "value": objective(spec, years), "unit": unit_of(spec, result)},
        "feasible": all(bound.excess <= 0 for bound in found),
        "constraints": [
            {
                "name": bound.constraint,
                "result": bound.result,
                "side": bound.side,
                "limit": bound.limit,
                "value": bound.value,
                "unit": unit_of(spec, bound.result),
                "state": "broken" if bound.excess > 0 else "active" if bound.excess > -_ACTIVE else "met",
            }
            for bound in found
        ],
    }
