"""Finds where the measurements begin, and what stands above them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import islice

from workbench.inputs.table.cells import is_comment, is_text, is_value
from workbench.inputs.table.delimited import TextRows
from workbench.inputs.table.reading import HEAD_ROWS, MAX_COLUMNS, Reading, Row, counted, quoted
from workbench.inputs.table.workbook import SheetRows

Source = TextRows | SheetRows

_MAX_NUMERIC_PREAMBLE = 20


@dataclass(frozen=True)
class Shape:
    """What a usual row of measurements looks like."""

    width: int
    value_columns: list[int]  # those that hold numbers or times, not words

    def is_data(self, cells: list[str]) -> bool:
        """A row of measurements leads with a value or a gap; headers and summaries lead with a word."""
        held = [cells[k] for k in self.value_columns if k < len(cells)]
        if len(cells) < 2 or is_comment(cells) or not any(map(is_value, held)):
            return False
        return is_value(held[0]) or not any(map(is_text, held[:2]))

    def is_setting(self, cells: list[str]) -> bool:
        """A row of a logger's table of channels may lead with a number too."""
        words = any(is_text(cells[k]) for k in self.value_columns if k < len(cells))
        return words and sum(map(is_text, cells)) > self.width - len(self.value_columns) + 2

    def is_names(self, cells: list[str]) -> bool:
        words = sum(is_text(cells[k]) for k in self.value_columns if k < len(cells))
        return words == len(self.value_columns) and not is_comment(cells)


@dataclass(frozen=True)
class Layout:
    shape: Shape
    preamble: list[Row]  # titles, comments, names and units
    first: Row  # of the measurements
    dialect: str  # "TOA5", "LabVIEW" or ""
    header_line: int | None  # where the case or the dialect fixes it

    def labelled(self, label: str) -> Row | None:
        """The last row of the preamble that begins with `label`."""
        return next((row for row in reversed(self.preamble) if row.cells[0].strip() == label), None)


def find_layout(source: Source, reading: Reading) -> Layout:
    data = reading.data
    skipped = max(data.first_line or 0, data.header_line or 0)
    head = [row for row in islice(source, skipped + HEAD_ROWS) if any(map(str.strip, row.cells))]
    if not head:
        raise reading.error("is empty; export the measurements again", reading.key("file"))
    if widest := next((row for row in head if len(row.cells) > MAX_COLUMNS), None):
        problem = f"is over the limit of {MAX_COLUMNS:,} columns; save one row for each time"
        raise reading.error(problem, reading.key("file"), widest.line)
    dialect, names_line = _dialect(head)
    header_line = names_line if data.header_line is None else data.header_line
    lowest = data.first_line or (header_line or 0) + 1
    rows = [row for row in head if lowest <= row.line <= (data.last_line or row.line)]
    if dialect == "LabVIEW":  # each segment repeats the header, with its numbers
        rows = [row for row in rows if not is_text(row.cells[0])]
    shape = _usual_shape(rows, reading)
    first = _first_measurement(rows, shape, reading, settled=bool(data.first_line or header_line))
    return Layout(shape, [row for row in head if row.line < first.line], first, dialect, header_line)


def _dialect(head: list[Row]) -> tuple[str, int | None]:
    if head[0].cells[0].strip() == "TOA5" and len(head) > 1:
        return "TOA5", head[1].line
    names = next((row for row in head if row.cells[0].strip() == "X_Value"), None)
    return ("LabVIEW", names.line) if names else ("", None)


def _usual_shape(rows: list[Row], reading: Reading) -> Shape:
    last = rows[-1] if rows else None
    rows = [row for row in rows if len(row.cells) > 1 and not is_comment(row.cells)]
    kinds = [[is_value(cell) for cell in row.cells] for row in rows[:: len(rows) // 100 + 1]]
    numeric = [kind for kind in kinds if sum(kind) > 1]
    if not numeric and (reading.data.interval or reading.data.header_line or len(kinds) > 50):
        numeric = [kind for kind in kinds if any(kind)]
    if not numeric:
        example = f", but rows such as {quoted(' '.join(last.cells))}" if last else ""
        raise reading.error(
            f"holds no rows of measurements (a time and at least one number){example}; check the export,"
            f" or set {reading.key('delimiter')} and {reading.key('first_line')}",
            reading.key("file"),
        )
    width = Counter(len(kind) for kind in reversed(numeric)).most_common(1)[0][0]
    usual = [kind for kind in numeric if len(kind) == width]
    counts = [sum(column) for column in zip(*usual, strict=True)]
    return Shape(width, [k for k, count in enumerate(counts) if 2 * count >= max(counts)])


def _first_measurement(rows: list[Row], shape: Shape, reading: Reading, settled: bool) -> Row:
    found = (k for k, row in enumerate(rows) if shape.is_data(row.cells) and not shape.is_setting(row.cells))
    start = next(found, None)
    if start is None:
        raise reading.error(
            "cannot tell where the measurements begin; set this key", reading.key("first_line")
        )
    if settled or any(shape.is_names(row.cells) for row in rows[max(start - 3, 0) : start]):
        return rows[start]
    # Numbers above the first row of names are a date or the settings of the export.
    nearby = range(start, min(start + _MAX_NUMERIC_PREAMBLE, len(rows) // 2 + 1))
    names = next((k for k in nearby if shape.is_names(rows[k].cells)), None)
    later = next((k for k in found if k > names), None) if names is not None else None
    if later is None:
        return rows[start]
    if lost := [
        row for row in rows[start:later] if sum(map(is_value, row.cells)) >= len(shape.value_columns)
    ]:
        problem = f"skipped {counted(len(lost), 'row')} of numbers above the header"
        reading.warn(f"{problem}; set {reading.key('first_line')} to keep them", lost[0].line)
    return rows[later]
