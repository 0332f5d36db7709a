"""What a proposal does, in brief, for a page that shows it as it is typed."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from methodlang.english import figures
from methodlang.english.changes import marked_texts
from methodlang.periods import MONTHS
from methodlang.report import charts, origins
from methodlang.report import document as d
from methodlang.report.packet import body, front
from methodlang.report.packet.case import Case


def headline(case: Case, *, has_coverage: bool) -> Iterator[d.Block]:
    """The first page of a packet, less its list of changes."""
    verdict = list(front.verdict(case))
    if not case.view.changes:
        verdict = [
            d.Paragraph("Nothing is changed yet. Change a figure to see what it does.", "lead")
        ]
    elif case.moved and not has_coverage:
        verdict[1] = d.Paragraph("Coverage is being worked out.", "lead")
    yield from verdict
    yield front.table(case) if case.moved else _quantities(case)
    yield from d.alarm("Warnings", [f"{x.message} {x.hint}".strip() for x in case.warnings])
    # The warnings are just above, and not in a section of their own.
    yield front.notice(attrs.evolve(case, warnings=()))


def _quantities(case: Case) -> d.Table:
    rows: list[list[d.Cell]] = []
    priced = case.effects.is_priced
    for name in case.effects.impact.effects:
        cost = case.cost(name)
        dollars = [cost.after if cost else "-"] * priced
        rows.append([case.titles.service(name), case.quantity(name).after.with_unit(), *dollars])
    return d.Table(["", f"Mean in {case.year}", *["Cost of a year"] * priced], rows)


def changes(case: Case) -> Iterator[d.Block]:
    """Each in words, with its effect and its redline."""
    for change, clause in zip(case.view.changes, body.changes(case), strict=True):
        assert isinstance(clause, d.Clause)
        marked = [d.Marked(each) for each in marked_texts(change)]
        yield attrs.evolve(clause, parts=[*marked, *clause.parts])


def heat_map(case: Case, service: str, *, of_change: bool) -> d.Table:
    """By month and hour ending: how a service moves, or else what the proposal makes it."""
    effect, title = case.effects.impact.effects[service], case.titles.service(service)
    cells = [figure.with_sign() for figure in case.effects.cells(service)]
    if not of_change:
        values = case.effects.impact.hours.by_cell(effect.after).ravel().tolist()
        simulated = [origins.is_simulated(effect.sides[1])] * len(values)
        cells = figures.alike(values, effect.unit, simulated)
    rows: list[list[d.Cell]] = [[f"{hour + 1:02}", *cells[hour::24]] for hour in range(24)]
    caption = f"{'Change in ' * of_change}{title}, by hour ending, {figures.in_unit(effect.unit)}"
    shades = charts.shades(cells, effect.unit, signed=of_change)
    return d.Table(["HE", *MONTHS], rows, caption, shades=shades)
