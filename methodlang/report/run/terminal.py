"""A run in the terminal: a summary, or a grid for each service asked for."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from methodlang import timeline
from methodlang.diagnostics import counted, wrap
from methodlang.engine.results import Output, Period, Run
from methodlang.periods import MONTHS, merged, show_dates
from methodlang.report import layout, numbers
from methodlang.report.facts import run_facts
from methodlang.report.origins import is_simulated, rests_on
from methodlang.syntax.nodes import Stage


def summary(run: Run) -> str:
    one_day = run.dates.days == 1
    counts = sum(
        note.kind == "assumed" for _, note in {n for s in run.origins for n in run.notes(s)}
    )
    first = run.services[0].name
    more = f"Add --service {first} to see a service hour by hour, or --out results.csv for all."
    if counts:
        more = f"The rules make {counted(counts, 'assumption')}. {more}"
    table = _one_day(run.services) if one_day else _means(run)
    return layout.sections(
        heading(run), table, _published(run), rests_on(run, published=True), [wrap(more)]
    )


def grids(run: Run, names: Sequence[str]) -> str:
    parts = [heading(run)]
    for name in dict.fromkeys(names):
        output = run.outputs[name]
        title = f"{output.title} ({name})" if output.title and output.is_service else name
        unit = f", {output.unit.label}" if output.unit.label else ""
        grid = _by_day(output) if run.stage == Stage.DAILY else _by_month(output)
        if run.dates.days == 1:
            grid = _one_day([output])
        whole = f". Every figure rests on simulated data{numbers.MARK}" * _all_simulated(output)
        parts.append([wrap(f"{title}{unit}, by hour ending{whole}"), *grid])
    notes = {
        n: None for service in run.origins for n in run.notes(service) if n[1].kind == "assumed"
    }
    assumed = layout.labelled((str(address), note.text) for address, note in notes)
    return layout.sections(
        *parts,
        _published(run),
        rests_on(run, published=True),
        ["Assumed", *assumed] if notes else [],
    )


def heading(run: Run) -> list[str]:
    return [wrap(run.methodology.title), *layout.labelled(run_facts(run), "")]


def _means(run: Run) -> list[str]:
    months = range(run.dates.start.month, run.dates.last.month + 1)
    labels: dict[int | None, str] = {month: MONTHS[month - 1] for month in months}
    if len(months) > 1:
        labels[None] = "Year"
    shared = len({output.unit.label for output in run.services}) == 1
    columns = [
        [f"Mean {run.services[0].unit.label}".strip() if shared else "Mean", *labels.values()]
    ]
    for output in run.services:
        means = [output.mean(month) for month in labels]
        name = (
            output.name
            if shared or not output.unit.label
            else f"{output.name} ({output.unit.label})"
        )
        figures = map(numbers.formatter(means, output.unit), means)
        marks = (is_simulated(output.inputs(month)) for month in labels)
        columns.append([name, *map(numbers.marked, figures, marks)])
    partial = [
        wrap(f"{output.name} exists only for {show_dates(days)}.")
        for output in run.services
        if (days := merged(period.dates for period in output.periods)) != (run.dates,)
    ]
    return [*layout.table(list(zip(*columns, strict=True)), gap=3), *partial]


def column_label(period: Period) -> tuple[str, str]:
    """A month, and its days if it is split."""
    dates = period.dates
    days = str(dates.start.day) if dates.days == 1 else f"{dates.start.day}-{dates.last.day}"
    return MONTHS[dates.start.month - 1], "" if period.is_whole_month else days


def _all_simulated(output: Output) -> bool:
    return all(period.basis.simulated.all() for period in output.periods)


def _figures(output: Output, *, marks: bool) -> list[list[str]]:
    """Those of each period. A grid that is all simulated says so once, to fit the terminal."""
    show = numbers.formatter(np.concatenate([p.values for p in output.periods]), output.unit)
    return [
        list(map(numbers.marked, map(show, period.values), period.basis.simulated & marks))
        for period in output.periods
    ]


def _by_month(output: Output) -> list[str]:
    columns = _figures(output, marks=not _all_simulated(output))
    months, days = zip(*map(column_label, output.periods), strict=True)
    rows = [["HE", *months], *([["", *days]] if any(days) else [])]
    rows += [[f"{h + 1:02}", *(column[h] for column in columns)] for h in range(24)]
    return layout.table(rows)


def _hours(output: Output, *, marks: bool) -> Iterator[tuple[dt.date, str, str]]:
    for period, figures in zip(output.periods, _figures(output, marks=marks), strict=True):
        daily = period.program.stage == Stage.DAILY
        for index, start in enumerate(period.starts):
            moment = timeline.local_time(start, period.program.zone)
            hour = f"{moment.hour + 1:02}{'*' if moment.fold else ''}"
            yield moment.date(), hour, figures[index if daily else moment.hour]


def _with_key(lines: list[str], hours: Sequence[str]) -> list[str]:
    return [*lines, "* the repeated hour"] if any("*" in hour for hour in hours) else lines


def _by_day(output: Output) -> list[str]:
    found = _hours(output, marks=not _all_simulated(output))
    figures = {(day, hour): figure for day, hour, figure in found}
    days, hours = sorted({day for day, _ in figures}), sorted({hour for _, hour in figures})
    rows = [[str(day), *(figures.get((day, hour), "-") for hour in hours)] for day in days]
    return _with_key(layout.table([["HE", *hours], *rows]), hours)


def _one_day(outputs: Sequence[Output]) -> list[str]:
    hours = [hour for _, hour, _ in _hours(outputs[0], marks=False)]
    columns = [["HE", "", *hours]]
    for output in outputs:
        figures = (figure for _, _, figure in _hours(output, marks=True))
        columns.append([output.name, output.unit.label, *figures])
    return _with_key(layout.table(list(zip(*columns, strict=True)), gap=3), hours)


def _published(run: Run) -> list[str]:
    pairs = []
    for output in run.outputs.values():
        values = np.concatenate([period.values for period in output.periods])
        if not output.is_service and len(values := values[~np.isnan(values)]):
            spread = numbers.spread(values.min(), values.max(), output.unit)
            pairs.append((output.name, numbers.marked(spread, is_simulated(output.inputs()))))
    return ["Also published", *layout.labelled(pairs)] if pairs else []
