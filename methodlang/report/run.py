"""The report of `run`: a summary, each service hour by hour, and what is behind the figures."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from methodlang.diagnostics import counted, listing, usage
from methodlang.engine.origins import origins_of
from methodlang.engine.results import Output, Run
from methodlang.english import facts, figures
from methodlang.periods import MONTHS, show_dates
from methodlang.report import charts, grids, origins, provenance, run_sheets
from methodlang.report import document as d
from methodlang.report.result import Report
from methodlang.report.run_ranges import Extras
from methodlang.report.write.records import exact
from methodlang.syntax.nodes import Stage

# At the daily stage a page has a column for each day, and an explanation of every hour.
MAX_DAYS = 31


def report(
    run: Run, options: Mapping[str, object], names: Sequence[str] = (), extras: Extras | None = None
) -> Report:
    """`names` are the outputs that the terminal shows hour by hour."""
    more = extras or Extras(run)
    source = provenance.of_run(run, options, more.price_files)
    repeated = ["repeated_hour"] if run.stage == Stage.DAILY else []
    columns = ["service", "from", "to", "hour_ending", "value", "unit", *repeated, "origins"]
    return Report(
        lambda: _document(run, names, more),
        [source],
        run.warnings,
        [*origins.caveats(origins.of_runs(run)), *more.caveats],
        [*columns, *more.columns],
        lambda: _rows(run, more),
        lambda: _about(run, source) | more.record(),
    )


def _document(run: Run, names: Sequence[str], extras: Extras) -> d.Document:
    # A published value may rest on simulated data even though no service does.
    marks = origins.is_simulated(*(output.inputs() for output in run.outputs.values()))
    parts = [
        d.Only(d.TERMINAL, lambda: _in_terminal(run, names, marks, extras)),
        d.Only(d.PAGES, lambda: _on_pages(run, extras)),
        d.Only(d.WORKBOOK, lambda: run_sheets.sheets(run)),
        d.Only(d.WORKBOOK, extras.summary),
        d.Only(d.WORKBOOK, lambda: [x for output in run.services for x in extras.grids(output)]),
    ]
    notice = origins.notice([run], marks=marks)
    return d.Document(run.methodology.title, list(facts.of_run(run)), parts, "Results", notice)


def _in_terminal(run: Run, names: Sequence[str], marks: bool, extras: Extras) -> Iterator[d.Part]:
    yield from [_hour_by_hour(run, run.outputs[x]) for x in dict.fromkeys(names)] or [_summary(run)]
    yield from (table for x in dict.fromkeys(names) for table in extras.grids(run.outputs[x]))
    yield from extras.summary()
    yield from d.section("Also published", _published(run, run.services))
    yield origins.rests_on(run, marks=marks)
    assumed = _assumed(run, list(run.origins))
    if names:
        yield from d.section("Assumed", assumed)
        return
    count = f"The rules make {counted(len(assumed), 'assumption')}. " if assumed else ""
    first = run.services[0].name
    yield d.Paragraph(
        f"{count}Add --service {first} to see a service hour by hour, or --out results.csv for all."
    )


def _summary(run: Run) -> d.Table:
    """The mean of each service by month or, for a single day, every hour."""
    if run.dates.days == 1:
        return grids.one_day(run.services)
    months = range(run.dates.start.month, run.dates.last.month + 1)
    labels: dict[int | None, str] = {month: MONTHS[month - 1] for month in months}
    if len(months) > 1:
        labels[None] = "Year"
    shared = len({output.unit.label for output in run.services}) == 1
    headings = [f"Mean {run.services[0].unit.label}".strip() if shared else "Mean"]
    columns: list[Sequence[d.Cell]] = [list(labels.values())]
    for output in run.services:
        unit = "" if shared else output.unit.label
        headings.append(f"{output.name} ({unit})" if unit else output.name)
        marks = (origins.is_simulated(output.inputs(month)) for month in labels)
        columns.append(figures.alike([output.mean(m) for m in labels], output.unit, marks))
    note = " ".join(
        f"{output.name} exists only for {show_dates(output.days)}."
        for output in run.services
        if output.days != (run.dates,)
    )
    rows = list(zip(*columns, strict=True))
    return d.Table(headings, rows, note=note, totals=[len(months)])


def _hour_by_hour(run: Run, output: Output) -> d.Table:
    title = facts.titled(output.name, output.title if output.is_service else "")
    caption = ", ".join(filter(None, [title, output.unit.label, "by hour ending"]))
    # A grid that is all simulated says so once, in order to fit the terminal.
    all_simulated = all(period.basis.simulated.all() for period in output.periods)
    if all_simulated:
        caption += f". Every figure rests on simulated data{figures.MARK}"
    if run.dates.days == 1:
        return attrs.evolve(grids.one_day([output]), caption=caption)
    grid = grids.of_output(output, marks=not all_simulated)
    table = grids.days_down(grid) if run.stage == Stage.DAILY else grids.hours_down(grid)
    return attrs.evolve(table, caption=caption)


def _published(run: Run, services: Sequence[Output]) -> Iterator[tuple[str, str]]:
    """Each value that these services publish, with its range and, if they are fewer, its days."""
    for service in services:
        for output in (o for o in run.outputs.values() if o.service == service.name):
            values = np.concatenate([period.values for period in output.periods])
            if not output.is_service and len(values := values[~np.isnan(values)]):
                spread = figures.spread(values.min(), values.max(), output.unit)
                spread = figures.marked(spread, origins.is_simulated(output.inputs()))
                when = "" if output.days == service.days else f", for {show_dates(output.days)}"
                yield output.name, spread + when


def _on_pages(run: Run, extras: Extras) -> Iterator[d.Part]:
    if run.stage == Stage.DAILY and run.dates.days > MAX_DAYS:
        raise usage(
            "At the daily stage a document holds one month at most.",
            hint="Add --month or --day, or write the year as .xlsx or .csv.",
        )
    titles = [facts.titled(output.name, output.title) for output in run.services]
    links = [each for title in titles for each in (("same", " · "), ("link", title))]
    yield d.only(frozenset({"html"}), d.Paragraph(links[1:]))
    yield _summary(run)
    yield from extras.summary()
    for output, title in zip(run.services, titles, strict=True):
        yield d.Heading(title, label=title)
        yield _heat_map(run, output)
        yield from (attrs.evolve(table, folded=True) for table in extras.grids(output))
        yield from d.section("Also published", _published(run, [output]), 2)
        yield from d.section("Assumed, where the source is silent", _assumed(run, [output.name]), 2)
        inputs = origins.inputs_by_origin(run, output.name)
        yield from d.section("Inputs", ((kind.title(), names) for kind, names in inputs), 2)


def _heat_map(run: Run, output: Output) -> d.Table:
    grid, unit = grids.of_output(output), output.unit
    mean = figures.amount(output.mean(), unit, origins.is_simulated(output.inputs()))
    caption = f"{output.name}{unit.label and f' in {unit.label}'}, by hour ending. Mean {mean}."
    if kinds := run.rests_on(output.name):
        caption += f" Rests on {listing(kinds)} data."
    cells = (figure for line in grid.values() for figure in line.values())
    return attrs.evolve(
        grids.hours_down(grid),
        caption=caption,
        sheet=output.name,
        shades=charts.shades(cells, unit, signed=False),
        workings=lambda: _workings(run, output, grid),
    )


def _workings(run: Run, output: Output, grid: grids.Grid) -> dict[tuple[int, int], list[d.Block]]:
    """The explanation of each cell of a heat map, by its row and column."""
    from methodlang.report import explain
    from methodlang.review.explain.model import Spot
    from methodlang.review.explain.trace import Tracer
    from methodlang.semantics.program import Context
    from methodlang.semantics.rulebook import named

    rows, columns = grids.hours_of(grid), list(grid)
    tracers = {period.program: Tracer(run.evaluator, period.program) for period in output.periods}
    found = {}
    for period in output.periods:
        for dates, hour, index in grids.places(period):
            start = int(period.starts[index]) if run.stage == Stage.DAILY else None
            spot = Spot(dates.start.month, hour[0], start)
            why = tracers[period.program].explain(
                named(output.name), Context(run.stage), dates, spot
            )
            found[rows.index(hour), columns.index(dates) + 1] = explain.in_brief(why)
    return found


def _assumed(run: Run, services: Sequence[str]) -> list[tuple[str, str]]:
    """Those of another service are left to its own section, if the page has one."""
    every = dict.fromkeys(pair for service in services for pair in run.notes(service))
    notes = [(address, note) for address, note in every if note.kind == "assumed"]
    others = {a.service: None for a, _ in notes if a.service in run.outputs.keys() - services}
    return [
        *((str(address), note.text) for address, note in notes if address.service not in others),
        *((str(other), "Its assumptions carry over: see its own section.") for other in others),
    ]


def _rows(run: Run, extras: Extras) -> Iterator[tuple[Any, ...]]:
    ends = functools.cache(lambda dates: (str(dates.start), str(dates.last)))
    for output in run.outputs.values():
        for period in output.periods:
            values = output.unit.from_base(period.values).tolist()
            kinds, more = period.basis.each(), extras.cells(output, period)
            for dates, (hour, repeated), index in grids.places(period):
                yield (
                    *(output.name, *ends(dates), hour),
                    *(exact(values[index]), output.unit.label),
                    *([repeated] if run.stage == Stage.DAILY else []),
                    " ".join(kinds[index]),
                    *(column[index] for column in more),
                )


def _about(run: Run, source: provenance.Source) -> dict[str, Any]:
    services = {
        output.name: {
            "title": output.title,
            "unit": output.unit.label,
            "mean": exact(output.unit.from_base(output.mean())),
            "origins": [str(origin) for origin in run.rests_on(output.name)],
            "inputs": {
                name: list(map(str, origins_of({name: found})))
                for name, found in run.origins[output.name].items()
            },
            "notes": [
                {"rule": str(address), "kind": note.kind, "text": note.text}
                for address, note in run.notes(output.name)
            ],
        }
        for output in run.services
    }
    return provenance.heading(run) | {
        "provenance": source.record(),
        "services": services,
        "warnings": [problem.message for problem in run.warnings],
        "results": None,
    }
