"""Whether the work that lies ahead would be done sooner on a local Dask cluster."""

from __future__ import annotations

import math
from dataclasses import dataclass

from workbench.run.driver import SPECULATIVE_ROUND
from workbench.run.recorder import Evaluation

# From scripts/benchmark_cluster.py. They only have to be right to a factor of two.
START_SECONDS = 3.0  # to start and stop a local cluster
_ROUND_TRIP_SECONDS = 0.013
_TASK_SECONDS = 0.003
_RESIDUAL_SECONDS = 2e-7  # to bring one residual back
_SPECULATION_GAIN = 1.6


@dataclass(frozen=True)
class Workload:
    evaluations: int = 0  # a rough guess
    independent: int = 1  # searches or parts that never wait on each other
    batch: int = 1  # points in one batch
    batch_share: float = 0.0  # of the evaluations; the others come one at a time
    speculates: bool = False


class Forecast:
    """`build_seconds` is what each worker would spend on building the model."""

    def __init__(self, cores: int, build_seconds: float) -> None:
        self.cores = cores
        self.start_seconds = START_SECONDS + build_seconds
        self._work, self._left = Workload(), 0
        self._seconds_each, self._timed, self._residuals = math.inf, 0, 0

    def expect(self, work: Workload) -> None:
        self._work, self._left = work, work.evaluations

    def time(self, seconds: float) -> None:
        self._seconds_each, self._timed = min(self._seconds_each, seconds), self._timed + 1

    def observe(self, evaluation: Evaluation) -> None:
        self._left -= 1
        if not evaluation.score.error:
            self.time(evaluation.seconds)
        if evaluation.score.residuals is not None:
            self._residuals = len(evaluation.score.residuals)

    def workers(self) -> int:
        """As many as the work could keep busy."""
        return min(self.cores, self._work.independent * max(SPECULATIVE_ROUND, self._work.batch))

    def dask_pays(self) -> bool:
        if self._timed < 2:  # the first evaluation may have been compiling
            return False
        work, cores = self._work, self.cores
        speculates = work.speculates and cores >= SPECULATIVE_ROUND * work.independent
        single = min(cores, work.independent) * (_SPECULATION_GAIN if speculates else 1)
        width = work.independent * work.batch
        batched = width / math.ceil(width / cores)
        each = self._residuals * _RESIDUAL_SECONDS
        for share, gain, together in (
            (1 - work.batch_share, single, work.independent),
            (work.batch_share, batched, width),
        ):
            each += share * (self._seconds_each / gain + max(_TASK_SECONDS, _ROUND_TRIP_SECONDS / together))
        return self.start_seconds < self._left * (self._seconds_each - each) and self._left > 0
