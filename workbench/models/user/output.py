"""Reads a cost or residuals from what a program wrote. A fault raises ValueError, worded to follow a name."""

from __future__ import annotations

import re

import numpy as np

from workbench.inputs.schema.command import ResidualsSection
from workbench.inputs.table.reading import quoted
from workbench.score import Array

_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_FORTRAN = re.compile(r"(?<=[\d.])(?:[dD]|(?=[-+]\d{3}$))")  # 1.5D+03, and 1.5-100 without its letter


def read_cost(text: str, pattern: str | None) -> float:
    """The last match of `pattern`, or else the last line."""
    if pattern:
        return _number(_matches(text, pattern)[-1])
    last = text.strip().rpartition("\n")[2]
    if not _is_number(last):
        raise ValueError(f"ends with {quoted(last)}, not with one number; set cost.pattern, or [residuals]")
    return _number(last)


def read_residuals(text: str, section: ResidualsSection) -> Array:
    """Every match of the pattern, or else the numbers of the lines that begin with one."""
    cells = _matches(text, section.pattern) if section.pattern else _column(text, section.column)
    return np.array([_number(cell) for cell in cells])


def _matches(text: str, pattern: str) -> list[str]:
    if matches := re.findall(pattern, text, re.MULTILINE):
        return matches
    raise ValueError(f"holds no match of the pattern '{pattern}'")


def _column(text: str, column: int | None) -> list[str]:
    rows = [row for row in map(_cells, text.splitlines()) if _is_number(row[0])]
    if not rows:
        raise ValueError("holds no line that begins with a number; set residuals.pattern")
    if column is None:
        if len(rows) > 1 and max(map(len, rows)) > 1:
            raise ValueError("holds several columns; set residuals.column or residuals.pattern")
        return [cell for row in rows for cell in row]
    if short := next((row for row in rows if len(row) < column), None):
        raise ValueError(f"has no column {column} in the line {quoted(' '.join(short))}")
    return [row[column - 1] for row in rows]


def _cells(line: str) -> list[str]:
    line = line.strip()
    if ";" in line or ("\t" in line and ",\t" not in line):  # between these, a comma is a decimal mark
        line = line.replace(",", ".")
    return _SEPARATOR.split(line.rstrip(",;"))


def _number(cell: str) -> float:
    try:
        return float(_FORTRAN.sub("e", cell.strip()))
    except ValueError:
        raise ValueError(f"holds {quoted(cell)} where a number should be") from None


def _is_number(cell: str) -> bool:
    try:
        _number(cell)
    except ValueError:
        return False
    return True
