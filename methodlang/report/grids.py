"""The figures of a run, laid out by days and hours."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from methodlang import timeline, units
from methodlang.engine.results import Output, Period
from methodlang.english import figures, times
from methodlang.english.figures import Figure
from methodlang.periods import HOUR, Dates, whole_day
from methodlang.report import document as d
from methodlang.syntax.nodes import Stage

# An hour ending, and whether it is the second pass through it, as the clocks go back.
Hour = tuple[int, bool]
# A line of figures for each month or part of one or, at the daily stage, for each day.
Grid = dict[Dates, dict[Hour, Figure]]

_NO_SUCH_HOUR = Figure(math.nan, units.NUMBER, "-")


def places(period: Period) -> Sequence[tuple[Dates, Hour, int]]:
    """The days and the hour that each of a period's values is for, with that value's index."""
    if period.program.stage == Stage.DAILY:
        return _real_hours(period.dates, period.program.zone)
    return [(period.dates, (index + 1, False), index) for index in range(24)]


@functools.lru_cache(32)
def _real_hours(dates: Dates, zone: str) -> Sequence[tuple[Dates, Hour, int]]:
    clock = timeline.Grid(HOUR, zone)
    starts = (timeline.local_time(at, zone) for at in clock.starts(clock.within(dates)).tolist())
    return [(whole_day(at.date()), (at.hour + 1, bool(at.fold)), i) for i, at in enumerate(starts)]


def of_period(period: Period, show: Callable[..., Figure], *, marks: bool = True) -> Grid:
    values, simulated = period.values.tolist(), (period.basis.simulated & marks).tolist()
    found: Grid = {}
    for dates, hour, index in places(period):
        found.setdefault(dates, {})[hour] = show(values[index], simulated[index])
    return found


def of_output(output: Output, *, marks: bool = True) -> Grid:
    values = np.concatenate([period.values for period in output.periods])
    show = figures.formatter(values.tolist(), output.unit)
    found = (of_period(period, show, marks=marks) for period in output.periods)
    return {dates: line for grid in found for dates, line in grid.items()}


def hours_of(grid: Grid) -> list[Hour]:
    return sorted({hour for line in grid.values() for hour in line})


def across(line: dict[Hour, Figure], hours: Sequence[Hour]) -> list[Figure]:
    return [line.get(hour, _NO_SUCH_HOUR) for hour in hours]


def hours_down(grid: Grid) -> d.Table:
    hours = hours_of(grid)
    columns = [list(map(_label, hours)), *(across(line, hours) for line in grid.values())]
    headings = ["HE", *(times.short_days(dates, "\n") for dates in grid)]
    return d.Table(headings, list(zip(*columns, strict=True)), note=_key(hours))


def days_down(grid: Grid) -> d.Table:
    hours = hours_of(grid)
    rows: list[list[d.Cell]] = [[day.start, *across(line, hours)] for day, line in grid.items()]
    return d.Table(["HE", *map(_label, hours)], rows, note=_key(hours))


def one_day(outputs: Sequence[Output]) -> d.Table:
    """A column for each output, with the hours that the day really has."""
    period = outputs[0].periods[0]
    hours = [hour for _, hour, _ in _real_hours(period.dates, period.program.zone)]
    lines = (of_output(output)[period.dates] for output in outputs)
    # Before the daily stage, both passes through a repeated hour have the same figure.
    columns = ([line.get(hour) or line[hour[0], False] for hour in hours] for line in lines)
    rows = list(zip(map(_label, hours), *columns, strict=True))
    headings = ["HE", *(f"{output.name}\n{output.unit.label}" for output in outputs)]
    return d.Table(headings, rows, note=_key(hours))


def _label(hour: Hour) -> str:
    return f"{hour[0]:02}{'*' * hour[1]}"


def _key(hours: Sequence[Hour]) -> str:
    return "* the repeated hour" if any(repeated for _, repeated in hours) else ""
