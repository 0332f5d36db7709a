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
# is a keyword there only if this follows it, as in `remove dates storm`.
_NEXT = r"(end|cite|assumed|title|remove|replace)\b"
_GIVE_WAY = {
    "dates": re.compile(rf"(?im)[^\S\n]+(?!{_NEXT})\w++(?!\s*=)[^\S\n]*($|#|{_NEXT})"),
    "leave out": re.compile(r"(?!(\s|#.*)*=)"),
    # These can follow a unit or a name, as the label of a table's first column also can.
    **dict.fromkeys(("earlier", "of", "assuming normal"), re.compile("")),
}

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
        while (position := _end(self._gap, text, position)) < len(text):
            word = text[position : _end(_WORD, text, position)].lower()
            keyword = word if word in self._first_words else ""
            for name, pattern in self._candidates(parser_state, keyword):
                if match := _compiled(pattern).match(text, position):
                    if name in self._give_way and self._is_a_name(parser_state, name, match):
                        continue
                    if name == "DEFINED" and keyword and not _can_take(parser_state, name):
                        # This is a comparison, as in `x as it was 1 hour earlier = y`.
                        continue
                    yield Token(name, match[0], position, 0, 0, 0, 0, match.end())
                    position = match.end()
                    break
            else:
                raise UnexpectedCharacters(text, position, 0, 0)

    def _is_a_name(self, state: Any, keyword: str, match: re.Match[str]) -> bool:
        goes_on = self._give_way[keyword].match(match.string, match.end())
        return _can_take(state, "NAME") and not (goes_on and _can_take(state, keyword))

    def _candidates(self, state: Any, word: str) -> list[tuple[str, str]]:
        """The terminals allowed in this state, less the keywords that begin with another word."""
        key = (state.position, word)
        if key not in self._choices:
            allowed = state.parse_conf.states[state.position]
            self._choices[key] = [
                (terminal.name, terminal.pattern.to_regexp())
                for terminal, first in self._terminals
                if terminal.name in allowed and first in ([], [word])
            ]
        return self._choices[key]


def _can_take(state: Any, terminal: str) -> bool:
    """LALR lists more terminals for a state than can truly come next, so this follows it on."""
    table, stack = state.parse_conf.states, list(state.state_stack)
    while found := table[stack[-1]].get(terminal):
        action, rule = found
        if action is Shift:
            return True
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table[stack[-1]][rule.origin.name][1])
    return False


def _end(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position
