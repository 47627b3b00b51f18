"""Builds problems from case tables in memory, for benchmarks and tests on synthetic records."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np
from closed_forms import Array, Source

from workbench.inputs.case import Case
from workbench.inputs.files import Files, StoredFile
from workbench.problem import Problem


def csv_text(columns: dict[str, Array], digits: str = "%.12g") -> str:
    text = io.StringIO()
    np.savetxt(
        text, np.column_stack(list(columns.values())), digits, ",", header=",".join(columns), comments=""
    )
    return text.getvalue()


def problem_of(document: dict[str, Any], columns: dict[str, Array] | None = None) -> Problem:
    """With `columns`, they are the case's data file, and the first one is the time."""
    files = Files(Path())
    if columns:
        document = document | {"data": {"file": "record.csv"} | document.get("data", {})}
        files.stored["data.file"] = StoredFile("record.csv", "record.csv", csv_text(columns).encode())
    return Problem(Case("case.toml", "case.toml", "", document, files))


def case_of(source: Source, power: float, sensors: dict[str, float | None], **heater: Any) -> dict[str, Any]:
    """The case that the closed form of `source` solves. A sensor without a position is the heater's."""
    return {
        "model": source.model,
        "heater": {
            "radius": source.radius,
            "heat_capacity": source.heater_capacity,
            "contact_resistance": source.resistance,
            "power": power,
        }
        | heater,
        "specimen": {
            "conductivity": source.conductivity,
            "heat_capacity": source.heat_capacity,
            "initial_temperature": 20.0,
        },
        "sensors": [
            {"name": name, "column": name, "position": position or "heater"}
            for name, position in sensors.items()
        ],
    }


def simulated(document: dict[str, Any], times: Array) -> dict[str, Array]:
    """Each sensor's readings at `times`, by its name."""
    return problem_of(document | {"times": times.tolist()}).simulate()["series"]
