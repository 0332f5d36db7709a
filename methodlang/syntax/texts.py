"""From a file to its text, however it was saved."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from methodlang import files
from methodlang.diagnostics import MethodlangError, Source, error

MAX_BYTES = 1_000_000
_RECURSION = 6000


def read(path: Path, name: str | None = None) -> Source:
    name = name or str(path)
    return decode(read_bytes(path, name), name)


def read_bytes(path: Path, name: str) -> bytes:
    """Reading stops one byte past the limit, which is enough to tell that a file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as cause:
        raise files.unreadable(name, cause) from None


def too_large(name: str) -> MethodlangError:
    return error(
        f"This file is over the limit of {MAX_BYTES:,} bytes.",
        f"{name}:1:1",
        hint="A methodology holds rules and tables. History goes in a dataset.",
    )


def decode(raw: bytes, name: str) -> Source:
    if len(raw) > MAX_BYTES:
        raise too_large(name)
    try:
        text = raw.decode(files.encoding_of(raw))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or text.startswith("{\\rtf"):
        raise error(
            "This is not a plain text file.",
            f"{name}:1:1",
            hint="In Word or Notepad, choose Save As, then plain text in UTF-8.",
        )
    # Word leaves soft hyphens and other marks that nobody can see.
    text = re.sub("[\xad\u200b-\u200f\u2060\ufeff\x1a]", "", text)
    return Source(name, re.sub("\r\n?|[\v\f\x85\u2028\u2029]", "\n", text))


def allow_deep_trees() -> None:
    """Python's recursion limit must leave room for the deepest nesting that the language allows."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION))
