"""Finds where the data is too thin for what is asked of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

from methodlang.engine.evaluator import Evaluator, by_month, cut_short
from methodlang.periods import DAY, Dates, Step, merged, show_dates
from methodlang.semantics import graph
from methodlang.semantics.graph import Node
from methodlang.timeline import Bools

ENOUGH = 0.9


@attrs.frozen
class Gap:
    """Days on which an input lacks values that are needed."""

    name: str
    dates: tuple[Dates, ...]
    # The least that any one window holds, as a share of its intervals.
    held: float


def missing(evaluator: Evaluator, nodes: Sequence[Node], step: Step, dates: Dates) -> Bools:
    """For each interval on these days, whether any of the nodes has no value."""
    indexes = evaluator.grid(step).within(dates)
    return np.asarray(
        np.logical_or.reduce([np.isnan(evaluator.series(n, step, indexes)) for n in nodes])
    )


def share_held(
    evaluator: Evaluator, nodes: Sequence[Node], step: Step, days: Iterable[Dates]
) -> float:
    masks = [missing(evaluator, nodes, step, dates) for dates in days]
    total = sum(map(len, masks))
    return (total - sum(int(np.count_nonzero(mask)) for mask in masks)) / total if total else 1.0


def in_windows(
    evaluator: Evaluator, windows: Mapping[graph.History, set[int]], enough: float = ENOUGH
) -> list[Gap]:
    found = []
    for sample, months in windows.items():
        # An hourly mean hides gaps in the five-minute data under it, so look there too.
        below = (node for child in sample.children for node in graph.series_below(child))
        layers = [sample, *(node for node in below if isinstance(node, graph.Buckets))]
        spans = {
            (
                sample.window.dates(evaluator.year, month, [pooled]),
                sample.window.end(evaluator.year, month),
            ): None
            for month in sorted(months)
            for pooled in sample.groups.pooled_with(month)
        }
        cut = any(map(by_month, sample.children))
        for days, end in spans:
            held = min(
                share_held(
                    evaluator,
                    [cut_short(n, end) if cut else n for n in layer.children],
                    layer.sampled,
                    days,
                )
                for layer in layers
            )
            if held < enough:
                found += behind(evaluator, sample.children, days, held)
    return combined(found)


def behind(
    evaluator: Evaluator, nodes: Iterable[Node], days: Sequence[Dates], held: float
) -> list[Gap]:
    """The inputs that leave these series without values on some days."""
    inputs = {
        n: None for node in nodes for n in graph.series_below(node) if isinstance(n, graph.Input)
    }
    found = [Gap(node.name, missing_days(evaluator, node, days), held) for node in inputs]
    # With nothing missing on the days themselves, `change in` lacks the interval before them.
    before = [Dates(dates.start - (dates.stop - dates.last), dates.start) for dates in days]
    return [gap for gap in found if gap.dates] or [
        Gap(node.name, tuple(before), held) for node in inputs
    ]


def missing_days(
    evaluator: Evaluator, node: graph.Input, days: Iterable[Dates]
) -> tuple[Dates, ...]:
    grid, calendar = evaluator.grid(node.step), evaluator.grid(DAY)
    found = []
    for dates in days:
        indexes = grid.covering(calendar, calendar.within(dates))
        mask = np.isnan(evaluator.series(node, node.step, indexes))
        edges = indexes.start + np.flatnonzero(np.diff(mask, prepend=False, append=False))
        first, stop = (calendar.index(grid.starts(edges[side::2]) - side) + side for side in (0, 1))
        found += [calendar.dates(range(a, b)) for a, b in set(zip(first, stop, strict=True))]
    return merged(found)


def combined(gaps: Iterable[Gap]) -> list[Gap]:
    """One for each input."""
    by_name: dict[str, Gap] = {}
    for gap in gaps:
        other = by_name.get(gap.name, gap)
        by_name[gap.name] = Gap(
            gap.name, merged(gap.dates + other.dates), min(gap.held, other.held)
        )
    return list(by_name.values())


def describe(gap: Gap, evaluator: Evaluator) -> str:
    if gap.name.lower() not in evaluator.dataset.names():
        return f"{gap.name}: not in the dataset; needed for {show_dates(gap.dates)}"
    held = f"as little as {int(gap.held * 100)}% is there" if gap.held else "none at all in places"
    return f"{gap.name}: values are missing for {show_dates(gap.dates)} ({held})"
