"""What resting the pointer on a name shows: its rule, kind and unit, and its notes."""

from __future__ import annotations

import contextlib
import re
import textwrap
from collections.abc import Iterable
from pathlib import PurePath

from lsprotocol import types

from methodlang.diagnostics import MethodlangError, Span
from methodlang.english import assumptions, titles
from methodlang.lsp import lookup
from methodlang.lsp.analysis import Analysis
from methodlang.report.write.markdown import escaped
from methodlang.semantics import bins, copies
from methodlang.semantics.checker import Checker
from methodlang.semantics.graph import Kind
from methodlang.semantics.names import Failed
from methodlang.semantics.program import Context
from methodlang.syntax import nodes as n

_MOST_LINES = 16
_NOTES = {"cite": "Source", "assumed": "Assumed"}


def hover(analysis: Analysis, offset: int) -> types.Hover | None:
    if base := lookup.amended_file(analysis, offset):
        return types.Hover(_markdown([escaped(base.title), *_notes(base.notes)]))
    if not (found := lookup.meaning(analysis, offset)):
        return None
    rule = found.rule
    parts = [_code(_written(rule)), escaped(_kind(found)), *_notes(rule.notes)]
    if title := titles.of(rule):
        parts.insert(0, f"**{escaped(title)}**")
    if model := copies.follows(found.rulebook.rules, found.address):
        parts.append(escaped(f"A copy of {model}."))
    if rule.head.source is not found.span.source:
        parts.append(escaped(f"In {PurePath(rule.head.source.name).name}, line {rule.head.line}."))
    return types.Hover(_markdown(parts), analysis.buffer.range(found.span))


def _kind(found: lookup.Meaning) -> str:
    """Its kind and unit at the first stage where it has a value, or nothing if it has none."""
    rule = found.rule
    if isinstance(rule, n.Table) and rule.by:
        return f"A look-up table, {rule.unit.described()}."
    if bins.written_as(rule):
        return "A look-up by bins, for each target month."
    if not isinstance(rule, n.Definition | n.Input | n.Table | n.Step | n.Publish | n.Service):
        return ""
    for stage in n.Stage:
        with contextlib.suppress(MethodlangError, Failed):
            context = Context(stage, revising=stage > n.Stage.POSTED)
            value = Checker(found.rulebook).value(found.address, context, found.span)
            every = f" every {value.node.step}" if value.kind >= Kind.SERIES else ""
            opening = "After this step, a" if isinstance(rule, n.Step) else "A"
            return f"{opening} {value.kind}{every}, {value.unit.described()}."
    return ""


def _written(rule: n.Rule) -> str:
    """The rule's own text without its notes, and only the start of a long one."""
    span = rule.span
    text = span.text
    places = filter(None, [rule.titled_at, *(note.span for note in rule.notes)])
    inner = sorted((at for at in places if at.source is span.source), key=lambda at: at.start)
    for note in reversed([note for note in inner if span.start <= note.start < span.end]):
        text = text[: note.start - span.start].rstrip() + text[note.end - span.start :]
    if isinstance(rule, n.Service):
        text = text.partition("\n")[0]
    lines = textwrap.dedent(_indent(span) + text).splitlines()
    return "\n".join(lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "..."])


def _indent(span: Span) -> str:
    line = span.source.line(span.line)
    return line[: len(line) - len(line.lstrip())]


def _notes(notes: Iterable[n.Note]) -> list[str]:
    return [f"**{_NOTES[note.kind]}:** {escaped(assumptions.in_full(note))}" for note in notes]


def _code(text: str) -> str:
    fence = "```" + max(re.findall("`+", text), default="")
    return f"{fence}methodlang\n{text}\n{fence}"


def _markdown(parts: list[str]) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, "\n\n".join(filter(None, parts)))
