"""What recording costs an evaluation, and how that and the memory grow with the length of a run."""

from __future__ import annotations

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import timed

from workbench.optimize.protocol import Iteration
from workbench.run.history.header import Header
from workbench.run.history.writer import HistoryWriter
from workbench.run.recorder import Evaluation
from workbench.score import Score

UNKNOWNS = 6
STARTS = 4  # interleaved, so that the file has to be sorted


def record(count: int) -> tuple[float, float, float]:
    """Seconds, peak memory [MB] and file size [MB] for synthetic evaluations, two to an iteration."""
    random = np.random.default_rng(0)
    points, costs = random.random((9973, UNKNOWNS)), random.random(9973)
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        with HistoryWriter(Path(folder, "run.h5")) as writer:
            writer.begin(Header("minimize", list("abcdef"), [""] * UNKNOWNS, {"method": "snms"}))
            for k in range(count):
                number, search, row = k // STARTS, k % STARTS, k % (len(points) - UNKNOWNS)
                writer.evaluation(Evaluation(search, number, number, points[row], False, Score(costs[row])))
                if number % 2:
                    rows = slice(row, row + UNKNOWNS + 1)
                    writer.iteration(search, number, Iteration("reflect", points[rows], costs[rows], 1.0))
            writer.finish({"status": "budget"})
        seconds, size = time.perf_counter() - began, writer.path.stat().st_size
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return seconds, peak, size / 1e6


def main() -> None:
    print("Evaluations  Seconds  ms each (target 0.2)  Peak MB  File MB")
    for count in (10**4, 10**5, 10**6):  # each in a process of its own, for its own peak
        seconds, peak, size = map(float, timed([sys.executable, Path(__file__).resolve(), count])[1].split())
        print(f"{count:11} {seconds:8.2f} {1e3 * seconds / count:21.4f} {peak:8.0f} {size:8.1f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(*record(int(sys.argv[1])))
    else:
        main()
