"""Those who watch a run: the history, the progress display, a trace in memory."""

from __future__ import annotations

import math
from dataclasses import dataclass

from workbench.optimize.protocol import Iteration
from workbench.score import Array, Score

PENDING = Score(math.nan)  # of an evaluation that has not finished


@dataclass(slots=True)
class Evaluation:
    search: int
    number: int  # from 0 within its search, in the order of asking
    round: int  # the points of one round can be evaluated side by side
    x: Array
    speculative: bool
    score: Score
    seconds: float = 0.0
    worker: int = 0  # 0 is the driver's own process; the others count from 1 as they first answer


class Recorder:
    """Told of evaluations as they finish, and of each search's iterations in order."""

    def evaluation(self, evaluation: Evaluation) -> None:
        pass

    def iteration(self, search: int, evaluations: int, iteration: Iteration) -> None:
        """`evaluations` is how many that search had made by then."""


class Recorders(Recorder):
    """Tells several recorders, in turn."""

    def __init__(self, *recorders: Recorder | None) -> None:
        self._recorders = [recorder for recorder in recorders if recorder is not None]

    def evaluation(self, evaluation: Evaluation) -> None:
        for recorder in self._recorders:
            recorder.evaluation(evaluation)

    def iteration(self, search: int, evaluations: int, iteration: Iteration) -> None:
        for recorder in self._recorders:
            recorder.iteration(search, evaluations, iteration)
