"""Warnings about data that is usable, but perhaps not what the methodology means."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterator

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.plausibility import HOLE_HINT
from methodlang.diagnostics import Diagnostic, Span, counted, warning
from methodlang.engine import demand, moving, sufficiency
from methodlang.engine.demand import Demand
from methodlang.engine.evaluator import Evaluator, remembered
from methodlang.periods import (
    MONTH,
    Dates,
    by_month,
    duration,
    first_of,
    merged,
    show_dates,
    show_months,
    whole_month,
)
from methodlang.semantics import graph
from methodlang.semantics.dates import EVERY_DAY, NO_DAY, SPAN, DaySet
from methodlang.semantics.extents import Extent
from methodlang.semantics.program import Program

# Enough intervals to tell how old an issue typically is.
_AGES_SAMPLED = 5000
# A larger share of old issues than this can move a high percentile of the errors.
_FEW_STALE = 0.02
_FEW_IN_BIN = 10


def about(evaluator: Evaluator, read: Demand, program: Program) -> Iterator[Diagnostic]:
    for node, extent in read.inputs.items():
        for doubt in evaluator.reading(node)[1].warnings:
            if doubt.hint != HOLE_HINT or not _lacks_only_left_out(evaluator, node, extent, read):
                yield doubt
        yield from _only_fallback(evaluator, node, extent, read)
        yield from _stale(evaluator, node, extent)
    yield from _thin_groups(evaluator, read)
    yield from _thin_intervals(evaluator, read)
    yield from _small_bins(evaluator, read, program)
    for statistic, extent in read.of_kind(graph.Statistic).items():
        if isinstance(sample := statistic.sample, graph.History):
            if statistic.measure in ("total", "count"):
                yield from _short_total(evaluator, sample, extent)
            elif statistic.measure == "latest":
                yield from _not_latest(evaluator, sample, extent)
        if isinstance(sample, graph.Moving):
            yield from moving.cautions(evaluator, statistic.measure, sample, extent)
        is_bin = isinstance(sample, graph.History) and sample.key
        if statistic.fallback and not is_bin and _is_empty(evaluator, sample, extent):
            place = program.places.get(statistic)
            message = "`where` leaves no values at all, so every figure here is its `or else`."
            yield warning(message, place.span if place else "", hint="Check the condition.")
    for sample, extent in read.windows.items():
        yield from _study_months(evaluator, sample, extent)
        yield from _whole_months(evaluator.year, sample, extent)
        yield from _lost_years(evaluator.year, sample, extent)


def _lacks_only_left_out(
    evaluator: Evaluator, node: graph.Input, extent: Extent, read: Demand
) -> bool:
    """Days that are left out are no gap, so a hole in the data there is not worth a warning."""
    windows = [s.window for s in read.extents if isinstance(s, graph.History | graph.Moving)]
    left_out = functools.reduce(operator.or_, (window.left_out for window in windows), NO_DAY)
    if not (left_out and extent.days):
        return False
    span = Dates(extent.days[0].start, extent.days[-1].stop)
    missing = DaySet.of(
        sufficiency.missing_days(evaluator, attrs.evolve(node, fallback=None), [span])
    )
    return not (missing - left_out or missing.within(extent.days))


def _only_fallback(
    evaluator: Evaluator, node: graph.Input, extent: Extent, read: Demand
) -> Iterator[Diagnostic]:
    if node.fallback is None:
        return
    value = node.unit.show(node.fallback)
    if node.name.lower() not in evaluator.dataset.names():
        yield warning(f"The dataset has no {node.name}, so it is {value} throughout.")
        return
    stretches = [extent.days]
    for sample, wanted in read.windows.items():
        if any(node in graph.series_below(child) for child in sample.children):
            stretches += [sample.days(evaluator.year, month) for month in wanted.months]
    empty = (days for days in stretches if not demand.is_held(evaluator, node, days))
    if days := merged(dates for each in empty for dates in each):
        lack = f"The dataset has no {node.name} for {show_dates(days)}"
        yield warning(f"{lack}, so it is {value} throughout.")


def _is_empty(evaluator: Evaluator, sample: graph.Sample, extent: Extent) -> bool:
    if isinstance(sample, graph.Buckets):
        grid = evaluator.grid(sample.each)
        pools = [evaluator.buckets(sample, grid.touching(dates)) for dates in extent.days]
        return any(p.present.any() for p in pools) and not any(p.counts.any() for p in pools)
    if isinstance(sample, graph.Sliding):
        spans = map(evaluator.grid(sample.step).touching, extent.days)
        slid = [evaluator.sliding_pool(sample, sample.step, span) for span in spans]
        return any(p.present.any() for p in slid) and not any(p.counts.any() for p in slid)
    pool = evaluator.pool(sample)
    rows = pool.rows[demand.mask_of(extent.cells)]
    return bool(pool.present[rows].any() and not pool.counts[rows].any())


@remembered
def _stale(evaluator: Evaluator, node: graph.Input, extent: Extent) -> Iterator[Diagnostic]:
    span, reading = evaluator.reading(node)
    if not node.lead or reading.ages is None:
        return
    grid = evaluator.grid(node.step)
    spans = [grid.within(dates) for dates in extent.days]
    # An odd stride meets every hour of the day.
    stride = sum(map(len, spans)) // _AGES_SAMPLED | 1
    indexes = np.concatenate([np.arange(s.start, s.stop, stride) for s in spans or [range(0)]])
    indexes = indexes[(indexes >= span.start) & (indexes < span.stop)]
    ages, starts = reading.ages[indexes - span.start], grid.starts(indexes)
    if not (found := ~np.isnan(ages)).any():
        return
    leads = starts - timeline.deadlines(starts, node.lead, evaluator.zone)
    leads, ages = leads[found], ages[found]
    stale = ages - leads > np.maximum(leads / 2, node.step.seconds)
    if stale.mean() > _FEW_STALE:
        asked, age = (duration(float(np.median(each[stale]))) for each in (leads, ages))
        where = "" if stale.mean() > 0.5 else f" for about {stale.mean():.0%} of its intervals"
        yield warning(
            f"{node.name} is asked for {asked} ahead, but the issues found{where} are "
            f"typically {age} ahead.",
            hint="Older forecasts have larger errors, so the results may be too high. "
            "Supply issues nearer to the lead.",
        )


def _thin_groups(evaluator: Evaluator, read: Demand) -> Iterator[Diagnostic]:
    """Those that are thin, but not so thin as to stop the run."""
    thin = sufficiency.in_windows(evaluator, read.windows, least=sufficiency.ENOUGH)
    stopping = sufficiency.in_windows(evaluator, read.windows) if thin else []
    for gap in thin:
        if gap not in stopping:
            yield warning(
                f"Some figures rest on thin data. {sufficiency.describe(gap, evaluator)}."
            )


def _thin_intervals(evaluator: Evaluator, read: Demand) -> Iterator[Diagnostic]:
    """A few of them do not stop a run, but one can be the highest value of its sample."""
    found = (gap for each in read.windows.items() for gap in _behind_thin_each(evaluator, *each))
    yield from map(sufficiency.thin_each, sufficiency.combined(found))


@remembered
def _behind_thin_each(
    evaluator: Evaluator, sample: graph.History, extent: Extent
) -> list[sufficiency.Gap]:
    if (judged := sufficiency.strict_sample(evaluator, sample)) == sample:
        return []
    layout = evaluator.layout(sample)
    rows = np.unique(layout.rows[demand.mask_of(extent.cells)])
    thin = evaluator.pool(judged).missing[rows] & ~evaluator.pool(sample).missing[rows]
    if not thin.any():
        return []
    days = evaluator.grid(sample.sampled).days_of(np.unique(layout.members[rows][thin]))
    return sufficiency.behind(evaluator, sample.children, days)


def _small_bins(evaluator: Evaluator, read: Demand, program: Program) -> Iterator[Diagnostic]:
    """An empty bin is not among them: tied edges make those, and to use one is an error."""
    smallest: dict[Span | str, int] = {}
    for statistic, extent in read.of_kind(graph.Statistic).items():
        if isinstance(sample := statistic.sample, graph.History) and sample.key:
            pool, place = evaluator.pool(sample), program.places.get(statistic)
            counts = pool.counts[pool.rows[demand.mask_of(extent.cells)]]
            at = place.span if place else ""
            smallest[at] = int(counts[counts > 0].min(initial=smallest.get(at, _FEW_IN_BIN)))
    for at, count in smallest.items():
        if count < _FEW_IN_BIN:
            message = f"Some of these bins hold as few as {counted(count, 'value')}."
            yield warning(message, at, hint="Use fewer bins, or a longer window.")


def _short_total(
    evaluator: Evaluator, sample: graph.History, extent: Extent
) -> Iterator[Diagnostic]:
    for gap in sufficiency.in_windows(evaluator, {sample: extent}, enough=1.0):
        dates = show_dates(gap.dates)
        yield warning(f"A total or count leaves out missing values of {gap.name} on {dates}.")


@remembered
def _not_latest(
    evaluator: Evaluator, sample: graph.History, extent: Extent
) -> Iterator[Diagnostic]:
    layout, missing = evaluator.layout(sample), evaluator.pool(sample).missing
    rows = np.unique(layout.rows[demand.mask_of(extent.cells)])
    last = layout.held[rows].sum(axis=1) - 1
    # Where a sample holds nothing at all, there is no earlier value to take.
    has_earlier = (layout.held[rows] & ~missing[rows]).any(axis=1)
    lost = np.unique(layout.members[rows, last][missing[rows, last] & has_earlier])
    days = evaluator.grid(sample.sampled).days_of(lost)
    for gap in sufficiency.behind(evaluator, sample.children, days):
        dates = show_dates(gap.dates)
        yield warning(
            f"`latest` takes an earlier value, since {gap.name} lacks the end of {dates}."
        )


@remembered
def _study_months(
    evaluator: Evaluator, sample: graph.History, extent: Extent
) -> Iterator[Diagnostic]:
    """A monthly value for the study's own month is either cut short, or sees past the study."""
    below = (node for child in sample.children for node in graph.series_below(child))
    monthly = [node for node in below if node.step == MONTH]
    for month in extent.months if monthly else ():
        end, days = sample.window.end(evaluator.year, month), sample.days(evaluator.year, month)
        if not (end and end.day > 1 and days and days[-1].stop == end):
            continue
        for node in monthly:
            if isinstance(node, graph.Statistic) and node.measure in ("total", "count"):
                yield warning(f"A total or count for {end:%Y-%m} holds only the days before {end}.")
            elif isinstance(node, graph.Input) and evaluator.reading(node)[1].averaged:
                yield warning(
                    f"{node.name} for {end:%Y-%m} is the mean of that whole month's data, some of "
                    f"which comes after the study date, {end}.",
                    hint="Declare it at the data's own step, and take `mean of ... each month`.",
                )


