"""A redline as Markdown, for a pull request."""

from __future__ import annotations

from collections.abc import Sequence

from methodlang.english import changes, marking
from methodlang.english.marking import Mark
from methodlang.report import layout
from methodlang.report.diff.view import NOTES, Table, View, cell_rows
from methodlang.report.diff.words import headline
from methodlang.report.markdown import escaped, markdown_table


def text(view: View) -> str:
    parts = [["## Redline"], [f"- **{label}:** {escaped(words)}" for label, words in view.facts()]]
    if view.impact:
        parts += [[escaped(sentence)] for sentence in headline(view)]
        parts += [["### Impact"], markdown_table(view.totals())]
        if view.parts:
            parts += [markdown_table(view.attribution()), _folded("By month", view.by_month())]
        parts.append([escaped(" ".join([view.contrary(), *view.cautions()]).strip())])
    for section in view.sections:
        parts.append([f"### {escaped(section.title)}"])
        for change in section.changes:
            cited = [f"*{escaped(citation)}*" for citation in change.citations]
            words = escaped(
                " ".join(
                    [changes.sentence(change), *view.remarks(change), view.effect(change)]
                ).strip()
            )
            parts.append([" ".join([f"**{view.number(change)}.**", words, *cited])])
            parts.append(list(map(_struck, changes.marked_texts(change))))
            if view.cells and change.cells:
                parts.append(_folded("Cells", cell_rows(change)))
    if view.redline.notes:
        parts.append([f"### {NOTES}"])
        parts.append(
            [
                _struck(marking.marks(note.before, note.after), f"- {escaped(note.name)}: ")
                for note in view.redline.notes
            ]
        )
    return layout.sections(*parts)


def _struck(marks: Sequence[Mark], start: str = "> ") -> str:
    tags = {"same": "{}", "removed": "<del>{}</del>", "added": "<ins>{}</ins>"}
    line = "".join(tags[kind].format(escaped(words).replace("\n", "<br>")) for kind, words in marks)
    return f"{start}{line}<br>" if start == "> " else start + line


def _folded(title: str, rows: Table) -> list[str]:
    return [f"<details><summary>{title}</summary>", "", *markdown_table(rows), "", "</details>"]
