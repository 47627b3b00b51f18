"""Every method by name: a search and its preset options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from workbench.errors import InputError, suggest
from workbench.optimize.protocol import Stop
from workbench.optimize.simplex.options import SimplexOptions
from workbench.optimize.simplex.search import simplex_search
from workbench.optimize.space import Scaling
from workbench.optimize.task import Search, Task


@dataclass(frozen=True)
class Method:
    search: Callable[[Task, Any], Search[Stop]]
    preset: Any
    scaling: Scaling = "full"
    needs_residuals: bool = False


METHODS = {
    "snms": Method(simplex_search, SimplexOptions()),
    "anms": Method(simplex_search, SimplexOptions(adaptive=True)),
    "b": Method(simplex_search, SimplexOptions(direction="b")),
    "c": Method(simplex_search, SimplexOptions(direction="c")),
    "c-plain": Method(simplex_search, SimplexOptions(direction="c-plain", remesh=True)),
    "d": Method(simplex_search, SimplexOptions(direction="d")),
}
DEFAULT = "c"
DEFAULT_FOR_RESIDUALS = "c"
_ALIASES = {"vector-bfgs": "bfgs", "vector-bfgs2": "bfgs"}


def find_method(name: str | None, has_residuals: bool = False, maximize: bool = False) -> tuple[str, Method]:
    """The method's own name and the method, once it is known to suit the problem."""
    if name is None:
        name = DEFAULT_FOR_RESIDUALS if has_residuals and not maximize else DEFAULT
    spelt = str(name).strip().lower().replace("_", "-")
    spelt = _ALIASES.get(spelt, spelt)
    if spelt not in METHODS:
        raise InputError(f"'{name}' is not a method; {suggest(spelt, METHODS)}", "method")
    if METHODS[spelt].needs_residuals and (maximize or not has_residuals):
        raise InputError(f"{spelt} only minimises a sum of squared residuals; use {DEFAULT}", "method")
    return spelt, METHODS[spelt]


def default_budget(unknowns: int) -> int:
    """Evaluations allowed to one search when the user names no budget."""
    return 1000 * (unknowns + 1)
