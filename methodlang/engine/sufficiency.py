"""Finds where the data is too thin: in a group of a sample, an `each`, or an operating day."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from methodlang.diagnostics import Diagnostic, warning
from methodlang.engine import demand
from methodlang.engine.evaluator import Evaluator, remembered
from methodlang.periods import DAY, HOUR, Dates, merged, show_dates, show_hours
from methodlang.semantics import graph
from methodlang.semantics.extents import Extent
from methodlang.semantics.graph import Node
from methodlang.timeline import Bools

ENOUGH = 0.9
# While a month as a whole has enough, one of its groups may have this little and only be warned of.
LEAST = 0.5
# A window that moves each day needs the same of each day's window, and of each of its groups.
NEEDS = (ENOUGH, LEAST)


@attrs.frozen
class Gap:
    """Days on which an input lacks values that are needed."""

    name: str
    dates: tuple[Dates, ...]
    # The least that any one group, `each` or operating day holds, as a share of its intervals.
    held: float
    # The hours ending that are too thin, if others are not.
    hours: frozenset[int] = frozenset()


def of_results(evaluator: Evaluator, nodes: Sequence[Node], dates: Dates) -> list[Gap]:
    """The data that is too thin for some results, on some days of the target year."""
    found = in_windows(evaluator, demand.of(evaluator, demand.on_days(nodes, dates)).windows)
    for node in nodes:
        if node.kind == graph.Kind.SERIES:
            found += _on_operating_days(evaluator, node, dates)
    return found


def in_windows(
    evaluator: Evaluator,
    windows: Mapping[graph.History, Extent],
    enough: float = ENOUGH,
    least: float = LEAST,
) -> list[Gap]:
    """Each month must hold `enough` of its intervals, and each of its groups the `least`."""
    return combined(
        gap
        for sample, extent in windows.items()
        for gap in _in_sample(evaluator, sample, extent, enough, least)
    )


@remembered
def _in_sample(
    evaluator: Evaluator, sample: graph.History, extent: Extent, enough: float, least: float
) -> Iterator[Gap]:
    judged = strict_sample(evaluator, sample)
    if not evaluator.pool(judged).missing.any():
        return
    rows, wanted = evaluator.layout(sample).rows, demand.mask_of(extent.cells)
    for month in extent.months:
        shares = _shares(evaluator, judged, month, wanted[month - 1])
        short = [dates for days, share in shares.items() if share < enough for dates in days]
        groups = evaluator.pool(judged).shares[rows[month - 1]]
        if groups[wanted[month - 1]].min() < least:
            short += sample.days(evaluator.year, month)
        if not (days := merged(short)):
            continue
        thin = wanted[month - 1] & (groups < enough)
        hours = frozenset(() if thin.all() else (np.flatnonzero(thin) + 1).tolist())
        end = sample.window.end(evaluator.year, month)
        nodes = [graph.cut_short(child, end) for child in sample.children]
        own = evaluator.pool(sample).shares[rows[month - 1][wanted[month - 1]]]
        held = min(float(own.min()), *_shares(evaluator, sample, month, wanted[month - 1]).values())
        if held >= enough:
            held = _thinnest_interval(evaluator, nodes, days)
        # The values may be missing because a schedule in the series has none.
        found = behind(evaluator, nodes, days, held) or [
            Gap(node.name, days, held)
            for node in demand.of(evaluator, demand.on_days(nodes, *days)).inputs
        ]
        yield from (attrs.evolve(gap, hours=hours) for gap in found)


def _shares(
    evaluator: Evaluator, sample: graph.History, month: int, hours: Bools
) -> dict[tuple[Dates, ...], float]:
    """The share held by a month's groups together, and by each of the months that it pools."""
    layout, pool = evaluator.layout(sample), evaluator.pool(sample)
    rows, pooled = np.unique(layout.rows[month - 1][hours]), sample.groups.pooled_with(month)
    found = {}
    if len(pooled) > 1:
        members = layout.members[rows][layout.held[rows]]
        present = ~pool.missing[rows][layout.held[rows]]
        for days in (sample.window.dates(evaluator.year, month, [each]) for each in pooled):
            inside = np.zeros(len(members), np.bool_)
            for span in map(evaluator.grid(sample.sampled).within, days):
                inside |= (members >= span.start) & (members < span.stop)
            found[days] = float(present[inside].mean()) if inside.any() else 1.0
    needed = int(pool.needed[rows].sum())
    whole = (needed - int(pool.missing[rows].sum())) / needed if needed else 1.0
    return found | {sample.days(evaluator.year, month): whole}


def _on_operating_days(evaluator: Evaluator, node: Node, dates: Dates) -> list[Gap]:
    """An operating day has no window to fall back on, so it needs every one of its hours."""
    grid = evaluator.grid(HOUR)
    indexes = grid.within(dates)
    lacking = np.isnan(evaluator.series(strict(evaluator, node), HOUR, indexes))
    if not lacking.any():
        return []
    days = grid.days_of(indexes.start + np.flatnonzero(lacking))
    if (blank := np.isnan(evaluator.series(node, HOUR, indexes))).any():
        day = evaluator.grid(DAY).index(grid.starts(indexes))
        held = float((np.bincount(day - day[0], ~blank) / np.bincount(day - day[0])).min())
    else:
        held = _thinnest_interval(evaluator, [node], days)
    return behind(evaluator, [node], days, held)


