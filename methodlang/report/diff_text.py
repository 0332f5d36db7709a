"""A redline in the terminal, and as Markdown for a pull request."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import click

from methodlang.diagnostics import listing, printable, wrap
from methodlang.report import layout
from methodlang.report.diff_view import Table, View, cell_rows
from methodlang.report.markdown import escaped, markdown_table
from methodlang.review.marking import Mark
from methodlang.review.redline import HEADING, Change, NoteChange

_INDENT = " " * 6
_COLOURS = {"removed": "red", "added": "green"}
_BRACKETS = {"same": "{}", "removed": "[-{}-]", "added": "{{+{}+}}"}


def text(view: View) -> str:
    parts = [layout.labelled(view.facts(), "")]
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
    words = " ".join([change.sentence, *view.remarks(change), *cited])
    yield printable(wrap(words, f"{view.number(change):>4}. ", _INDENT))
    for each in (change, *change.supports):
        if each.before != each.after:
            yield from _marked(each.marks)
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
        lines += [wrap(listing(note.name for note in group), "  "), *_marked(group[0].marks)]
    lines += [wrap(rest, "  ")] if rest else []
    return (
        [click.style("Notes and titles, which move no figure", bold=True), *lines] if lines else []
    )


# Markdown


def markdown(view: View) -> str:
    parts = [["## Redline"], [f"- **{label}:** {escaped(words)}" for label, words in view.facts()]]
    if view.impact:
        parts += [["### Impact"], markdown_table(view.totals())]
        if view.parts:
            parts += [markdown_table(view.attribution()), _folded("By month", view.by_month())]
        parts.append([escaped(" ".join([view.contrary(), *view.cautions()]).strip())])
    for section in view.sections:
        parts.append([f"### {escaped(section.title)}"])
        for change in section.changes:
            cited = [f"*{escaped(citation)}*" for citation in change.citations]
            words = escaped(
                " ".join([change.sentence, *view.remarks(change), view.effect(change)]).strip()
            )
            parts.append([" ".join([f"**{view.number(change)}.**", words, *cited])])
            parts.append(
                [_struck(c.marks) for c in (change, *change.supports) if c.before != c.after]
            )
            if view.cells and change.cells:
                parts.append(_folded("Cells", cell_rows(change)))
    if view.redline.notes:
        parts.append(["### Notes and titles, which move no figure"])
        parts.append(
            [_struck(note.marks, f"- {escaped(note.name)}: ") for note in view.redline.notes]
        )
    return layout.sections(*parts)


def _struck(marks: Sequence[Mark], start: str = "> ") -> str:
    tags = {"same": "{}", "removed": "<del>{}</del>", "added": "<ins>{}</ins>"}
    line = "".join(tags[kind].format(escaped(words).replace("\n", "<br>")) for kind, words in marks)
    return f"{start}{line}<br>" if start == "> " else start + line


def _folded(title: str, rows: Table) -> list[str]:
    return [f"<details><summary>{title}</summary>", "", *markdown_table(rows), "", "</details>"]
