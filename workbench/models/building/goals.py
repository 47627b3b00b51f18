"""The objective and the constraints of a design, as one cost."""

from __future__ import annotations

import math
from statistics import fmean
from typing import Any, NamedTuple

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
_ROUNDING = 1e-12  # a bound that is met exactly, but for the last digits of a quotient


class Bound(NamedTuple):
    """One side of a constraint on one result."""

    constraint: str
    result: str
    side: str  # "min" or "max"
    limit: float
    value: float
    excess: float  # past the limit, relative to it; negative while it holds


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
    if None in values:
        raise InputError(f"{name} needs whole years of weather; name such a file", "site.weather")
    return fmean(values) if spec.objective.over_years == "mean" else (min if lowest else max)(values)


def lacks_a_year(spec: BuildingSpec, annual: bool) -> list[str]:
    """The results that the goals name, and that only whole years of weather give."""
    named = [spec.objective.minimize, *(constraint.result for constraint in spec.constraints.values())]
    return [] if annual else [result for result in named if result in NEED_A_YEAR]


def objective(spec: BuildingSpec, years: list[Results]) -> float:
    return _over_years(spec, years, spec.objective.minimize)


def bounds(spec: BuildingSpec, years: list[Results]) -> list[Bound]:
    found = []
    for name, constraint in spec.constraints.items():
        rooms = counted_rooms(spec) if "*" in constraint.result else [""]
        for result in (constraint.result.replace("*", room) for room in rooms):
            for side, limit, sign in (("min", constraint.min, -1), ("max", constraint.max, 1)):
                if limit is not None:
                    value = _over_years(spec, years, result, lowest=side == "min")
                    excess = sign * (value - limit) / max(abs(limit), _small_amount(spec, result))
                    found.append(Bound(name, result, side, limit, value, excess - _ROUNDING))
    return found


def score(spec: BuildingSpec, years: list[Results]) -> Score:
    """The objective plus a penalty that is linear in the violation, and so exact.

    Breaking a bound by 1 % costs `penalty` % of the objective's size, whatever its unit or sign. The
    logarithm keeps that slope at the bound without burying the objective far from it.
    """
    value = objective(spec, years)
    violation = sum(math.log1p(bound.excess) for bound in bounds(spec, years) if bound.excess > 0)
    size = math.hypot(value, _small_amount(spec, spec.objective.minimize))
    return Score(value + spec.objective.penalty * size * violation, violation=violation)


def verdict(spec: BuildingSpec, years: list[Results]) -> dict[str, Any]:
    """The objective and each bound, for people and for JSON. Empty if the weather is too short for them."""
    if lacks_a_year(spec, all(year["life_cycle_cost"] is not None for year in years)):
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
