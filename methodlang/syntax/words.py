"""From tokens to words in their standard spelling, each with the comments around it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from lark import Token

from methodlang import units
from methodlang.diagnostics import Source, Span
from methodlang.syntax import builder, grammar, literals, printer
from methodlang.syntax.lexer import span_of
from methodlang.syntax.lines import Word
from methodlang.syntax.nodes import Comment

_UNITS = ("UNIT", "HOURS_UNIT")


def of_tokens(source: Source, tokens: Sequence[Token]) -> list[list[Word]]:
    """For each token, its words. A keyword or a quoted text may have several."""
    found: list[list[Word]] = []
    for index, token in enumerate(tokens):
        span = span_of(token, source)
        previous = tokens[max(index - 1, 0)]
        if token.type == "STRING":
            unbroken = grammar.spellings().get(previous.type) in ("amends", "time zone")
            words = [Word(text, span) for text in _quoted(token, unbroken)]
        elif keyword := grammar.spellings().get(token.type):
            # A comment can stand between the words of a keyword, so each has its own place.
            typed = (m for m in re.finditer(r"#.*|[^\s#]+", token) if m[0][0] != "#")
            words = [
                Word(text, Span(source, span.start + match.start(), span.start + match.end()))
                for text, match in zip(keyword.split(), typed, strict=True)
            ]
        else:
            words = [Word(_spelling(token, span, previous), span)]
        words[0].tight = (
            words[0].text in (",", ":", ".", ")")
            or previous in ("(", ".")
            or (previous.type == "NUMBER" and (token.type == "ORDINAL" or words[0].text == "%"))
        )
        found.append(words)
    return found


def attach(comments: Sequence[Comment], words: Sequence[Word]) -> None:
    """A comment belongs to the word before it on its line, or else to the word after it."""
    waiting = list(reversed(comments))
    previous, end = None, 0
    for word in words:
        text = word.span.source.text
        while waiting and waiting[-1].span.start < word.span.start:
            comment = waiting.pop()
            breaks = text.count("\n", end, comment.span.start)
            if previous and not breaks:
                previous.beside = comment.text
            else:
                word.above += ["", comment.text] if breaks > 1 else [comment.text]
            end = comment.span.end
        if text.count("\n", end, word.span.start) > 1:
            word.above.append("")
        previous, end = word, word.span.end


def _spelling(token: Token, span: Span, previous: Token) -> str:
    match token.type:
        case "NUMBER":
            return _number(span, token)
        case "CELL":
            digits, suffix = literals.cell(span)
            return _number(span, digits) + suffix.lower()
        case "ORDINAL":
            return units.RANK.attach(str(previous))[-2:]
        case "UNIT" | "HOURS_UNIT":
            unit = units.parse_unit(token.replace("° ", "°"))
            # Units of time are English words, and keep their singular or plural.
            as_typed = unit and unit.fits(units.SECONDS)
            return printer.unit_name(unit) if unit and not as_typed else token.casefold()
        case "HOURS":
            return printer.PLAIN.scope(literals.hours(span))
        case "MONTHS":
            return printer.PLAIN.scope(literals.months(span))
        case "DAYS":
            return printer.PLAIN.scope(literals.days(span))
        case "DATE":
            return str(literals.date(span))
        case "CLOCK":
            return token.zfill(5)
        case "COMPARE" if token == "==" and previous.type in _UNITS:
            # With one `=`, as in `5 minutes = lead`, the unit would seem to start a definition.
            return "=="
    return builder.OPERATORS.get(token, str(token))


def _number(span: Span, typed: str) -> str:
    text = printer.number(literals.number(span, typed))
    # The zero put before `.5` must not take a number past the limit.
    return text if len(text.replace(",", "")) <= literals.MAX_DIGITS else str(typed)


def _quoted(token: Token, unbroken: bool) -> Iterator[str]:
    """A quoted text in pieces that can each begin a line without looking like a new rule."""
    words = token[1:-1].split() or [""]
    starts = [
        index
        for index in range(len(words))
        if not index or not (unbroken or literals.looks_like_a_rule(words[index : index + 5]))
    ]
    for start, stop in zip(starts, [*starts[1:], len(words)], strict=True):
        yield '"' * (not start) + " ".join(words[start:stop]) + '"' * (stop == len(words))
