"""Text with `{{name}}` or `{{name:format}}` where a value goes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from workbench.errors import InputError, suggest

# A name starts with a letter, so that an array such as {{1, 2}, {3, 4}} stays as it is.
_PLACEHOLDER = re.compile(r"\{\{ *([^\W\d][\w-]*) *(?::([^{}\n]*?) *)?\}\}")


class Template:
    def __init__(self, text: str, key: str, file: str | None = None) -> None:
        self._text, self._key, self._file = text, key, file
        self.names = {found[1] for found in _PLACEHOLDER.finditer(text)}

    def fill(self, values: Mapping[str, Any]) -> str:
        return _PLACEHOLDER.sub(lambda found: self._value(found, values), self._text)

    def _value(self, found: re.Match[str], values: Mapping[str, Any]) -> str:
        name, form = found[1], found[2] or ""
        if name not in values:
            raise self._error(found, f"is not in [parameters]; {suggest(name, values)}")
        try:
            return _written(values[name], form)
        except ValueError:
            problem = f"cannot write {values[name]!r}; use a Python format that suits it, such as 15.8e"
            raise self._error(found, problem) from None

    def _error(self, found: re.Match[str], problem: str) -> InputError:
        line = self._text.count("\n", 0, found.start()) + 1
        place = f"{self._file}, line {line}: " if self._file else ""
        return InputError(f"{place}{found[0]} {problem}", self._key)


def _written(value: Any, form: str) -> str:
    if isinstance(value, list):
        return " ".join(_written(item, form) for item in value)
    return str(value).lower() if isinstance(value, bool) and not form else format(value, form)
