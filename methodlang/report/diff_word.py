"""A redline as a Word file. Rejecting its changes gives the old rules, and accepting the new."""

from __future__ import annotations

from methodlang.report import diff_paper
from methodlang.report.diff_view import View
from methodlang.report.word import Writer
from methodlang.review.redline import Change


def document(view: View) -> bytes:
    alarm = diff_paper.alarm(view)
    out = Writer(f"Redline: {view.redline.after.title}", footer=alarm)
    out.labelled(view.facts())
    out.paragraph(diff_paper.headline(view), "Lead")
    if alarm:
        out.paragraph(f"{alarm}.", "Alert")
    if view.impact:
        _impact(out, view)
    if view.changes:
        out.paragraph("Changes to the rules", "Heading 1")
    for section in view.sections:
        out.paragraph(section.title, "Heading 2")
        for change in section.changes:
            _change(out, view, change)
    if notes := diff_paper.notes(view):
        out.paragraph(diff_paper.NOTES, "Heading 1")
        for names, marks in notes:
            out.paragraph(names, "Caption")
            out.paragraph(marks, "Rule")
    out.paragraph("Provenance", "Heading 1")
    out.labelled(diff_paper.provenance(view))
    return out.to_bytes()


def _impact(out: Writer, view: View) -> None:
    out.paragraph("Impact", "Heading 1")
    out.table(view.totals())
    if contrary := view.contrary():
        out.paragraph(contrary, "Cell")
    out.paragraph("How to read the figures", "Caption")
    out.paragraph(" ".join(diff_paper.cautions(view)))
    if view.parts:
        out.paragraph(f"What each change does{diff_paper.in_units(view)}", "Caption")
        out.table(view.attribution(), first=1.9)
        out.paragraph(f"All changes, by month{diff_paper.in_units(view)}", "Caption")
        out.table(view.by_month(), first=1.9)


def _change(out: Writer, view: View, change: Change) -> None:
    words = " ".join([change.sentence, *view.remarks(change)])
    out.paragraph(f"{view.number(change)}.\t{words}", "Clause")
    source = f"Source: {'; '.join(change.citations)}." if change.citations else ""
    remark = f"{view.effect(change)} {source}".strip()
    cells = view.cells and bool(change.cells)
    for marks in diff_paper.texts(change):
        out.paragraph(marks, "Rule", with_next=bool(remark))
    if remark:
        out.paragraph(remark, "Remark", with_next=cells)
    if cells:
        out.paragraph(f"Table {change.name}. {diff_paper.UNCHANGED}", "Caption")
        out.table(diff_paper.cell_grid(change), first=0.5)
