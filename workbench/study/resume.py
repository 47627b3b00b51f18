"""Decides whether a stored run may go on, and rebuilds its problem."""

from __future__ import annotations

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.errors import InputError
from workbench.inputs.case import Case, read_case
from workbench.inputs.files import read_bytes
from workbench.problem import Problem
from workbench.run.history.header import Header
from workbench.run.history.reader import read_history
from workbench.study.plan import starts_of

_REMEDY = "put it back as it was, or start a new run"


def resumed(path: Path, max_evals: int | None) -> tuple[Problem, Header]:
    """The problem and header to go on with, under a new budget if one is given."""
    history = read_history(path)
    header = history.header
    if header.case is None or not header.can_resume:
        raise InputError(
            f"only identify and design can be resumed; run {header.command} again", file=str(path)
        )
    _refuse_if_changed(header.case, path)
    if max_evals is None:
        return Problem(header.case), header
    problem = Problem(header.case.changed({"optimizer.max_evals": max_evals}))
    spent = np.bincount(history.evaluations["search"], minlength=1)
    count = len(starts_of(problem))
    needed = max((int(used) - 1) * count + search + 1 for search, used in enumerate(spent))
    if max_evals < needed:
        raise InputError(f"is the budget of the whole run; give at least {needed}", "--max-evals", str(path))
    return problem, replace(header, case=problem.case, settings=header.settings | {"max_evals": max_evals})


def _refuse_if_changed(case: Case, history: Path) -> None:
    """A file that is gone is no change: the history may have moved to another machine."""
    gone = []
    if not Path(case.location).exists():
        gone.append(case.path)
    elif changes := case.differences(read_case(case.location).document):
        raise InputError(f"has changed since {history} began; {_REMEDY}", next(iter(changes)), case.path)
    for key, stored in case.files.stored.items():
        if not Path(stored.path).exists():
            gone.append(stored.name)
        elif read_bytes(Path(stored.path), key) != stored.content:
            raise InputError(f"{stored.name} has changed since {history} began; {_REMEDY}", key, case.path)
    if gone:
        logging.getLogger("workbench").info(
            "Not found: %s. Using the copies in the history.", ", ".join(gone)
        )
