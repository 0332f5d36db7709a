"""The figures behind a packet, as rows for a program and as the sheets of a workbook."""

from __future__ import annotations

import math
from collections.abc import Iterator

from methodlang.english import figures
from methodlang.periods import MONTHS
from methodlang.report import charts
from methodlang.report import document as d
from methodlang.report.packet.case import Case, Row

COLUMNS = ("measure", "service", "before", "after", "change", "low", "high", "unit", "simulated")


def _headline(case: Case) -> Iterator[tuple[str, str, Row]]:
    """Every service, whether or not it moves. A row for all of them has no service."""
    services = list(case.effects.impact.effects)
    yield from (("quantity", name, case.quantity(name)) for name in services)
    yield from (("cost", name, row) for name in (*services, "") if (row := case.cost(name)))
    yield from (("coverage", cover.service, cover.row) for cover in case.covers)


def rows(case: Case) -> Iterator[list[object]]:
    for measure, service, row in _headline(case):
        unit = row.before.unit
        values = [each.value for each in (row.before, row.after, row.change, *row.ends)]
        values += [math.nan] * (5 - len(values))
        is_share = measure == "coverage"
        shown = values if is_share else [float(unit.from_base(value)) for value in values]
        label = "share" if is_share else unit.label
        yield [measure, service or None, *shown, label, row.change.simulated]


def tables(case: Case) -> Iterator[d.Table]:
    labels = {
        "quantity": "Mean quantity",
        "cost": "Cost of a year",
        "coverage": f"Same risk covered in {case.tested_year}",
    }
    found: list[list[d.Cell]] = [
        [labels[measure], _service(case, name), row.before, row.after, row.change, *row.ends]
        for measure, name, row in _headline(case)
    ]
    headings = ["Measure", "Service", "Before", "After", "Change", "90% range: low", "High"]
    yield d.Table(headings, found, "Before and after", labels=2)
    if case.moved:
        yield _by_change(case)
        yield from price_years(case)
        yield _by_cell(case)
    yield from (_grid(case, name) for name in case.moved)
    if any(change.cells for change in case.view.changes):
        yield _table_cells(case)


def _service(case: Case, name: str) -> str:
    return case.titles.service(name) if name else "All services"


def price_years(case: Case) -> Iterator[d.Table]:
    if len(case.by_price_year) > 1:
        found: list[list[d.Cell]] = [
            [_service(case, name), *(case.cost_at(year, name) for year in case.by_price_year)]
            for name in (*case.moved, "")
        ]
        headings = ["Prices of", *map(str, case.by_price_year)]
        caption = "Change in the cost of a year, at each year’s prices"
        is_partial = any(len(each) < len(case.moved) for each in case.by_price_year.values())
        note = "A year that lacks some of a service’s prices has no figure." * is_partial
        totals = [len(case.moved)]
        yield d.Table(headings, found, caption, note, totals=totals, sheet="By price year")


def _by_change(case: Case) -> d.Table:
    effects = case.effects
    found: list[list[d.Cell]] = [
        [
            case.label(part) if part else "Total",
            *(effects.mean(name, part) for name in case.moved),
            *[effects.cost(part)] * effects.is_priced,
        ]
        for part in (*effects.parts, None)
    ]
    headings = ["Change", *map(case.titles.service, case.moved), *["Cost"] * effects.is_priced]
    return d.Table(headings, found, "What each change does", totals=[len(effects.parts)])


def _by_cell(case: Case) -> d.Table:
    found: list[list[d.Cell]] = []
    for name in case.moved:
        effect, hours = case.effects.impact.effects[name], case.effects.impact.hours
        sides = [
            figures.alike(hours.by_cell(x).ravel().tolist(), effect.unit, [mean.simulated] * 288)
            for x, mean in zip((effect.before, effect.after), case.effects.sides(name), strict=True)
        ]
        found += [
            [case.titles.service(name), MONTHS[cell // 24], cell % 24 + 1, *values]
            for cell, values in enumerate(zip(*sides, case.effects.cells(name), strict=True))
        ]
    headings = ["Service", "Month", "Hour ending", "Before", "After", "Change"]
    return d.Table(headings, found, "Quantities by month and hour", labels=3)


def _grid(case: Case, name: str) -> d.Table:
    cells = [figure.with_sign() for figure in case.effects.cells(name)]
    shades = charts.shades(cells, case.effects.unit(name), signed=True)
    found: list[list[d.Cell]] = [[hour + 1, *cells[hour::24]] for hour in range(24)]
    title = case.titles.service(name)
    return d.Table(
        ["Hour ending", *MONTHS], found, f"Change in {title}", shades=shades, sheet=title
    )


def _table_cells(case: Case) -> d.Table:
    found: list[list[d.Cell]] = [
        [
            case.titles.subject(change),
            cell.place,
            *("" if value is None else value for value in (cell.before, cell.after)),
            figures.typeset(change.cells_unit.label if change.cells_unit else ""),
        ]
        for change in case.view.changes
        for cell in change.cells
    ]
    headings = ["Table", "Cell", "Before", "After", "Unit"]
    return d.Table(headings, found, "Changed figures of tables", labels=2)
