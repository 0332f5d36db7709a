"""Errors and warnings, and the one place that turns them into text."""

from __future__ import annotations

import bisect
import difflib
import functools
import re
import textwrap
from collections.abc import Iterable
from typing import Literal

import attrs

WIDTH = 80
FIELDS = ("file", "line", "column", "severity", "rule", "message", "hint")


@attrs.frozen(eq=False)
class Source:
    """A text and the name it goes by in messages."""

    name: str
    text: str = attrs.field(repr=False)

    @functools.cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect.bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start : None if end < 0 else end]


@attrs.frozen
class Span:
    source: Source
    start: int
    end: int
    # The service that a rule was copied into by `like`, where the same words have other values.
    copied_to: str = ""

    @property
    def written(self) -> Span:
        """The place alone, which is the same for a rule and its copies."""
        return Span(self.source, self.start, self.end)

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def through(self, other: Span) -> Span:
        return Span(self.source, self.start, other.end)

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"


@attrs.frozen
class Diagnostic:
    """One thing to tell the user: the cause, the place, and the way out."""

    message: str
    # A span in a methodology, or words such as "load.csv, row 12".
    place: Span | str = ""
    hint: str = attrs.field(default="", kw_only=True)
    severity: Literal["error", "warning"] = attrs.field(default="error", kw_only=True)
    rule: str = attrs.field(default="", kw_only=True)
    # The other side of a clash.
    other: Span | None = attrs.field(default=None, kw_only=True)
    details: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    # A command line to follow the hint. It is never wrapped, so that it can be pasted.
    command: str = attrs.field(default="", kw_only=True)

    def record(self) -> dict[str, object]:
        """For a tool rather than a person."""
        place = self.place
        file, line, column = place, None, None
        if isinstance(place, Span):
            file, (line, column) = place.source.name, place.source.position(place.start)
        values = (file, line, column, self.severity, self.rule, self.message, self.hint)
        return dict(zip(FIELDS, values, strict=True))

    def __str__(self) -> str:
        label = f"{self.severity} in {self.rule}" if self.rule else self.severity
        if self.place:
            lines = [f"{self.place}: {label}", wrap(self.message, "  ")]
        else:
            lines = [wrap(f"{label}: {self.message}", "", "  ")]
        if isinstance(self.place, Span):
            lines += _excerpt(self.place)
        if self.other:
            lines += [f"  See also {self.other}", *_excerpt(self.other)]
        lines += [wrap(detail, "    ", "      ") for detail in self.details]
        if self.hint:
            lines.append(wrap(self.hint, "  "))
        if self.command:
            lines.append(f"    {self.command}")
        return printable("\n".join(lines))


def warning(message: str, place: Span | str = "", *, hint: str = "", rule: str = "") -> Diagnostic:
    return Diagnostic(message, place, hint=hint, rule=rule, severity="warning")


class MethodlangError(Exception):
    """A fault in a methodology or in data. Its text is ready to show to a person."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class UsageError(MethodlangError):
    """The call is wrong, not the files."""


class MethodlangWarning(UserWarning):
    """A doubt about a methodology or its data, which did not stop the work."""


def error(
    message: str,
    place: Span | str = "",
    *,
    hint: str = "",
    other: Span | None = None,
    details: Iterable[str] = (),
) -> MethodlangError:
    """An exception with one diagnostic, for `raise error(...)`."""
    return MethodlangError(Diagnostic(message, place, hint=hint, other=other, details=(*details,)))


def usage(message: str, *, hint: str = "") -> UsageError:
    return UsageError(Diagnostic(message, hint=hint))


def closest(word: str, choices: Iterable[str], cutoff: float = 0.7) -> str | None:
    folded = {choice.lower(): choice for choice in choices}
    found = difflib.get_close_matches(word.lower()[:100], folded, n=1, cutoff=cutoff)
    return folded[found[0]] if found else None


def suggest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    found = closest(word, choices)
    return f"Did you mean `{found}`?" if found else otherwise


def listing(words: Iterable[str], joiner: str = "and") -> str:
    """`a`, `a and b`, or `a, b and c`."""
    *head, last = list(words) or [""]
    return f"{', '.join(head)} {joiner} {last}" if head else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def wrap(text: str, indent: str = "", later: str | None = None) -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent if later is None else later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def _excerpt(span: Span) -> list[str]:
    number, column = span.source.position(span.start)
    line = span.source.line(number).replace("\t", " ")
    start = column - 1
    if start > 90:
        line, start = "..." + line[start - 40 :], 43
    if len(line) > 120:
        line = line[:117] + "..."
    width = max(1, min(span.end - span.start, len(line) - start))
    return [f"  {number:>4} | {line}".rstrip(), f"  {'':>4} | {' ' * start}{'^' * width}"]