# An `each` uses the values that are there, which hides how few of them there may be.


def strict(evaluator: Evaluator, node: Node) -> Node:
    """The series, but missing wherever it rests on too thin an `each` or moving window."""
    (found,) = _strict(evaluator, node)
    return found


@remembered
def _strict(evaluator: Evaluator, node: Node) -> Iterator[Node]:
    planned = node.inputs.intersection(evaluator.inputs)
    inputs = (
        each
        for sample in graph.series_below(node)
        if isinstance(sample, graph.Buckets | graph.Moving)
        for each in graph.series_below(sample)
        if each in planned
    )
    yield graph.rewrite(node, _judged) if any(_holes(evaluator, x) for x in inputs) else node


@remembered
def _holes(evaluator: Evaluator, node: Node) -> Iterator[int]:
    """Where an input's first missing value is, if it has one."""
    assert isinstance(node, graph.Input)
    yield from np.flatnonzero(np.isnan(evaluator.reading(node)[1].values))[:1].tolist()


def _judged(node: Node) -> Node:
    if isinstance(node, graph.Moving):
        return attrs.evolve(node, least=NEEDS)
    return attrs.evolve(node, least=ENOUGH) if isinstance(node, graph.Buckets) else node


def strict_sample(evaluator: Evaluator, sample: graph.History) -> graph.History:
    operand, where = strict(evaluator, sample.operand), sample.where
    return attrs.evolve(sample, operand=operand, where=where and strict(evaluator, where))


def _thinnest_interval(evaluator: Evaluator, nodes: Sequence[Node], days: Sequence[Dates]) -> float:
    read = demand.of(evaluator, demand.on_days(nodes, *days), windows=False)
    shares = [
        evaluator.buckets(sample, evaluator.grid(sample.each).touching(dates, extent.before)).shares
        for sample, extent in read.of_kind(graph.Buckets).items()
        for dates in extent.days
    ]
    shares += [
        evaluator.sliding_pool(
            sample, DAY, evaluator.grid(DAY).touching(dates, extent.before)
        ).shares
        for sample, extent in read.of_kind(graph.Moving).items()
        for dates in extent.days
    ]
    return float(np.concatenate(shares).min())


def thin_each(gap: Gap) -> Diagnostic:
    return warning(
        f"An `each` rests on under {ENOUGH:.0%} of its values, since {gap.name} lacks some on "
        f"{show_dates(gap.dates)}."
    )


# From a series without values to the inputs that lack them


def behind(
    evaluator: Evaluator, nodes: Iterable[Node], days: Sequence[Dates], held: float = 0.0
) -> list[Gap]:
    """The inputs that leave these series without values on some days."""
    inputs = demand.of(evaluator, demand.on_days(nodes, *days), windows=False).inputs
    # The intervals just before the days, which `change in` reads, are named only as a last resort.
    for margin in (False, True):
        found = [
            Gap(node.name, missing, held)
            for node, extent in inputs.items()
            if (missing := _missing_in(evaluator, node, extent, margin=margin))
        ]
        if found:
            return found
    return []


def _missing_in(
    evaluator: Evaluator, node: graph.Input, extent: Extent, *, margin: bool
) -> tuple[Dates, ...]:
    # What a lag or a rolling statistic reads is no mere margin.
    before = extent.before if margin or extent.nearest or extent.before > HOUR.seconds else 0
    return missing_days(evaluator, node, extent.days, before, extent.nearest)


def missing_days(
    evaluator: Evaluator,
    node: graph.Input,
    days: Iterable[Dates],
    before: int = 0,
    nearest: int = 0,
) -> tuple[Dates, ...]:
    grid = evaluator.grid(node.step)
    found: list[Dates] = []
    for whole in (grid.touching(dates, before) for dates in days):
        span = range(whole.start, whole.stop - nearest // node.step.seconds)
        values = evaluator.series(node, node.step, span)
        found += grid.days_of(span.start + np.flatnonzero(np.isnan(values)))
    return merged(found)


def combined(gaps: Iterable[Gap]) -> list[Gap]:
    """One for each input."""
    by_name: dict[str, Gap] = {}
    for gap in gaps:
        other = by_name.get(gap.name, gap)
        hours = gap.hours and other.hours and gap.hours | other.hours
        dates = merged(gap.dates + other.dates)
        by_name[gap.name] = Gap(gap.name, dates, min(gap.held, other.held), hours)
    return list(by_name.values())


def describe(gap: Gap, evaluator: Evaluator) -> str:
    if gap.name.lower() not in evaluator.dataset.names():
        return f"{gap.name}: not in the dataset; needed for {show_dates(gap.dates)}"
    held = f"as little as {int(gap.held * 100)}% is there" if gap.held else "none at all in places"
    hours = f", in {show_hours(gap.hours)}" if gap.hours else ""
    return f"{gap.name}: values are missing for {show_dates(gap.dates)} ({held}{hours})"
