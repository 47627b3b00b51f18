"""Tells what one cell holds: a value, a gap or text."""

from __future__ import annotations

import re
import unicodedata

from workbench.inputs.table.stamps import is_stamp
from workbench.inputs.table.units import is_unit

_GAP = re.compile(
    r"|[-+]?(nan|inf(inity)?|∞|1\.#(inf|ind|qnan)0*)|n[/.]?a\.?|nat|null|none|missing|[-–—?*.]+"
    r"|#(n/a|nv|není_k_dispozici|[^\W\d][\w/]*[!?])|err:\d+",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d{1,3}(?:,\d{3})+\.\d*|\d{1,3}(?:\.\d{3})+,\d*"
    r"|\d{1,3}(?:,\d{3}){2,}|\d{1,3}(?:\.\d{3}){2,}|\d+(?:[.,]\d*)?|[.,]\d+)"
    r"(?:[eEdD](?P<exponent>[-+]?\d+))?\s*(?P<unit>[^\d\s.,:;+-]\S*)?",
    re.ASCII,
)
_COMMENT = re.compile(r"\s*(#+|%+|//|!|;|```|\*{3})\s*")


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell.strip()))


def split_number(cell: str) -> tuple[str, str, str, str] | None:
    """A number as (sign, digits with their marks, exponent, unit), or None if the cell is not one."""
    text = cell.partition(" #")[0].strip().lstrip("'=").strip("'\"")  # '1.5 and ="1.5" keep a number as text
    if not text.isascii():
        text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text.replace("º", "°")))
    if text.startswith("(") and text.endswith(")"):  # negative, in a spreadsheet's accounting formats
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    number = _NUMBER.fullmatch(text)
    if not number or (number["unit"] and not is_unit(number["unit"])):
        return None
    return number["sign"], number["digits"], number["exponent"] or "0", number["unit"] or ""


def is_value(cell: str) -> bool:
    return split_number(cell) is not None or is_stamp(cell)


def is_text(cell: str) -> bool:
    return not is_gap(cell) and not is_value(cell)


def is_comment(cells: list[str]) -> bool:
    first = cells[0].strip()
    return bool(_COMMENT.match(first)) and (first.startswith("*") or not is_gap(first))


def uncommented(text: str) -> str:
    mark = _COMMENT.match(text)
    return text[mark.end() :] if mark else text
