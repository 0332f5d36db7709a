"""Loads the Lark grammar."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import zlib
from pathlib import Path

import lark
from lark import Lark
from lark.lexer import PatternRE, PatternStr, TerminalDef

from methodlang import files, shipped
from methodlang.diagnostics import MethodlangError
from methodlang.syntax.lexer import KEYWORD_PRIORITY, ContextualLexer, words_of

_GAP = r"(?:\s|#[^\n]*+)+"


def _as_keyword(terminal: TerminalDef) -> None:
    """Make `"as of"` match whole words, in any case, with any space or comment between them."""
    words = terminal.pattern.value
    if isinstance(terminal.pattern, PatternStr) and re.fullmatch("[a-z ]+", words):
        # Outside ASCII, Turkish `ı` and `İ` would pass for `i`, and make a word that nothing knows.
        pattern = _GAP.join(f"(?a:{word})" for word in words.split())
        terminal.pattern = PatternRE(pattern + r"\b", ["i"])
        terminal.priority = KEYWORD_PRIORITY


@functools.cache
def parser() -> Lark:
    """Its tables take a quarter of a second to work out, so they are kept in the user's cache."""
    grammar = shipped.GRAMMAR.read_bytes()
    version = zlib.crc32(grammar + Path(__file__).read_bytes() + lark.__version__.encode())
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    cache = Path(os.path.expanduser(home), "methodlang", f"parser-{version:08x}.pickle")  # noqa: PTH111
    # Whatever is wrong with a cache, building afresh puts it right.
    with contextlib.suppress(Exception), cache.open("rb") as file:
        return Lark.load(file)
    built = Lark(
        grammar.decode(),
        parser="lalr",
        lexer=ContextualLexer,
        start=["start", "lone_value", "lone_window", "lone_scopes"],
        propagate_positions=True,
        edit_terminals=_as_keyword,
    )
    if cache.is_absolute():
        with (
            contextlib.suppress(MethodlangError),
            files.replacing(cache) as scratch,
            scratch.open("wb") as out,
        ):
            built.save(out, exclude_options=["edit_terminals"])
    return built


@functools.cache
def spellings() -> dict[str, str]:
    """The text of each keyword and punctuation mark, by the name of its terminal."""
    return {
        terminal.name: " ".join(words_of(terminal)) or terminal.pattern.value
        for terminal in parser().terminals
        if words_of(terminal) or isinstance(terminal.pattern, PatternStr)
    }
