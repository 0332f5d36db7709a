"""What the grammar accepts at a place in a text that may be half typed."""

from __future__ import annotations

from lark import Token, UnexpectedInput

from methodlang.diagnostics import Source
from methodlang.syntax import grammar, parser
from methodlang.syntax.mistakes import Stop


def stop_at(source: Source, offset: int) -> Stop | None:
    """The parser's state at an offset. Earlier rules that hold a mistake are blanked out."""
    text = source.text[:offset]
    for _ in range(min(parser.MAX_MISTAKES, parser.MAX_BYTES // (offset + 1)) + 1):
        reader = grammar.parser().parse_interactive(text, "start")
        tokens: list[Token] = []
        rule_start = 0
        try:
            for token in reader.lexer_thread.lex(reader.parser_state):
                start = token.start_pos or 0
                begins_line = not tokens or "\n" in text[tokens[-1].end_pos : start]
                # The grammar allows BROKEN exactly where a rule can begin.
                if begins_line and "BROKEN" in reader.choices():
                    rule_start = start
                reader.feed_token(token)
                tokens.append(token)
            return Stop(source, "start", offset, tokens)
        except UnexpectedInput as mistake:
            at = mistake.pos_in_stream or 0
        line, end = text.rfind("\n", 0, at) + 1, text.find("\n", at)
        if 0 < rule_start < line and not _rule_can_begin(tokens, line):
            text = _blanked(text, rule_start, line)
        elif end >= 0:
            text = _blanked(text, line, end)
        else:
            break
    return None


def _rule_can_begin(tokens: list[Token], offset: int) -> bool:
    before = (token for token in tokens if (token.start_pos or 0) < offset)
    return "BROKEN" in grammar.terminals_after(before)


def _blanked(text: str, start: int, end: int) -> str:
    return text[:start] + " " * (end - start) + text[end:]


def service_around(stop: Stop) -> str | None:
    """The name of the service that the cursor is in."""
    services = (index for index in stop.still_open() if stop.read[index].type == "SERVICE")
    return next((str(stop.read[i + 1]) for i in services if i + 1 < len(stop.read)), None)
