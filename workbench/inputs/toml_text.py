"""Parses the text of a case, and words a fault of syntax for someone who has not written TOML before."""

from __future__ import annotations

import re
import tomllib

from workbench.errors import InputError
from workbench.inputs.keys import Document

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_TEXT_OR_COMMENT = re.compile(r""""[^"]*"|'[^']*'|#.*""")
_SHOWN = 70  # characters of the line

_BY_COMPLAINT = {
    "Cannot overwrite": "this key is given twice; remove one",
    "Cannot declare": "this table is given twice; merge the two, or write [[name]] for each item of a list",
    "Duplicate": "a key is given twice; remove one",
    "Unescaped '\\'": "write a path with / between folders, or in 'single quotes'",
    "Invalid hex": "write a path with / between folders, or in 'single quotes'",
    "Illegal character '\\n'": "close the quotation mark",
    "Unclosed array": "separate the items by commas, and close the list with ]",
}
# Matched against the line without its texts and comment. The first that fits is the remedy.
_BY_LOOKS = {
    r"^\s*```": "remove this line, which came with the copied text",
    r"[\xa0\u2000-\u200b\u202f\u3000\ufeff]": "it holds a no-break or invisible space; type it again",
    r"[“”„‘’‚]": 'use straight quotation marks, as in "text"',
    r"[−–]": "use a plain - for minus",
    r"^\s*(//|%|;|!)": "begin a comment with #",
    r"\{[^}]*$|^[^{]*\}": "keep all of { ... } on one line",
    r",\s*\}": "remove the comma before }",
    r"^[^=]*:|[{,]\s*\w+\s*:": "write key = value",
    r"^[^=]*[,;\t].*[,;\t]|^[^=]+[,;][^=]+$": "it looks like a table; name that as data.file in a case",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true or false in small letters",
    r"=\s*[-+]?\d+,\d": "write numbers with a decimal point",
    r"[=\[,\s][-+]?\.\d|\d\.(?!\d)": "write a digit on each side of the point, as in 0.5 or 2.0",
    r"=\s*[-+]?[\d.e]+\s*[*^×·/]\s*\d": "write one number, such as 3e6",
    r"=\s*[-+]?[\d.]+(e[-+]?\d+)?\s*(?!e[-+]?\d)([^\W\d_]|[°%])": "write it in SI units, without its unit",
    r"=\s*(#|$)": "give the key a value, or remove it",
    r"=\s*(?!true|false)[^\W\d]": "put text in quotation marks",
}


def parse_toml(text: str, file: str) -> Document:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text), file=file) from None
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply or holds an endless number; correct it", file=file) from None


def _explained(message: str, text: str) -> str:
    place, lines = _PLACE.search(message), text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    complaint, line = _PLACE.sub("", message), lines[number - 1]
    bare = _TEXT_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else '""', line)
    remedies = [remedy for start, remedy in _BY_COMPLAINT.items() if complaint.startswith(start)]
    remedies += [remedy for looks, remedy in _BY_LOOKS.items() if re.search(looks, bare[:1000])]
    shown = " ".join(line.partition(" #")[0].split())
    shown = shown if len(shown) <= _SHOWN else shown[: _SHOWN - 3] + "..."
    remedy = remedies[0] if remedies else f"{complaint[:1].lower()}{complaint[1:]}; correct it"
    return f"line {number} is not valid TOML ({shown}): {remedy}"
