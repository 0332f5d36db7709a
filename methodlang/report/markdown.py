"""Users' words and tables in Markdown."""

from __future__ import annotations

import re
from collections.abc import Sequence


def escaped(words: str) -> str:
    """Text that Markdown shows as it is. An underscore inside a word needs no help."""
    return re.sub(
        r"[\\`*\[\]<>|~&$#!@]|(?<![^\W_])_|_(?![^\W_])", lambda found: "\\" + found[0], words
    )


def markdown_table(rows: Sequence[Sequence[str]]) -> list[str]:
    head, *body = ([escaped(cell) for cell in row] for row in rows)
    rule = ["---", *["---:"] * (len(head) - 1)]
    return [f"| {' | '.join(row)} |" for row in (head, rule, *body)]
