"""From a text to its syntax tree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, cast

import attrs
from lark import Token, Tree, UnexpectedInput, UnexpectedToken

from methodlang.diagnostics import Diagnostic, MethodlangError, Source, Span
from methodlang.syntax import grammar, mistakes, recovery, table_cells, texts
from methodlang.syntax.builder import Builder
from methodlang.syntax.lexer import span_of
from methodlang.syntax.mistakes import Stop
from methodlang.syntax.nodes import Comment, Expression, File, Scope, Window
from methodlang.syntax.recovery import Repair

MAX_MISTAKES = 25

# Lark's tree, and the tokens that it was made from.
_Read = tuple[Tree[Token], list[Token]]


def parse(source: Source) -> File:
    return parse_as_written(source)[0]


def parse_as_written(source: Source) -> tuple[File, Tree[Token], list[Token]]:
    """The file, with Lark's own tree and every token."""
    file, problems, read = recover(source)
    if problems:
        raise MethodlangError(*problems)
    return file, read[0], list(table_cells.split(read[1]))


def recover(source: Source) -> tuple[File, tuple[Diagnostic, ...], _Read]:
    """The file and its mistakes of syntax, with a stand-in for each rule that holds one."""
    problems: list[Diagnostic] = []
    read = _repaired(source, problems)
    assert not isinstance(read, Stop)
    builder = Builder(source)
    try:
        file: File = builder.build(read[0])
    except MethodlangError as problem:
        raise MethodlangError(*problems, *problem.diagnostics) from None
    file = attrs.evolve(file, comments=_comments(source, read[1]))
    return file, (*problems, *builder.problems), read


def _repaired(source: Source, problems: list[Diagnostic], *, whole: bool = True) -> _Read | Stop:
    """Reads past each mistake, adding it to `problems`. Unless `whole`, the text may stop short."""
    repairs: list[Repair] = []
    # Each mistake costs one more reading, so a long file is allowed fewer.
    most = min(MAX_MISTAKES, 2 * texts.MAX_BYTES // (len(source.text) + 1))
    while isinstance(read := _read(source, "start", repairs), Stop) and (whole or read.rest):
        mistake = mistakes.explain(read)
        problems.append(mistake.problem)
        repair = recovery.repair(mistake)
        if not repair or len(problems) >= most:
            raise MethodlangError(*problems)
        repairs = [*(each for each in repairs if each.after < repair.after), repair]
    return read


def stop_at(source: Source, offset: int) -> Stop | None:
    """The parser's state at a place in a half-typed text, or None if a mistake there hides it."""
    try:
        read = _repaired(Source(source.name, source.text[:offset]), [], whole=False)
    except MethodlangError:
        return None
    tokens = read.read if isinstance(read, Stop) else read[1]
    line = source.text[:offset].rpartition("\n")[2]
    is_hidden = line.strip() and tokens and tokens[-1].type == "BROKEN"
    return None if is_hidden else Stop(source, "start", offset, tokens)


def parse_value(source: Source, offset: int = 0) -> Expression:
    return cast(Expression, _part(source, "lone_value", offset))


def parse_window(source: Source, offset: int = 0) -> Window:
    return cast(Window, _part(source, "lone_window", offset))


def parse_scopes(source: Source, offset: int = 0) -> tuple[Scope, ...]:
    return tuple(_part(source, "lone_scopes", offset))


def _part(source: Source, start: str, offset: int) -> Any:
    read = _read(source, start, [], offset)
    if isinstance(read, Stop):
        raise MethodlangError(mistakes.explain(read).problem)
    return Builder(source).build(read[0])


def _read(source: Source, start: str, repairs: Sequence[Repair], offset: int = 0) -> _Read | Stop:
    texts.allow_deep_trees()
    text = " " * offset + source.text[offset:]
    for span in (repair.span for repair in repairs):
        text = text[: span.start] + " " * (span.end - span.start) + text[span.end :]
    parser = grammar.parser().parse_interactive(text, start)
    lexed = parser.lexer_thread.lex(parser.parser_state)
    inserted = {repair.after: repair.token for repair in repairs}
    tokens: list[Token] = []
    try:
        while (token := inserted.get(len(tokens)) or next(lexed, None)) is not None:
            parser.feed_token(token)
            tokens.append(token)
        return parser.feed_eof(tokens[-1] if tokens else None), tokens
    except UnexpectedInput as stop:
        at_end = isinstance(stop, UnexpectedToken) and stop.token.type == "$END"
        offset = len(source.text) if at_end else stop.pos_in_stream or 0
        return Stop(source, start, offset, tokens)


def _comments(source: Source, tokens: list[Token]) -> tuple[Comment, ...]:
    """Every `#` outside quotes starts a comment, even between the words of a keyword."""
    quoted = [span_of(token, source) for token in tokens if token.type == "STRING"]
    starts = [0, *(span.end for span in quoted)]
    ends = [*(span.start for span in quoted), len(source.text)]
    pattern = re.compile("#[^\n]*")
    return tuple(
        Comment(match[0].rstrip(), span=Span(source, *match.span()))
        for start, end in zip(starts, ends, strict=True)
        for match in pattern.finditer(source.text, start, end)
    )
