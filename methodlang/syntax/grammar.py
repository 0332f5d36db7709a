"""Loads the Lark grammar."""

from __future__ import annotations

import functools
import re

from lark import Lark
from lark.lexer import PatternRE, PatternStr, TerminalDef

from methodlang import shipped

_GAP = r"(?:\s|#[^\n]*+)+"


def _as_keyword(terminal: TerminalDef) -> None:
    """Make `"as of"` match whole words, in any case, with any space or comment between them."""
    words = terminal.pattern.value
    if isinstance(terminal.pattern, PatternStr) and re.fullmatch("[a-z ]+", words):
        # Outside ASCII, Turkish `ı` and `İ` would pass for `i`, and make a word that nothing knows.
        pattern = _GAP.join(f"(?a:{word})" for word in words.split())
        terminal.pattern = PatternRE(pattern + r"\b", ["i"])
        # Lark tries wider patterns first, so `or else` is found before `or`.
        terminal.priority = 2


@functools.cache
def parser() -> Lark:
    return Lark(
        shipped.GRAMMAR.read_text(encoding="utf-8"),
        parser="lalr",
        start=["start", "lone_value", "lone_window", "lone_scopes"],
        propagate_positions=True,
        edit_terminals=_as_keyword,
    )


@functools.cache
def spellings() -> dict[str, str]:
    """The text of each keyword and punctuation mark, by the name of its terminal."""
    found = {}
    for terminal in parser().terminals:
        text = terminal.pattern.value
        if isinstance(terminal.pattern, PatternStr):
            found[terminal.name] = text
        elif terminal.priority == 2:
            found[terminal.name] = " ".join(re.findall(r"\?a:(\w+)", text))
    return found
