"""Fits nested groups of words into lines, in the manner of Oppen's pretty-printer."""

from __future__ import annotations

import enum
import itertools
import math
from collections.abc import Sequence

import attrs

from methodlang.diagnostics import Span

WIDTH = 100
INDENT = 2


@attrs.define
class Word:
    text: str
    span: Span
    # Whether it follows the word before it without a space.
    tight: bool = False
    # The comments on the lines above it, with "" for a blank line.
    above: list[str] = attrs.Factory(list)
    # The comment that ends its line.
    beside: str = ""


class Style(enum.Enum):
    """What a group does when it is too long for its line."""

    JOINED = "leaves its parts to break themselves"
    FILLED = "breaks before each part that does not fit"
    STACKED = "gives each part a line"
    LISTED = "gives each part a line, as it also does whenever it begins a line"
    BRACKETED = "gives each part a line, and lines the last up with the first"


@attrs.frozen
class Group:
    # The keyword, terminal or rule of the grammar that this is.
    kind: str
    style: Style
    parts: Sequence[Group | Word]
    first: Word
    last: Word
    # Its width on one line. This is infinite if a comment inside it forces a line break.
    width: float
    # How much further its later lines are indented than its first.
    hang: int = INDENT


def group(parts: Sequence[Group | Word], style: Style = Style.JOINED, kind: str = "") -> Group:
    width = sum(map(_width, parts)) + sum(itertools.starmap(_gap, itertools.pairwise(parts)))
    return Group(kind, style, parts, _first(parts[0]), _last(parts[-1]), width)


def _first(part: Group | Word) -> Word:
    return part if isinstance(part, Word) else part.first


def _last(part: Group | Word) -> Word:
    return part if isinstance(part, Word) else part.last


def _width(part: Group | Word) -> float:
    return len(part.text) if isinstance(part, Word) else part.width


def _gap(left: Group | Word, right: Group | Word) -> float:
    word = _first(right)
    return math.inf if _last(left).beside or any(word.above) else not word.tight


class Page:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self._line: list[str] = []
        self._indent = self._column = 0

    def text(self) -> str:
        return "\n".join(self._lines).strip("\n") + "\n"

    def statement(self, whole: Group, indent: int, comment_indent: int | None = None) -> None:
        """Write a statement on new lines. Blank lines are kept only between statements."""
        margin = " " * (indent if comment_indent is None else comment_indent)
        self._lines += [line and margin + line for line in whole.first.above]
        whole.first.above = []
        self._break(indent)
        self._write(whole, indent, 0)
        self._break(0)

    def _break(self, indent: int) -> None:
        if self._line:
            self._lines.append(" " * self._indent + "".join(self._line))
        self._line, self._indent, self._column = [], indent, indent

    def _write(self, part: Group | Word, indent: int, tail: float) -> None:
        """After a comment it continues at `indent`. Its last line must leave room for `tail`."""
        first = _first(part)
        if any(first.above):
            self._break(indent)
            self._lines += [" " * indent + line for line in first.above if line]
            first.above = []
        if isinstance(part, Group):
            self._group(part, tail)
            return
        text = part.text if part.tight or not self._line else f" {part.text}"
        self._line += [text, part.beside and f"  {part.beside}"]
        self._column += len(text)
        if part.beside:
            self._break(indent)

    def _fits(self, part: Group | Word, tail: float) -> bool:
        space = bool(self._line) and not _first(part).tight
        return self._column + space + _width(part) + tail <= WIDTH

    def _group(self, whole: Group, tail: float) -> None:
        base, parts = self._indent, whole.parts
        inner = base + (INDENT if whole.style is Style.BRACKETED else whole.hang)
        stays_whole = self._fits(whole, tail) and (self._line or whole.style is not Style.LISTED)
        style = Style.JOINED if stays_whole else whole.style
        tails = [0.0] * (len(parts) - 1) + [tail]
        if style is Style.JOINED:
            for index in reversed(range(len(parts) - 1)):
                after = _gap(parts[index], parts[index + 1]) + _width(parts[index + 1])
                # Room is kept only for a short part, since a long one can itself be broken.
                tails[index] = after + tails[index + 1] if after < WIDTH / 4 else 0
        began = len(self._lines)
        for index, (part, room) in enumerate(zip(parts, tails, strict=True)):
            closes = style is Style.BRACKETED and index == len(parts) - 1
            if index and (
                not self._line
                or style in (Style.STACKED, Style.LISTED, Style.BRACKETED)
                or (style is Style.FILLED and self._needs_new_line(part, inner, room, began))
            ):
                self._break(base if closes and not any(_first(part).above) else inner)
            began = len(self._lines) + sum(map(bool, _first(part).above))
            self._write(part, inner if index else self._indent, room)

    def _needs_new_line(self, part: Group | Word, indent: int, tail: float, began: int) -> bool:
        if began != len(self._lines):
            # The part before took several lines, and this would seem to belong to the last alone.
            return True
        if self._fits(part, tail):
            return False
        # Brackets that need several lines wherever they go may as well open on this one.
        return not (
            isinstance(part, Group)
            and part.style is Style.BRACKETED
            and indent + part.width + tail > WIDTH
            and self._fits(part.parts[0], 0)
        )
