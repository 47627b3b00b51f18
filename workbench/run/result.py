"""An outcome as the JSON object that commands print and histories keep."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from workbench.run.driver import Outcome


def plain(value: Any) -> Any:
    """The same value in JSON's own types, with null for what is not finite."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def result_of(outcome: Outcome, names: list[str], units: list[str], history: str) -> dict[str, Any]:
    warnings = []
    if outcome.failures and outcome.status != "failed":
        warnings.append(
            f"{outcome.failures} of {outcome.evaluations} evaluations failed and were passed over; "
            f"the first: {outcome.first_error}"
        )
    values = np.broadcast_to(outcome.x, len(names))
    return plain(
        {
            "status": outcome.status,
            "message": outcome.message,
            "method": outcome.method,
            "cost": outcome.cost,
            "evaluations": outcome.evaluations,
            "iterations": outcome.iterations,
            "rounds": outcome.rounds,
            "failures": outcome.failures,
            "seconds": outcome.seconds,
            "history": history,
            "warnings": warnings,
            "parameters": {
                name: {"value": value, "unit": unit, "stderr": None, "interval": None}
                for name, unit, value in zip(names, units, values, strict=True)
            },
        }
    )