def _whole_months(year: int, sample: graph.History, extent: Extent) -> Iterator[Diagnostic]:
    """A statistic `each month` is taken before the window, which cannot then choose its days."""
    window = sample.window
    below = (node for child in sample.children for node in graph.series_below(child))
    if window.is_whole or not any(isinstance(n, graph.Buckets) and n.each == MONTH for n in below):
        return
    by_day = attrs.evolve(sample, window=attrs.evolve(window, monthly=False))
    kept = DaySet.of(dates for month in extent.months for dates in by_day.days(year, month))
    months = merged(whole_month(d.start.year, d.start.month) for d in by_month(kept.within([SPAN])))
    allowed = functools.reduce(operator.or_, (part.only for part in window.parts))
    if days := (EVERY_DAY - (allowed - window.left_out)).within(months):
        yield warning(
            f"A statistic `each month` still takes in {show_dates(days)}, which its window "
            "leaves out.",
            hint="Give that statistic a `where`, with a value that is `no in` those dates.",
        )


def _lost_years(year: int, sample: graph.History, extent: Extent) -> Iterator[Diagnostic]:
    window = sample.window
    if any(part.kind == "same month" for part in window.parts):
        studies = {month: window.study_date(year, month) for month in extent.months}
        if lost := [m for m, study in studies.items() if study and study <= first_of(year - 1, m)]:
            yield warning(
                f"Windows end at the study date, so those for {show_months(lost)} hold nothing "
                f"from {year - 1}."
            )
