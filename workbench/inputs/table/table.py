"""A measurement file as times and columns."""

from __future__ import annotations

import re

import numpy as np

from workbench.errors import InputError, suggest
from workbench.inputs.files import StoredFile
from workbench.inputs.schema.data import DataSection
from workbench.inputs.text import decode
from workbench.score import Array


class Table:
    def __init__(self, stored: StoredFile, data: DataSection, key: str) -> None:
        lines = [line for line in decode(stored.content, stored.name).split("\n") if line.strip()]
        delimiter = next((mark for mark in ";\t," if mark in lines[-1]), None)
        rows = [[cell.strip() for cell in line.split(delimiter)] for line in lines if line[0] != "#"]
        first = next(k for k, row in enumerate(rows) if re.match(r"[-+.\d]", row[0]))
        self._names = rows[0] if first else []
        self._units = rows[first - 1] if first else []
        self._values = np.array([[float(c.replace(",", ".") or "nan") for c in row] for row in rows[first:]])
        self._unit = data.temperature_unit
        self.warnings: list[str] = []
        assert not isinstance(data.time, list)
        self.times = self.column(data.time, f"{key}.time")

    def column(self, ref: str | int, key: str) -> Array:
        return self._values[:, self._index(ref, key)].copy()

    def temperatures(self, ref: str | int, key: str, unit: str | None = None) -> Array:
        index, values = self._index(ref, key), self.column(ref, key)
        unit = unit or self._unit or ("K" if self._units[index : index + 1] == ["[K]"] else "C")
        return values - 273.15 if unit == "K" else (values - 32) / 1.8 if "F" in unit else values

    def describe(self) -> list[str]:
        return [f"{len(self.times)} rows"]

    def _index(self, ref: str | int, key: str) -> int:
        if isinstance(ref, str) and ref not in self._names:
            raise InputError(f"no column '{ref}'; {suggest(ref, self._names)}", key)
        return ref - 1 if isinstance(ref, int) else self._names.index(ref)


def read_table(stored: StoredFile, data: DataSection, key: str = "data") -> Table:
    return Table(stored, data, key)
