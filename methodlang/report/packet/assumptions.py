"""The readings on which a proposal's figures rest."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.diagnostics import counted
from methodlang.english import assumptions, figures
from methodlang.report import document as d
from methodlang.report import origins
from methodlang.report.packet.case import Case
from methodlang.report.sensitivity import View
from methodlang.review.sensitivity import Assumption, Trial

# A Board needs the head of the ranking. `sensitivity` gives the rest.
_SHOWN = 8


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
    if case.assumptions and case.assumptions[1].ranked:
        yield from _ranking(case)
        return
    rules = case.view.redline.after.every_rule().values()
    every = {" ".join(x.text.split()) for rule in rules for x in rule.notes if x.kind == "assumed"}
    if others := len(every - said.keys()):
        yield d.Paragraph(
            f"The rules that stay as they are rest on {counted(others, 'assumption')}, which their "
            "full text lists. Their effect on these figures is not measured here."
        )


def foremost(case: Case) -> Iterator[str]:
    """For the first page: the one whose other value moves the proposal's effect furthest."""
    if not case.assumptions:
        return
    view = View(case.assumptions[1])
    found = [
        (figure, view.title(each), view.value(each, trial))
        for each in view.moving
        for trial in each.trials
        if isinstance(figure := _on_the_change(case, view, each, trial), figures.Figure)
    ]
    if found := [each for each in found if abs(each[0].value) > 1e-9]:
        figure, title, value = max(found, key=lambda each: abs(each[0].value))
        yield (
            f"Of the assumptions tried, “{title}” matters most here. At another value ({value}), "
            f"the change in all services together would differ by {figure}."
        )


def _ranking(case: Case) -> Iterator[d.Block]:
    view = View(case.assumptions[1])
    still = list(view.still())
    others, view.moving = len(view.moving[_SHOWN:]), view.moving[:_SHOWN]
    yield d.Paragraph(
        f"The new rules were run with other values for their assumptions, one at a time. "
        f"{assumptions.GUESSES}"
    )
    yield from list(view.tornadoes())[:1]
    priced = view.result.priced
    rows: list[list[d.Cell]] = [
        [
            *(view.title(each), view.value(each, trial), view.amount(view.net(trial), trial)),
            *[view.dollars(trial)] * priced,
            _on_the_change(case, view, each, trial),
        ]
        for each in view.moving
        for trial in each.trials
    ]
    headings = ["Assumption", "Value tried", "Net quantity", *["Cost"] * priced, "On the change"]
    note = (
        "Each figure is for all services together, so it nets the two bars of the chart. “On the "
        "change” is how far the proposal’s own effect would move, with the value tried both "
        "before and after."
    )
    if any(str(cell) == "-" for row in rows for cell in row):
        note += " A dash means that it was not worked out."
    if rows:
        yield d.Table(
            headings, rows, "How far each value moves the new rules", note, 2, sheet="Assumptions"
        )
    if others:
        yield d.Paragraph(f"Smaller effects, not shown, come from {counted(others, 'assumption')}.")
    yield from still
    if untried := {each.address for each in view.result.untried}:
        yield d.Paragraph(
            f"Not tried, in whole or in part: {counted(len(untried), 'assumption')}, which the "
            "full text of the rules lists. Their effect is unknown, and may be larger."
        )


def _on_the_change(case: Case, view: View, assumption: Assumption, trial: Trial) -> d.Cell:
    """Unknown where the earlier rules have the same name, but were not tried at the same value."""
    before = case.assumptions[0]
    twins = [
        other
        for each in before.ranked
        for other in each.trials
        if (each.address, other.value) == (assumption.address, trial.value)
    ]
    if not twins and assumption.address in before.run.methodology.every_rule():
        return "-"
    moved = view.net(trial) - sum(map(view.net, twins))
    simulated = origins.is_simulated(*(each.inputs for each in (trial, *twins)))
    return figures.change(moved, view.result.unit, simulated).with_unit()
