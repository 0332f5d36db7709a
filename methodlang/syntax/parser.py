"""From a file or a text to its syntax tree."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Any, cast

import attrs
from lark import Token, UnexpectedInput, UnexpectedToken

from methodlang import files
from methodlang.diagnostics import MethodlangError, Source, Span, error
from methodlang.syntax import grammar, mistakes
from methodlang.syntax.builder import Builder
from methodlang.syntax.nodes import Comment, Expression, File, Scope, Window

MAX_BYTES = 1_000_000
# Room for the deepest nesting that the builder and the checker allow.
_RECURSION = 6000


def read(path: Path, name: str | None = None) -> Source:
    name = name or str(path)
    try:
        with path.open("rb") as file:
            return decode(file.read(MAX_BYTES + 1), name)
    except OSError as cause:
        raise files.unreadable(name, cause) from None


def too_large(name: str) -> MethodlangError:
    return error(
        f"This file is over the limit of {MAX_BYTES:,} bytes.",
        f"{name}:1:1",
        hint="A methodology holds rules and tables. History goes in a dataset.",
    )


def decode(raw: bytes, name: str) -> Source:
    if len(raw) > MAX_BYTES:
        raise too_large(name)
    try:
        text = raw.decode(files.encoding_of(raw))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or text.startswith("{\\rtf"):
        raise error(
            "This is not a plain text file.",
            f"{name}:1:1",
            hint="In Word or Notepad, choose Save As, then plain text in UTF-8.",
        )
    return Source(name, re.sub("\r\n?|[\v\f\x85\u2028\u2029]", "\n", text))


def parse(source: Source) -> File:
    file, tokens = _parse(source, "start", 0)
    return attrs.evolve(cast(File, file), comments=_comments(source, tokens))


def parse_value(source: Source, offset: int = 0) -> Expression:
    return cast(Expression, _parse(source, "lone_value", offset)[0])


def parse_window(source: Source, offset: int = 0) -> Window:
    return cast(Window, _parse(source, "lone_window", offset)[0])


def parse_scopes(source: Source, offset: int = 0) -> tuple[Scope, ...]:
    return tuple(_parse(source, "lone_scopes", offset)[0])


def _parse(source: Source, start: str, offset: int) -> tuple[Any, list[Token]]:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION))
    parser = grammar.parser().parse_interactive(" " * offset + source.text[offset:], start)
    tokens: list[Token] = []
    try:
        for token in parser.iter_parse():
            tokens.append(token)
        tree = parser.feed_eof(tokens[-1] if tokens else None)
    except UnexpectedInput as stop:
        at_end = isinstance(stop, UnexpectedToken) and stop.token.type == "$END"
        offset = len(source.text) if at_end else stop.pos_in_stream or 0
        taken = [token for token in tokens if (token.start_pos or 0) < offset]
        raise MethodlangError(
            mistakes.explain(mistakes.Stop(source, start, offset, taken))
        ) from None
    return Builder(source).build(tree), tokens


def _comments(source: Source, tokens: list[Token]) -> tuple[Comment, ...]:
    """Every `#` outside quotes starts one, even between the words of a keyword."""
    quoted = [
        (token.start_pos or 0, token.end_pos or 0) for token in tokens if token.type == "STRING"
    ]
    starts = [0, *(end for _, end in quoted)]
    ends = [*(start for start, _ in quoted), len(source.text)]
    pattern = re.compile("#[^\n]*")
    return tuple(
        Comment(match[0].rstrip(), span=Span(source, *match.span()))
        for start, end in zip(starts, ends, strict=True)
        for match in pattern.finditer(source.text, start, end)
    )
