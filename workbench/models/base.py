"""What a model must offer, and where each kind of model lives."""

from __future__ import annotations

import importlib
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, Literal, TypeVar

from workbench.errors import InputError, suggest
from workbench.inputs.files import Files
from workbench.inputs.schema.base import CaseSpec
from workbench.score import Score

Spec = TypeVar("Spec", bound=CaseSpec)

# Imported on use, so that a fit never pays for pvlib.
MODELS = {
    "hot-wire": "lab.model:HotWire",
    "hot-plate": "lab.model:HotPlate",
    "hot-ball": "lab.model:HotBall",
    "building": "building.model:Building",
    "python": "user.function:PythonModel",
    "command": "user.command:CommandModel",
}


class Model(ABC, Generic[Spec]):
    """A forward model. It is built once per process, and then run on many specs that differ in numbers.

    Building it reads every file it will need through `files`, does the work that no unknown affects,
    and never runs a user's code. Runs are deterministic, and may be made from several threads at once.
    """

    schema: ClassVar[type[CaseSpec]]
    purpose: ClassVar[Literal["fit", "design", "user"]]

    def __init__(self, spec: Spec, files: Files) -> None:
        self.warnings: list[str] = []  # about the input, for the user
        self.parts = 1  # independent runs in one evaluation: experiments, weather years

    @abstractmethod
    def run(self, spec: Spec, part: int) -> Any:
        """One part of an evaluation. The result can be pickled, and is no larger than `score` needs."""

    @abstractmethod
    def score(self, spec: Spec, runs: list[Any]) -> Score:
        """The value of a point, from the results of all its parts."""

    @abstractmethod
    def simulate(self, spec: Spec) -> dict[str, Any]:
        """What `workbench simulate --json` prints. Under "series" go equally long arrays, by name."""

    def check_searchable(self, spec: Spec) -> None:
        """Refuse a case that can be simulated, but whose cost would mislead a search."""

    def describe(self) -> list[str]:
        """How the input was read, a line a fact, for `workbench check`."""
        return []


def _place(kind: str) -> list[str]:
    """The module and the class."""
    return f"workbench.models.{MODELS[kind]}".split(":")


def model_modules(kind: object) -> list[str]:
    """What building a model of this kind will import."""
    return _place(kind)[:1] if isinstance(kind, str) and kind in MODELS else []


def model_class(kind: object) -> type[Model[Any]]:
    if kind is None:
        raise InputError(f"is missing; set it to one of {', '.join(MODELS)}", "model")
    if not isinstance(kind, str) or kind not in MODELS:
        raise InputError(f"there is no model {kind!r}; {suggest(str(kind), MODELS)}", "model")
    module, name = _place(kind)
    return getattr(importlib.import_module(module), name)
