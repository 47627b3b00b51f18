"""Fits NIST's certified nonlinear regressions with `workbench.least_squares`, and counts the right digits."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import reference_data
from closed_forms import Array

import workbench


def _rational(b: Array, x: Array) -> Array:
    split = (len(b) + 1) // 2
    return np.polyval(b[:split][::-1], x) / np.polyval(np.append(1, b[split:])[::-1], x)


MODELS: dict[str, Callable[[Array, Array], Array]] = {
    "Misra1a": lambda b, x: b[0] * (1 - np.exp(-b[1] * x)),
    "Chwirut2": lambda b, x: np.exp(-b[0] * x) / (b[1] + b[2] * x),
    "Kirby2": _rational,
    "Hahn1": _rational,
    "MGH17": lambda b, x: b[0] + b[1] * np.exp(-x * b[3]) + b[2] * np.exp(-x * b[4]),
    "Thurber": _rational,
    "BoxBOD": lambda b, x: b[0] * (1 - np.exp(-b[1] * x)),
    "Rat43": lambda b, x: b[0] / (1 + np.exp(b[1] - b[2] * x)) ** (1 / b[3]),
}


@dataclass(frozen=True)
class Agreement:
    values: float  # the fewest digits that are right
    deviations: float
    evaluations: int


def agreement(folder: Path, name: str, start: int) -> Agreement:
    """From NIST's `start` 1, which is far off, or 2."""
    text = (folder / "nist-strd" / f"{name}.dat").read_text()
    table = np.array(
        [row.split() for row in re.findall(r"^\s*b\d+ = (.*)$", text, re.MULTILINE)], dtype=float
    )
    y, x = np.loadtxt(text.rpartition("Data:")[2].splitlines()[1:]).T
    with np.errstate(all="ignore"):
        fit = workbench.least_squares(lambda b: MODELS[name](b, x) - y, table[:, start - 1])
    return Agreement(_digits(fit.x, table[:, 2]), _digits(fit.stderr, table[:, 3]), fit.nfev)


def _digits(found: Array, certified: Array) -> float:
    return float(np.nan_to_num(-np.log10(np.abs(found / certified - 1).max() + 1e-11)).clip(0))


def main() -> None:
    print("| Set | Start 2: digits of values | of deviations | evaluations | Start 1: the same |")
    for name in MODELS:
        found = [agreement(reference_data.folder(), name, start) for start in (2, 1)]
        cells = [f"{a.values:.1f} | {a.deviations:.1f} | {a.evaluations}" for a in found]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
