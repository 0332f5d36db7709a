"""The readings on which a proposal's figures rest."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.diagnostics import counted
from methodlang.report import document as d
from methodlang.report.packet.case import Case


def parts(case: Case) -> Iterator[d.Block]:
    """Those of the rules that change, in the order of what the changes move."""
    said: dict[str, str] = {}
    for change in sorted(case.view.changes, key=case.size, reverse=True):
        for edit in (each.edit for each in (change, *change.supports) if each.edit):
            for note in edit.new.rule.notes if edit.new else ():
                if note.kind == "assumed":
                    said.setdefault(
                        " ".join(note.text.split()), case.titles.rule(str(edit.address))
                    )
    if said:
        yield d.Paragraph("The rules that change rest on these readings of their source.")
        yield d.Bullets(
            [
                [("bold", f"{title}. "), ("same", case.titles.reworded(x))]
                for x, title in said.items()
            ]
        )
    rules = case.view.redline.after.every_rule().values()
    every = {" ".join(x.text.split()) for rule in rules for x in rule.notes if x.kind == "assumed"}
    if others := len(every - said.keys()):
        yield d.Paragraph(
            f"The rules that stay as they are rest on {counted(others, 'assumption')}, which the "
            "full paper lists. Their effect on these figures is not measured here."
        )
