"""A redline in the terminal."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import click

from methodlang.diagnostics import listing, printable, wrap
from methodlang.english import changes, marking
from methodlang.english.marking import Mark
from methodlang.report import layout
from methodlang.report.diff.view import NOTES, View, cell_rows
from methodlang.report.diff.words import headline
from methodlang.review.diff.changes import Change
from methodlang.review.diff.notes import HEADING, NoteChange

_INDENT = " " * 6
_COLOURS = {"removed": "red", "added": "green"}
_BRACKETS = {"same": "{}", "removed": "[-{}-]", "added": "{{+{}+}}"}


def text(view: View) -> str:
    parts = [layout.labelled(view.facts(), "")]
    if view.impact:
        parts.append([wrap(sentence) for sentence in headline(view)])
    for section in view.sections:
        lines = [line for change in section.changes for line in _change(view, change)]
        parts.append([click.style(printable(section.title), bold=True), *lines])
    # Two titles that differ are already at the top.
    retitled = view.redline.before.title != view.redline.after.title
    parts.append(_notes([n for n in view.redline.notes if not (retitled and n.name == HEADING)]))
    if view.impact:
        parts.append([click.style("Impact", bold=True), *layout.table(view.totals())])
        parts[-1] += [wrap(view.contrary())] if view.contrary() else []
        if view.parts:
            parts += [layout.table(view.attribution()), layout.table(view.by_month(), gap=3)]
        for name in (name for name in view.services if name in view.impact.effects):
            parts.append([f"Change in {name}, by hour ending", *layout.table(view.grid(name))])
        parts.append([wrap(" ".join(view.cautions()))])
    elif view.changes:
        parts.append(["Add --data PATH or --simulated to see what each change does."])
    return layout.sections(*parts)


def _change(view: View, change: Change) -> Iterator[str]:
    cited = [f"[{citation}]" for citation in change.citations]
    words = " ".join([changes.sentence(change), *view.remarks(change), *cited])
    yield printable(wrap(words, f"{view.number(change):>4}. ", _INDENT))
    for marks in changes.marked_texts(change):
        yield from _marked(marks)
    if view.cells and change.cells:
        yield from (_INDENT + line for line in layout.table(cell_rows(change)))
    if effect := view.effect(change):
        yield click.style(wrap(effect, _INDENT), fg="cyan")


def _marked(marks: Sequence[Mark]) -> Iterator[str]:
    """A whole rule gets a sign in the margin, and changed words get git's brackets."""
    if len(marks) == 1 and marks[0][0] != "same":
        kind, words = marks[0]
        for line in printable(words).splitlines():
            depth = len(line) - len(line.lstrip())
            first = f"{_INDENT}{'+' if kind == 'added' else '-'} {' ' * depth}"
            yield click.style(wrap(line.lstrip(), first, _INDENT + "    "), fg=_COLOURS[kind])
        return
    plain = "".join(_BRACKETS[kind].format(words) for kind, words in marks)
    lines = printable(wrap(plain, _INDENT + "  ", _INDENT + "    "))
    yield re.sub(
        r"(?s)\[-.*?-\]|\{\+.*?\+\}",
        lambda found: click.style(found[0], fg="red" if found[0][0] == "[" else "green"),
        lines,
    )


def _brief(notes: Sequence[NoteChange]) -> tuple[list[NoteChange], str]:
    """The notes to show in full, and a sentence for the rest."""
    following = [note.name for note in notes if note.with_rule]
    rest = f"Notes also changed with the rules of {listing(following)}." if following else ""
    return [note for note in notes if not note.with_rule], rest


def _notes(notes: Sequence[NoteChange]) -> list[str]:
    full, rest = _brief(notes)
    alike: dict[tuple[str | None, str | None], list[NoteChange]] = {}
    for note in full:
        alike.setdefault((note.before, note.after), []).append(note)
    lines = []
    for group in alike.values():
        lines += [
            wrap(listing(note.name for note in group), "  "),
            *_marked(marking.marks(group[0].before, group[0].after)),
        ]
    lines += [wrap(rest, "  ")] if rest else []
    return [click.style(NOTES, bold=True), *lines] if lines else []
