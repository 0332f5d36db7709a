"""A redline as a Word file. Rejecting its changes gives the old rules, and accepting the new."""

from __future__ import annotations

from methodlang.english import changes
from methodlang.report import provenance
from methodlang.report.diff import words
from methodlang.report.diff.view import NOTES, View
from methodlang.report.word import Writer
from methodlang.review.diff.changes import Change


def document(view: View) -> bytes:
    alarm = words.alarm(view)
    out = Writer(f"Redline: {view.redline.after.title}", footer=alarm)
    out.labelled(view.facts())
    for sentence in words.headline(view):
        out.paragraph(sentence, "Lead")
    if alarm:
        out.paragraph(f"{alarm}.", "Alert")
    if view.impact:
        _impact(out, view)
    if view.changes:
        out.paragraph("The changes", "Heading 1")
    for section in view.sections:
        out.paragraph(section.title, "Heading 2")
        for change in section.changes:
            _change(out, view, change)
    if notes := words.notes(view):
        out.paragraph(NOTES, "Heading 1")
        for names, marks in notes:
            out.paragraph(names, "Caption")
            out.paragraph(marks, "Rule")
    out.paragraph("Provenance", "Heading 1")
    out.labelled(provenance.lines(view.provenance()))
    return out.to_bytes()


def _impact(out: Writer, view: View) -> None:
    out.paragraph("Impact", "Heading 1")
    out.table(view.totals())
    if contrary := view.contrary():
        out.paragraph(contrary, "Cell")
    out.paragraph("How to read the figures", "Caption")
    out.paragraph(" ".join(words.cautions(view)))
    if view.parts:
        out.paragraph(f"What each change does{words.in_units(view)}", "Caption")
        out.table(view.attribution(), first=1.9)
        out.paragraph(f"All changes, by month{words.in_units(view)}", "Caption")
        out.table(view.by_month(), first=1.9)


def _change(out: Writer, view: View, change: Change) -> None:
    clause = " ".join([changes.sentence(change), *view.remarks(change)])
    out.paragraph(f"{view.number(change)}.\t{clause}", "Clause")
    source = f"Source: {'; '.join(change.citations)}." if change.citations else ""
    remark = f"{view.effect(change)} {source}".strip()
    cells = view.cells and bool(change.cells)
    for marks in changes.marked_texts(change):
        out.paragraph(marks, "Rule", with_next=bool(remark))
    if remark:
        out.paragraph(remark, "Remark", with_next=cells)
    if cells:
        out.paragraph(f"Table {change.name}. {words.UNCHANGED}", "Caption")
        out.table(words.cell_grid(change), first=0.5)
