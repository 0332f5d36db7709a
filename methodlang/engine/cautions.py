"""Warnings about data that is usable, but perhaps not what the methodology means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from methodlang import timeline
from methodlang.diagnostics import Diagnostic, warning
from methodlang.engine import sufficiency
from methodlang.engine.demand import Demand
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import MONTH, Dates, duration, first_of, show_dates, show_months
from methodlang.semantics import graph

# Enough intervals to tell how old an issue typically is.
_AGES_SAMPLED = 5000


def about(evaluator: Evaluator, needs: Demand) -> Iterator[Diagnostic]:
    for node, days in needs.inputs.items():
        yield from evaluator.reading(node)[1].warnings
        if node.fallback is not None and node.name.lower() not in evaluator.dataset.names():
            value = node.unit.show(node.fallback)
            yield warning(f"The dataset has no {node.name}, so it is {value} throughout.")
        yield from _stale(evaluator, node, days)
    for statistic in needs.statistics:
        if isinstance(sample := statistic.sample, graph.History):
            months = needs.windows[sample]
            if statistic.measure in ("total", "count"):
                yield from _short_total(evaluator, sample, months)
            elif statistic.measure == "latest":
                yield from _not_latest(evaluator, sample, months)
            yield from _part_months(evaluator.year, sample, months)
            yield from _lost_years(evaluator.year, sample, months)


def _stale(evaluator: Evaluator, node: graph.Input, days: Sequence[Dates]) -> Iterator[Diagnostic]:
    span, reading = evaluator.reading(node)
    if not node.lead or reading.ages is None:
        return
    grid = evaluator.grid(node.step)
    spans = [grid.within(dates) for dates in days]
    stride = sum(map(len, spans)) // _AGES_SAMPLED | 1
    indexes = np.concatenate([np.arange(s.start, s.stop, stride) for s in spans])
    indexes = indexes[(indexes >= span.start) & (indexes < span.stop)]
    ages, starts = reading.ages[indexes - span.start], grid.starts(indexes)
    if not (found := ~np.isnan(ages)).any():
        return
    leads = starts - timeline.deadlines(starts, node.lead, evaluator.zone)
    asked, age = float(np.median(leads[found])), float(np.median(ages[found]))
    if age - asked > max(asked / 2, node.step.seconds):
        yield warning(
            f"{node.name} is asked for {duration(asked)} ahead, but the issues found are "
            f"typically {duration(age)} ahead.",
            hint="Older forecasts have larger errors, so the results may be too high. "
            "Supply issues nearer to the lead.",
        )


def _short_total(
    evaluator: Evaluator, sample: graph.History, months: set[int]
) -> Iterator[Diagnostic]:
    for gap in sufficiency.in_windows(evaluator, {sample: months}, enough=1.0):
        dates = show_dates(gap.dates)
        yield warning(f"A total or count leaves out missing values of {gap.name} on {dates}.")


def _not_latest(
    evaluator: Evaluator, sample: graph.History, months: set[int]
) -> Iterator[Diagnostic]:
    found = []
    for days in {sample.window.dates(evaluator.year, month) for month in months} - {()}:
        grid = evaluator.grid(sample.sampled)
        if sufficiency.missing(evaluator, sample.children, sample.sampled, days[-1])[-1:].any():
            last = grid.dates(grid.within(days[-1])[-1:])
            found += sufficiency.behind(evaluator, sample.children, [last], 0)
    for gap in sufficiency.combined(found):
        dates = show_dates(gap.dates)
        yield warning(
            f"`latest` takes an earlier value, since {gap.name} lacks the end of {dates}."
        )


def _part_months(year: int, sample: graph.History, months: set[int]) -> Iterator[Diagnostic]:
    sums = (
        node
        for child in sample.children
        for node in graph.series_below(child)
        if isinstance(node, graph.Statistic) and node.measure in ("total", "count")
    )
    if any(node.step == MONTH for node in sums):
        for month in months:
            end, days = sample.window.end(year, month), sample.window.dates(year, month)
            if end and end.day > 1 and days and days[-1].stop == end:
                yield warning(f"A total or count for {end:%Y-%m} holds only the days before {end}.")


def _lost_years(year: int, sample: graph.History, months: set[int]) -> Iterator[Diagnostic]:
    window = sample.window
    if any(kind == "same month" for kind, _ in window.parts):
        lost = [
            m for m in months if (d := window.study_date(year, m)) and d <= first_of(year - 1, m)
        ]
        if lost:
            yield warning(
                f"Windows end at the study date, so those for {show_months(lost)} hold nothing "
                f"from {year - 1}."
            )
