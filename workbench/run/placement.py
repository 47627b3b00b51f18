"""Chooses where a command evaluates: as the user says, or in the process until Dask would pay."""

from __future__ import annotations

import contextlib
import logging
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from workbench.errors import InputError
from workbench.run.forecast import Forecast, Workload
from workbench.run.objective import Need, Objective
from workbench.run.pool import InProcess, Pool
from workbench.run.recorder import Evaluation

MAX_WORKERS = 256

_log = logging.getLogger("workbench")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Placement(Pool):
    """A command's pool, with the cluster behind it. Left to itself, it moves to Dask when that pays."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        queue: dict[str, Any] | None = None,
        timeout: float | None = None,
        build_seconds: float = 0.0,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("--workers starts a cluster and --scheduler joins one; give only one of them")
        if workers is not None and not 0 <= workers <= MAX_WORKERS:
            raise InputError(f"is {workers}; it must be from 0 to {MAX_WORKERS}", "--workers")
        self._timeout = timeout
        self._resources = contextlib.ExitStack()
        self._local = InProcess(timeout)
        self._use(self._local)
        self._forecast = Forecast(usable_cores(), build_seconds)
        self._undecided = workers is None and scheduler is None and queue is None and usable_cores() > 1
        if workers or scheduler is not None or (queue is not None and workers is None):
            self._join(workers, scheduler, queue)
        else:
            _log.info("Evaluating in this process%s.", " unless Dask would pay" * self._undecided)

    def expect(self, work: Workload) -> None:
        self._forecast.expect(work)
        self._reconsider()

    def recall(self, durations: Iterable[float]) -> None:
        """Seconds that evaluations took before an interruption, so that the same choice is made at once."""
        for seconds in durations:
            self._forecast.time(seconds)

    def submit(self, objective: Objective, evaluations: list[Evaluation], wants: Need) -> None:
        self._pool.submit(objective, evaluations, wants)

    def next_finished(self) -> Evaluation:
        self._reconsider()  # before the evaluation, so that none is left unrecorded while a cluster starts
        evaluation = self._pool.next_finished()
        self.width, self.description = self._pool.width, self._pool.description
        self._forecast.observe(evaluation)
        return evaluation

    def abandon(self) -> None:
        self._pool.abandon()

    def each(
        self, function: Callable[[Any, Any], Any], shared: Any, items: list[Any]
    ) -> Iterator[tuple[int, Any]]:
        count, began = 0, time.perf_counter()
        cores, start_seconds = self._forecast.cores, self._forecast.start_seconds
        while self._undecided and count < len(items):
            yield count, function(shared, items[count])
            count += 1
            spent, left = time.perf_counter() - began, len(items) - count
            saving = spent / count * (left - math.ceil(left / cores))
            if saving > start_seconds and spent > 0.1 * start_seconds:  # one early item says too little
                self._join(min(cores, left))
        for index, result in self._pool.each(function, shared, items[count:]):
            yield count + index, result

    def close(self) -> None:
        self._resources.close()

    def _reconsider(self) -> None:
        if self._undecided and self._forecast.dask_pays():
            self._join(self._forecast.workers())

    def _use(self, pool: Pool) -> None:
        self._pool = self._resources.enter_context(pool)
        self.width, self.description = pool.width, pool.description

    def _join(
        self, workers: int | None, scheduler: str | None = None, queue: dict[str, Any] | None = None
    ) -> None:
        from workbench.run import clusters
        from workbench.run.dask_pool import DaskPool

        clusters.quieten_dask()
        self._undecided = False
        patience = 60.0
        if workers:
            opening = clusters.local_client(workers)
        elif scheduler is not None:
            opening = clusters.outside_client(scheduler)
        else:
            from workbench.run.jobqueue import queue_client

            assert queue is not None
            opening, patience = queue_client(queue), math.inf  # jobs may wait for hours
        with contextlib.ExitStack() as stack:
            pool = DaskPool(stack.enter_context(opening), self._timeout, patience)
            self._resources.push(stack.pop_all())
        self._use(pool)
        _log.info("Evaluating %s.", self.description)
        while self._local.waiting:
            objective, evaluation, wants = self._local.waiting.popleft()
            pool.submit(objective, [evaluation], wants)
