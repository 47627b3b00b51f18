"""A case as a cost function of its unknowns."""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import InputError
from workbench.inputs.case import Case, read_case
from workbench.inputs.keys import Document, replaced, route_of, value_at
from workbench.inputs.unknowns import Unknown, find_unknowns
from workbench.inputs.validation import field_notes, validate
from workbench.models.base import model_class
from workbench.score import Array, Score


class Problem:
    """A checked case. Points are in physical units, in the order of `names`.

    Public: `names`, `units`, `start`, `bounds`, `cost`, `residuals` and `simulate`.
    """

    def __init__(self, case: Case) -> None:
        self.case, began = case, time.perf_counter()
        with self._blaming_the_case():
            kind = model_class(case.document.get("model"))
            self._schema = kind.schema
            self.unknowns, self._followers = find_unknowns(case.document)
            self.spec = self.spec_at(self.start)
            self.unknowns = [self._checked(index) for index in range(len(self.unknowns))]
            self.model = kind(self.spec, case.files)
        self.build_seconds = time.perf_counter() - began

    def __reduce__(self) -> tuple[type[Problem], tuple[Case]]:
        return Problem, (self.case,)  # a worker builds its own model

    @property
    def names(self) -> list[str]:
        """The dotted key of each unknown."""
        return [unknown.name for unknown in self.unknowns]

    @property
    def units(self) -> list[str]:
        return [unknown.unit for unknown in self.unknowns]

    @property
    def start(self) -> Array:
        return np.array([unknown.start for unknown in self.unknowns])

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(unknown.lower, unknown.upper) for unknown in self.unknowns]

    def cost(self, x: ArrayLike) -> float:
        """A fit's sum of squared residuals, or a design's objective plus its penalties."""
        return self.score(x).cost

    def residuals(self, x: ArrayLike) -> Array:
        """The weighted differences between model and measurement."""
        residuals = self.score(x).residuals
        if residuals is None:
            raise InputError("this case gives a cost and no residuals; call cost", file=self.case.path)
        return residuals

    def simulate(self, x: ArrayLike | None = None) -> dict[str, Any]:
        """One forward run, at the start unless `x` is given."""
        with self._blaming_the_case():
            return self.model.simulate(self.spec if x is None else self.spec_at(x))

    @property
    def parts(self) -> int:
        return self.model.parts

    def score(self, x: ArrayLike, changes: Mapping[str, Any] | None = None) -> Score:
        spec = self.spec_at(x, changes)
        return self.model.score(spec, [self.model.run(spec, part) for part in range(self.parts)])

    def run_part(self, x: Array, part: int) -> Any:
        return self.model.run(self.spec_at(x), part)

    def join_parts(self, x: Array, runs: list[Any]) -> Score:
        return self.model.score(self.spec_at(x), runs)

    def check_searchable(self) -> None:
        with self._blaming_the_case():
            self.model.check_searchable(self.spec)

    def variant(self, overrides: Mapping[str, Any]) -> Problem:
        """The problem of the same case and files, with some keys changed."""
        with self._blaming_the_case():
            return Problem(self.case.changed(overrides))

    def spec_at(self, x: ArrayLike, changes: Mapping[str, Any] | None = None) -> Any:
        return validate(self._schema, self.document_at(x, changes))

    def document_at(self, x: ArrayLike, changes: Mapping[str, Any] | None = None) -> Document:
        """The case with a value in place of each unknown, and with `changes` made to fixed keys."""
        point = np.asarray(x, dtype=float)
        if point.shape != (len(self.unknowns),):
            raise InputError(f"a point needs one value for each of {self.names}, not shape {point.shape}")
        document = self.case.document
        for unknown, coordinate in zip(self.unknowns, point.tolist(), strict=True):
            document = replaced(document, unknown.route, unknown.value(coordinate))
        for key, value in (changes or {}).items():
            document = replaced(document, route_of(document, key), value)
        for follower in self._followers:
            value = follower.link.follow(value_at(document, follower.leader))
            document = replaced(document, follower.route, value)
        return document

    def _checked(self, index: int) -> Unknown:
        """The unknown with its unit, once its own key has accepted both bounds or every choice."""
        unknown = self.unknowns[index]
        ends = {"min": unknown.lower, "max": unknown.upper}
        trials = {f"choices.{k + 1}": float(k) for k in range(len(unknown.choices))} or ends
        for label, coordinate in trials.items():
            x = self.start
            x[index] = np.clip(coordinate, -sys.float_info.max, sys.float_info.max)
            try:
                self.spec_at(x)
            except InputError as error:
                # A bound may clash with another key and still be right for other values of that key.
                if error.key == unknown.name or unknown.choices:
                    problem = error.problem if math.isfinite(coordinate) else "is missing; add this bound"
                    raise InputError(problem, f"{unknown.name}.{label}") from None
        notes = field_notes(self.spec, unknown.route)
        periodic = not unknown.choices and unknown.upper - unknown.lower == notes.get("period")
        return replace(unknown, unit=notes.get("unit") or unknown.unit, periodic=periodic)

    @contextmanager
    def _blaming_the_case(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.file = error.file or self.case.path
            raise


def load_case(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Problem:
    """Read and check a case file. `overrides` maps dotted keys to values, as `--set` does."""
    return Problem(read_case(path, overrides))
