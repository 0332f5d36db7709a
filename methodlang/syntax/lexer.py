"""Reads the next token, trying only the terminals that the parser could take there.

Lark's own contextual lexer does the same, but compiles one large pattern for each state of the
parser, which takes longer than the rest of a `check`.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import Any

from lark import Token, UnexpectedCharacters
from lark.common import LexerConf
from lark.lexer import Lexer, TerminalDef
from lark.parsers.lalr_analysis import Shift

from methodlang.diagnostics import Source, Span

KEYWORD_PRIORITY = 2

# Keywords that a released file may use as names, even where a name and a rule can both begin. Each
# is a keyword there only if this follows it.
_GIVE_WAY = {
    "leave out": re.compile(r"(?!(\s|#.*)*=)"),
    # These can follow a unit or a name, as the label of a table's first column also can.
    **dict.fromkeys(("earlier", "of", "assuming normal"), re.compile("")),
}

# In `remove dates event ...`, either word may be the name. This many tokens are read to tell which.
_DATES = "DATES"
_TRIAL = 8

_WORD = re.compile("[a-zA-Z]*")
_compiled = functools.cache(re.compile)


def span_of(token: Token, source: Source) -> Span:
    return Span(source, token.start_pos or 0, token.end_pos or 0)


def words_of(terminal: TerminalDef) -> list[str]:
    """The words of a keyword. Any other terminal has none."""
    is_keyword = terminal.priority == KEYWORD_PRIORITY
    return re.findall(r"\?a:(\w+)", terminal.pattern.value) if is_keyword else []


class ContextualLexer(Lexer):
    # This asks Lark to pass `lex` the parser's state as well as the text.
    __future_interface__ = 2

    def __init__(self, conf: LexerConf) -> None:
        ignored = (conf.terminals_by_name[name].pattern.to_regexp() for name in conf.ignore)
        self._gap = re.compile(f"(?:{'|'.join(ignored)})*+")
        # Longer patterns come first, so `or else` is found before `or`.
        ordered = sorted(conf.terminals, key=lambda t: (-t.priority, -len(t.pattern.value)))
        self._terminals = [(terminal, words_of(terminal)[:1]) for terminal in ordered]
        self._first_words = {word for _, first in self._terminals for word in first}
        spelt = {terminal.name: " ".join(words_of(terminal)) for terminal in ordered}
        self._give_way = {
            name: _GIVE_WAY[text] for name, text in spelt.items() if text in _GIVE_WAY
        }
        self._choices: dict[tuple[int, str], list[tuple[str, str]]] = {}

    def lex(self, lexer_state: Any, parser_state: Any) -> Iterator[Token]:
        text, position = lexer_state.text.text, 0
        table = parser_state.parse_conf.states
        while (position := _end(self._gap, text, position)) < len(text):
            stack = parser_state.state_stack
            if (token := self._next(table, stack, text, position)) is None:
                raise UnexpectedCharacters(text, position, 0, 0)
            position += len(token)
            if _may_be_a_name(table, stack, token):
                as_name, as_keyword = (
                    self._reach(table, _after(table, stack, kind), text, position)
                    for kind in ("NAME", _DATES)
                )
                # The name wins a tie, since that is how a released file was read.
                if as_name >= as_keyword:
                    token = token.update(type="NAME")
            yield token

    def _next(self, table: Any, stack: list[int], text: str, position: int) -> Token | None:
        word = text[position : _end(_WORD, text, position)].lower()
        keyword = word if word in self._first_words else ""
        for name, pattern in self._candidates(table, stack[-1], keyword):
            if match := _compiled(pattern).match(text, position):
                if name in self._give_way and _after(table, stack, "NAME"):
                    goes_on = self._give_way[name].match(text, match.end())
                    if not (goes_on and _after(table, stack, name)):
                        continue
                if name == "DEFINED" and keyword and not _after(table, stack, name):
                    # This is a comparison, as in `x as it was 1 hour earlier = y`.
                    continue
                return Token(name, match[0], position, 0, 0, 0, 0, match.end())
        return None

    def _reach(self, table: Any, stack: list[int], text: str, position: int) -> int:
        """How far into the text the parser would get from here, or past its end if all is well."""
        if not stack:
            return -1
        for _ in range(_TRIAL):
            if (position := _end(self._gap, text, position)) == len(text):
                return position + bool(_after(table, stack, "$END"))
            token = self._next(table, stack, text, position)
            if token is not None and _may_be_a_name(table, stack, token):
                break
            if token is None or not (stack := _after(table, stack, token.type)):
                return position
            position += len(token)
        return len(text) + 1

    def _candidates(self, table: Any, state: int, word: str) -> list[tuple[str, str]]:
        """The terminals allowed in this state, less the keywords that begin with another word."""
        key = (state, word)
        if key not in self._choices:
            self._choices[key] = [
                (terminal.name, terminal.pattern.to_regexp())
                for terminal, first in self._terminals
                if terminal.name in table[state] and first in ([], [word])
            ]
        return self._choices[key]


def _may_be_a_name(table: Any, stack: list[int], token: Token) -> bool:
    return token.type == _DATES and bool(_after(table, stack, "NAME"))


def _after(table: Any, stack: list[int], terminal: str) -> list[int]:
    """The parser's stack once it has taken a terminal, which is empty if it cannot.

    LALR lists more terminals for a state than can truly come next, so this follows it on.
    """
    stack = list(stack)
    while found := table[stack[-1]].get(terminal):
        action, rule = found
        if action is Shift:
            return [*stack, rule]
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table[stack[-1]][rule.origin.name][1])
        if terminal == "$END" and rule.origin.name == "start":
            return stack
    return []


def _end(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position
