"""Counts how often the 95 % interval for λ holds the truth, and how often a fit warns, on synthetic needles.

Each experiment has a material of its own, and its data comes from the closed form plus seeded noise.
With --others it tries three kinds of noise that are harder than white and first-order autoregressive.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from closed_forms import Array, Source
from synthetic import (
    CAPACITY,
    CONTACT,
    LAMBDA,
    autoregressive,
    case_of,
    identified,
    problem_of,
    with_unknowns,
)

COUNT = 400


@dataclass(frozen=True)
class Disturbance:
    name: str
    memory: float = 0.0  # of the autoregression
    white: float = 0.0  # further white noise, relative to that
    second: float = 1.0  # the second sensor's noise, relative to the first's
    shared: bool = False  # both sensors see the same noise

    def draw(self, random: np.random.Generator, count: int) -> tuple[Array, Array]:
        first, other = (autoregressive(random, count, self.memory) for _ in range(2))
        extra = self.white * random.normal(size=(2, count))
        return first + extra[0], self.second * ((first if self.shared else other) + extra[1])


WHITE, RED = Disturbance("white"), Disturbance("AR(1) of 0.8", 0.8)
OTHERS = [
    Disturbance("white, five times as much on the second sensor", second=5.0),
    Disturbance("AR(1) of 0.95 under as much white", 0.95, white=1.0),
    Disturbance("AR(1) of 0.8 common to both sensors", 0.8, white=0.3, shared=True),
]


def experiment(disturbance: Disturbance, seed: int) -> tuple[bool, dict[str, Any]]:
    """Whether the interval holds the truth, and the findings."""
    random = np.random.default_rng(seed)
    conductivity, capacity = np.exp(random.uniform(np.log([0.1, 0.5e6]), np.log([3.0, 3.5e6]))).tolist()
    source = Source("hot-wire", conductivity, capacity, 0.0006, 3.0e6, random.uniform(2e-4, 2e-3))
    times, power, sensors = np.arange(1.0, 181.0), 10 * conductivity**0.5, {"needle": None, "second": 0.006}
    columns = {"time": times}
    for (name, position), noise in zip(sensors.items(), disturbance.draw(random, len(times)), strict=True):
        columns[name] = 20 + power * source.rise(times, position, 60.0) + 0.01 * noise
    document = with_unknowns(case_of(source, power, sensors, off=60.0), LAMBDA, CAPACITY, CONTACT)
    findings = identified(problem_of(document, columns))
    low, high = findings["parameters"][LAMBDA]["interval"]
    return low <= conductivity <= high, findings


def main() -> None:
    print(f"| Noise, {COUNT} times | Covered | Warned of structure | Of the window | Of anything else |")
    for disturbance in OTHERS if "--others" in sys.argv else (WHITE, RED):
        tally = np.zeros(4)
        for seed in range(COUNT):
            covered, findings = experiment(disturbance, seed)
            kinds = {1 if "structure" in w else 2 if "window" in w else 3 for w in findings["warnings"]}
            tally += [covered, *(kind in kinds for kind in (1, 2, 3))]
        print(f"| {disturbance.name} |", *(f"{100 * n / COUNT:.1f} % |" for n in tally), flush=True)


if __name__ == "__main__":
    main()
