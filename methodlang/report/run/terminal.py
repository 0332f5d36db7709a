"""A run in the terminal: a summary, or a grid for each service asked for."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from methodlang import timeline
from methodlang.diagnostics import counted, wrap
from methodlang.engine import gaps
from methodlang.engine.results import Output, Period, Run
from methodlang.periods import MONTHS, merged
from methodlang.report import layout, numbers
from methodlang.report.facts import run_facts
from methodlang.report.origins import rests_on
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
    return layout.sections(heading(run), table, _published(run), rests_on(run), [wrap(more)])


def grids(run: Run, names: Sequence[str]) -> str:
    parts = [heading(run)]
    for name in dict.fromkeys(names):
        output = run.outputs[name]
        title = f"{output.title} ({name})" if output.title and output.is_service else name
        unit = f", {output.unit.label}" if output.unit.label else ""
        grid = _by_day(output) if run.stage == Stage.DAILY else _by_month(output)
        if run.dates.days == 1:
            grid = _one_day([output])
        parts.append([wrap(f"{title}{unit}, by hour ending"), *grid])
    notes = {
        n: None for service in run.origins for n in run.notes(service) if n[1].kind == "assumed"
    }
    assumed = layout.labelled((str(address), note.text) for address, note in notes)
    return layout.sections(
        *parts, _published(run), rests_on(run), ["Assumed", *assumed] if notes else []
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
        columns.append([name, *map(numbers.formatter(means, output.unit), means)])
    partial = [
        wrap(f"{output.name} exists only for {gaps.some_dates(days)}.")
        for output in run.services
        if (days := merged(period.dates for period in output.periods)) != (run.dates,)
    ]
    return [*layout.table(list(zip(*columns, strict=True)), gap=3), *partial]


def column_label(period: Period) -> tuple[str, str]:
    """A month, and its days if it is split."""
    dates = period.dates
    days = str(dates.start.day) if dates.days == 1 else f"{dates.start.day}-{dates.last.day}"
    return MONTHS[dates.start.month - 1], "" if period.is_whole_month else days


def _by_month(output: Output) -> list[str]:
    show = numbers.formatter(np.concatenate([p.values for p in output.periods]), output.unit)
    months, days = zip(*map(column_label, output.periods), strict=True)
    rows = [["HE", *months], *([["", *days]] if any(days) else [])]
    rows += [[f"{h + 1:02}", *(show(p.values[h]) for p in output.periods)] for h in range(24)]
    return layout.table(rows)


def _hours(output: Output) -> Iterator[tuple[dt.date, str, float]]:
    for period in output.periods:
        for start, value in zip(period.starts, period.hourly, strict=True):
            moment = timeline.local_time(start, period.program.zone)
            yield moment.date(), f"{moment.hour + 1:02}{'*' if moment.fold else ''}", value


def _with_key(lines: list[str], hours: Sequence[str]) -> list[str]:
    return [*lines, "* the repeated hour"] if any("*" in hour for hour in hours) else lines


def _by_day(output: Output) -> list[str]:
    values = {(day, hour): value for day, hour, value in _hours(output)}
    show = numbers.formatter(values.values(), output.unit)
    days, hours = sorted({day for day, _ in values}), sorted({hour for _, hour in values})
    rows = [[str(day), *(show(values.get((day, hour), np.nan)) for hour in hours)] for day in days]
    return _with_key(layout.table([["HE", *hours], *rows]), hours)


def _one_day(outputs: Sequence[Output]) -> list[str]:
    hours = [hour for _, hour, _ in _hours(outputs[0])]
    columns = [["HE", "", *hours]]
    for output in outputs:
        values = output.periods[0].hourly
        columns.append(
            [output.name, output.unit.label, *map(numbers.formatter(values, output.unit), values)]
        )
    return _with_key(layout.table(list(zip(*columns, strict=True)), gap=3), hours)


def _published(run: Run) -> list[str]:
    pairs = []
    for output in run.outputs.values():
        values = np.concatenate([period.values for period in output.periods])
        if not output.is_service and len(values := values[~np.isnan(values)]):
            pairs.append((output.name, numbers.spread(values.min(), values.max(), output.unit)))
    return ["Also published", *layout.labelled(pairs)] if pairs else []
