"""Declares and checks the options of a method."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import field, fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from workbench.errors import InputError, suggest

Options = TypeVar("Options")


def _option(default: Any, accepts: Callable[[Any], bool], wanted: str) -> Any:
    return field(default=default, metadata={"accepts": accepts, "wanted": wanted})


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def flag(default: bool) -> Any:
    return _option(default, lambda value: isinstance(value, bool | np.bool_), "true or false")


def choice(default: str, *others: str) -> Any:
    names = (default, *others)
    return _option(default, lambda value: isinstance(value, str) and value in names, " or ".join(names))


def count(default: int | None) -> Any:
    return _option(default, lambda value: is_whole(value) and value >= 1, "a whole number from 1")


def number(default: float | None, above: float = 0.0, below: float = math.inf) -> Any:
    wanted = f"a number above {above:g}" + (f" and below {below:g}" if below < math.inf else "")
    return _option(default, lambda value: is_number(value) and above < value < below, wanted)


def share(default: float, below: float = 1.0) -> Any:
    wanted = f"a number from 0 and below {below:g}"
    return _option(default, lambda value: is_number(value) and 0 <= value < below, wanted)


def lengths() -> Any:
    def accepts(value: Any) -> bool:
        items = value if isinstance(value, list | tuple | np.ndarray) else [value]
        return all(is_number(item) and item != 0 for item in items)

    return _option(None, accepts, "a number other than 0, or one for each unknown")


def read_options(preset: Options, given: Mapping[str, Any] | None, method: str) -> Options:
    """The preset with the user's changes. Fields not declared with the helpers above are not options."""
    if given is None:
        return preset
    if not isinstance(given, Mapping):
        raise InputError("give a table of names and values", "options")
    known = {item.name: item.metadata for item in fields(preset) if item.metadata}  # type: ignore[arg-type]
    for name, value in given.items():
        if name not in known:
            raise InputError(f"{method} has no such option; {suggest(str(name), known)}", f"options.{name}")
        if not known[name]["accepts"](value):
            raise InputError(f"{value!r} is not allowed; give {known[name]['wanted']}", f"options.{name}")
    return replace(preset, **given)  # type: ignore[type-var]
