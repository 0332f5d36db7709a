"""Results as one value for each real hour of the target year, and ways to sum those up."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from methodlang import timeline
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.results import Output
from methodlang.periods import HOUR, Dates, whole_year
from methodlang.semantics.graph import Kind, Node
from methodlang.timeline import Bools, Floats, Grid, Ints


@attrs.frozen
class Hours:
    year: int
    zone: str

    @property
    def grid(self) -> Grid:
        return Grid(HOUR, self.zone)

    @functools.cached_property
    def indexes(self) -> range:
        return self.grid.within(whole_year(self.year))

    @property
    def starts(self) -> Ints:
        return _laid_out(self)[0]

    @property
    def cells(self) -> Ints:
        """Each hour's place in a flattened schedule."""
        return _laid_out(self)[1]

    def within(self, dates: Dates) -> slice:
        found = self.grid.within(dates)
        return slice(found.start - self.indexes.start, found.stop - self.indexes.start)

    def of(self, output: Output) -> Floats:
        """NaN where the output does not exist."""
        values = np.full(len(self.indexes), np.nan)
        for period in output.periods:
            values[self.within(period.dates)] = period.hourly
        return values

    def evaluated(self, evaluator: Evaluator, node: Node, dates: Dates) -> Floats:
        """A node's value in each real hour of some days."""
        if node.kind == Kind.SERIES:
            return evaluator.series(node, HOUR, self.grid.within(dates))
        return evaluator.schedule(node).ravel()[self.cells[self.within(dates)]]

    def days(self, chosen: Bools) -> tuple[Dates, ...]:
        """The days that some of the hours are on."""
        return self.grid.days_of(self.indexes.start + np.flatnonzero(chosen))

    def by_cell(self, values: Floats) -> Floats:
        """Means as 12 months by 24 hours, leaving out NaN."""
        return self._means(values, self.cells, 288).reshape(12, 24)

    def by_month(self, values: Floats) -> Floats:
        return self._means(values, self.cells // 24, 12)

    def _means(self, values: Floats, groups: Ints, count: int) -> Floats:
        known = ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            totals = np.bincount(groups[known], values[known], count)
            return np.asarray(totals / np.bincount(groups[known], minlength=count))


@functools.lru_cache(maxsize=64)
def _laid_out(hours: Hours) -> tuple[Ints, Ints]:
    starts = hours.grid.starts(hours.indexes)
    return starts, timeline.flat_cells(starts, hours.zone)
