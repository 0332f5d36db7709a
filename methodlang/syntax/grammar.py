"""Loads the Lark grammar."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import lark
from lark import Lark, Token
from lark.grammar import Rule
from lark.lexer import PatternRE, PatternStr, TerminalDef
from lark.parsers.lalr_analysis import Reduce, Shift

from methodlang import shipped
from methodlang.syntax import cache, lexer
from methodlang.syntax.lexer import KEYWORD_PRIORITY, ContextualLexer, words_of

_GAP = r"(?:\s|#[^\n]*+)+"
_BRACKETS = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_NO_DEFINITION = rf"(?!(?:{_GAP})?=)"
# These keywords stand where a name also can, so each counts only before what must follow it.
_FOLLOWED_BY = {
    "title": rf'(?=(?:{_GAP})?["“])',
    # These are not two columns of a table. A figure gets through, to be told that it needs quotes.
    "could be": rf'(?=(?:{_GAP})?["“]|[ \t]+[0-9])',
    # This is not the case `worst in summer`.
    "worst in": rf"(?=(?:{_GAP})?(?:[0-9.,]++(?![-–‑])|"
    rf"(?:[\w.]*{_BRACKETS}|[\w.]++)(?:{_GAP})?of\b{_NO_DEFINITION}))",
    # This is not a window named `the`, before a definition of `last`.
    "over the last": _NO_DEFINITION,
}


def _as_keyword(terminal: TerminalDef) -> None:
    """Make `"as of"` match whole words, in any case, with any space or comment between them."""
    words = terminal.pattern.value
    if isinstance(terminal.pattern, PatternStr) and re.fullmatch("[a-z ]+", words):
        # Outside ASCII, Turkish `ı` and `İ` would pass for `i`, and make a word that nothing knows.
        pattern = _GAP.join(f"(?a:{word})" for word in words.split())
        terminal.pattern = PatternRE(pattern + r"\b" + _FOLLOWED_BY.get(words, ""), ["i"])
        terminal.priority = KEYWORD_PRIORITY


@functools.cache
def parser() -> Lark:
    """Its tables take a quarter of a second to work out, so they are kept in the user's cache."""
    grammar = shipped.GRAMMAR.read_bytes()
    code = b"".join(Path(file).read_bytes() for file in (__file__, lexer.__file__))
    recipe = grammar + code + lark.__version__.encode()
    if tables := cache.load("parser", recipe):
        return _from_tables(tables)
    built = Lark(
        grammar.decode(),
        parser="lalr",
        lexer=ContextualLexer,
        start=["start", "lone_value", "lone_window", "lone_scopes"],
        propagate_positions=True,
        edit_terminals=_as_keyword,
    )
    cache.save("parser", recipe, _to_tables(built))
    return built


def _to_tables(built: Lark) -> dict[str, Any]:
    """What `Lark.save` would pickle, without the class and the function among its options."""
    data, memo = built.memo_serialize([TerminalDef, Rule])
    data["options"] = {**data["options"], "lexer": None, "edit_terminals": None}
    data["parser"]["lexer_conf"]["lexer_type"] = None
    # Lark is slow to load its states, so they are kept apart, with each action as a number.
    data["parser"]["parser"]["states"] = {}
    states = _states(built)
    numbers = {action: number for number, action in enumerate(_actions(built, len(states)))}
    rows = [{name: numbers[action] for name, action in states[i].items()} for i in sorted(states)]
    return {"data": data, "memo": list(memo.items()), "states": rows}


def _from_tables(tables: dict[str, Any]) -> Lark:
    data, rows = tables["data"], tables["states"]
    data["options"]["lexer"] = data["parser"]["lexer_conf"]["lexer_type"] = ContextualLexer
    loaded = Lark.load({"data": data, "memo": dict(tables["memo"])})
    states, actions = _states(loaded), _actions(loaded, len(rows))
    for state, row in enumerate(rows):
        states[state] = {name: actions[number] for name, number in row.items()}
    return loaded


def _states(built: Lark) -> Any:
    """The parser's own table of what to do, by state and then by the next symbol."""
    return built.parse_interactive("", "start").parser_state.parse_conf.states


def _actions(built: Lark, states: int) -> list[tuple[object, object]]:
    return [*((Shift, to) for to in range(states)), *((Reduce, rule) for rule in built.rules)]


def terminals_after(tokens: Iterable[Token], start: str = "start") -> frozenset[str]:
    """The names of the terminals that could come next."""
    reader = parser().parse_interactive("", start)
    for token in tokens:
        reader.feed_token(token)
    return frozenset(reader.accepts())


@functools.cache
def spellings() -> dict[str, str]:
    """The text of each keyword and punctuation mark, by the name of its terminal."""
    return {
        terminal.name: " ".join(words_of(terminal)) or terminal.pattern.value
        for terminal in parser().terminals
        if words_of(terminal) or isinstance(terminal.pattern, PatternStr)
    }
