"""Warnings about windows that move each day."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from methodlang.diagnostics import Diagnostic, counted, warning
from methodlang.engine import sufficiency
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.sliding import SlidingPool
from methodlang.periods import DAY, Dates, show_dates
from methodlang.semantics import graph
from methodlang.semantics.extents import Extent
from methodlang.timeline import Bools


def cautions(
    evaluator: Evaluator, measure: str, sample: graph.Moving, extent: Extent
) -> Iterator[Diagnostic]:
    for dates in extent.days:
        yield from _thin(evaluator, measure, sample, dates)
    window = sample.window
    for part in window.parts if extent.days else ():
        first = extent.days[0].start
        if part.counted and (found := len(window.counted_before(part, first))) < part.count:
            yield warning(
                f"A window asks for the last {counted(part.count, 'day')} of some dates, but "
                f"they have only {found} before {first}.",
                hint="It holds those that there are. Check the dates.",
            )


def _thin(
    evaluator: Evaluator, measure: str, sample: graph.Moving, dates: Dates
) -> Iterator[Diagnostic]:
    """Gaps that can move a figure, but do not stop the run."""
    span = evaluator.grid(DAY).within(dates)
    pool = evaluator.sliding_pool(sample, DAY, span)

    def gaps(groups: Bools) -> list[sufficiency.Gap]:
        numbers = np.flatnonzero(groups.reshape(len(span), -1).any(axis=1))
        if not len(numbers):
            return []
        days = evaluator.grid(DAY).days_of(span.start + numbers)
        return sufficiency.behind(evaluator, [sample], days, float(pool.shares[groups].min()))

    for gap in gaps((pool.shares < sufficiency.ENOUGH) & ~pool.thinner_than(*sufficiency.NEEDS)):
        yield warning(f"Some figures rest on thin data. {sufficiency.describe(gap, evaluator)}.")
    for gap in gaps(pool.lacking > 0) if measure in ("total", "count") else ():
        lost = show_dates(gap.dates)
        yield warning(f"A total or count leaves out missing values of {gap.name} on {lost}.")
    for gap in gaps(_lacks_its_end(pool)) if measure == "latest" else ():
        lost = show_dates(gap.dates)
        yield warning(f"`latest` takes an earlier value, since {gap.name} lacks some on {lost}.")
    judged = sufficiency.strict(evaluator, sample)
    assert isinstance(judged, graph.Moving)
    if judged.children != sample.children:
        for gap in gaps(evaluator.sliding_pool(judged, DAY, span).lacking > pool.lacking):
            yield sufficiency.thin_each(gap)


def _lacks_its_end(pool: SlidingPool) -> Bools:
    lost = np.where(pool.needing & ~pool.there, 1.0, 0.0)
    everything = np.ones(len(lost), np.bool_)
    return np.asarray(SlidingPool(pool.layout, lost, everything, everything).plain("latest") == 1)
