"""Bytes to text, for every file a user may have saved."""

from __future__ import annotations

import codecs

from workbench.errors import InputError


def decode(content: bytes, file: str) -> str:
    """The text of a file, without byte-order mark and with `\\n` line ends."""
    marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if marked else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not UTF-8; save the file as UTF-8", file=file) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
