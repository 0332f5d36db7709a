"""What the grammar accepts at a place in a text that may be half typed."""

from __future__ import annotations

import itertools

from lark import Token, UnexpectedInput

from methodlang.diagnostics import Source
from methodlang.syntax import grammar, parser
from methodlang.syntax.mistakes import Stop


def stop_at(source: Source, offset: int) -> Stop | None:
    """The parser's state there, passing over earlier rules that hold a mistake."""
    text = source.text[:offset]
    for _ in range(min(parser.MAX_MISTAKES, parser.MAX_BYTES // (offset + 1)) + 1):
        reader = grammar.parser().parse_interactive(text, "start")
        tokens: list[Token] = []
        rule = 0
        try:
            for token in reader.lexer_thread.lex(reader.parser_state):
                start = token.start_pos or 0
                first = not tokens or "\n" in text[tokens[-1].end_pos : start]
                begins = first and "BROKEN" in reader.choices()
                rule = start if begins else rule
                reader.feed_token(token)
                tokens.append(token)
            return Stop(source, "start", offset, tokens)
        except UnexpectedInput as mistake:
            at = mistake.pos_in_stream or 0
        line, end = text.rfind("\n", 0, at) + 1, text.find("\n", at)
        if rule and rule < line and not _is_whole(tokens, line):
            text = _blanked(text, rule, line)
        elif end >= 0:
            text = _blanked(text, line, end)
        else:
            break
    return None


def _is_whole(tokens: list[Token], line: int) -> bool:
    """Whether a new rule could begin on the line that starts at an offset."""
    reader = grammar.parser().parse_interactive("", "start")
    for token in tokens:
        if (token.start_pos or 0) < line:
            reader.feed_token(token)
    return "BROKEN" in reader.accepts()


def _blanked(text: str, start: int, end: int) -> str:
    return text[:start] + " " * (end - start) + text[end:]


def service_around(stop: Stop) -> str | None:
    opened: list[str | None] = []
    for index, (last, token) in enumerate(itertools.pairwise(stop.read), 1):
        if token.type == "END":
            opened.pop()
        elif token.type in ("SERVICE", "TABLE", "UPON", "EXAMPLE") and last.type != "REMOVE":
            name = "".join(stop.read[index + 1 : index + 2])
            opened.append(name if token.type == "SERVICE" else None)
    return next(filter(None, opened), None)
