"""The errors that blame the user's input or the surroundings, rather than the program."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. Reads `file: key: what is wrong; what to do`, and the commands exit with status 2."""

    def __init__(self, problem: str, key: str | None = None, file: str | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.key = key
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)


class RunError(RuntimeError):
    """A run cannot go on, as when the disk is full or the cluster is lost. What it stored is intact."""


def suggest(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not known: the nearest one, or else all of them."""
    names = list(known)
    nearest = difflib.get_close_matches(wrong.lower(), [name.lower() for name in names], n=1)
    if nearest:
        return f"did you mean '{next(name for name in names if name.lower() == nearest[0])}'?"
    return "use one of " + ", ".join(names) if names else "there is none to choose from"
