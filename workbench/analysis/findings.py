"""What an analysis adds to the result of a run."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Findings:
    summary: dict[str, Any] = field(default_factory=dict)  # merged into the `--json` object
    details: dict[str, NDArray[Any]] = field(default_factory=dict)  # kept in the history, for plots
