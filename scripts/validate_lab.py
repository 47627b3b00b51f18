"""Compares the laboratory models with exact solutions, and prints the largest error of each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from closed_forms import Array, Source, blackwell_jaeger, finite_line, from_kirchhoff
from synthetic import case_of, simulated

CONDUCTIVITIES = (0.02, 0.2, 2.0, 20.0)  # W/(m K)
CAPACITIES = (3e4, 1e6, 4e6)  # J/(m³ K)
TIMES = np.arange(1.0, 301.0)  # s
RADII = {"hot-wire": 0.0006, "hot-plate": 0.0001, "hot-ball": 0.001}  # m


def sources(model: str) -> Iterator[Source]:
    """Massless in perfect contact, and heavy with a contact resistance, in materials from foam to steel."""
    for conductivity in CONDUCTIVITIES:
        for capacity in CAPACITIES:
            bare = Source(model, conductivity, capacity, RADII[model])
            yield from (bare, replace(bare, heater_capacity=3e6, resistance=1e-3))


def rises(document: dict[str, Any], times: Array = TIMES) -> dict[str, Array]:
    return {name: readings - 20 for name, readings in simulated(document, times).items()}


def linear_error(source: Source, refinement: float = 1.0) -> float:
    """The heater's error relative to its rise at each time, or a sensor's relative to the heater's peak."""
    sensors = {"heater": None, "sensor": 0.005}
    found = rises(case_of(source, 1.0, sensors, off=200.0) | {"mesh": {"refinement": refinement}})
    heater, sensor = (source.rise(TIMES, position, 200.0) for position in sensors.values())
    scale = np.where(TIMES <= 200, heater, heater.max())
    return max(
        np.abs((found["heater"] - heater) / scale).max(),
        np.abs(found["sensor"] - sensor).max() / heater.max(),
    )


def blackwell_jaeger_error(source: Source) -> float:
    times = np.array([1.0, 3.0, 10.0, 60.0, 300.0])
    found = rises(case_of(source, 1.0, {"heater": None}))["heater"][TIMES.searchsorted(times)]
    return np.abs(found / [blackwell_jaeger(source, time) for time in times] - 1).max()


def kirchhoff_error(model: str, change: float, as_table: bool) -> float:
    """λ and C share a slope, which is `change` over the rise that the heater would have without it."""
    source, sensors = Source(model, 1.0, 2e6, RADII[model]), {"heater": None, "sensor": 0.005}
    power = 200 / source.rise([200.0])[0]
    document, slope = case_of(source, power, sensors, off=200.0), change / 200
    specimen = document["specimen"]
    for name in ("conductivity", "heat_capacity"):
        points = [
            {"temperature": 20.0 + rise, "value": specimen[name] * (1 + slope * rise)} for rise in (-10, 400)
        ]
        specimen |= {name: points} if as_table else {f"{name}_slope": slope}
    found = rises(document)
    heater, sensor = (from_kirchhoff(power * source.rise(TIMES, at, 200.0), slope) for at in sensors.values())
    scale = np.where(TIMES <= 200, heater, heater.max())
    return max(
        np.abs((found["heater"] - heater) / scale).max(),
        np.abs(found["sensor"] - sensor).max() / heater.max(),
    )


def finite_line_error(length: float, depth: float | None) -> float:
    """Of the mean rise 5 mm from a wire of 0.05 mm, from 100 s to 11 days."""
    source, times = Source("hot-wire", 1.0, 2e6, 5e-5, 2e6), np.geomspace(100.0, 1e6, 13)
    probe = {"length": length} | ({} if depth is None else {"depth": depth})
    document = case_of(source, 1.0, {"mean": 0.005}, **probe)
    document["sensors"][0]["axial_position"] = "mean"
    exact = [finite_line(time, 0.005, length, depth, 1.0, 2e6) for time in times]
    return np.abs(rises(document, times)["mean"] / exact - 1).max()


def main() -> None:
    heavy = [source for source in sources("hot-wire") if source.heater_capacity]
    errors = {"wire, Blackwell–Jaeger integral": max(map(blackwell_jaeger_error, heavy))}
    for model in RADII:
        errors[f"{model}, inverse Laplace transform"] = max(map(linear_error, sources(model)))
    for as_table in (False, True):
        found = [kirchhoff_error(model, change, as_table) for model in RADII for change in (-0.3, 0.5, 2.0)]
        errors[f"Kirchhoff transform, {'tables' if as_table else 'slopes'}"] = max(found)
    found = [finite_line_error(length, depth) for length in (0.05, 0.4) for depth in (None, 0.0, 0.02)]
    errors["finite line source"] = max(found)
    for refinement in (0.25, 0.5, 1.0, 2.0):
        needle = Source("hot-wire", 0.285, 1.25e6, 0.0006, 3e6, 1.5e-3)
        errors[f"a needle at refinement {refinement:g}"] = linear_error(needle, refinement)
    for name, error in errors.items():
        print(f"| {name} | {error:.1e} |")


if __name__ == "__main__":
    main()
